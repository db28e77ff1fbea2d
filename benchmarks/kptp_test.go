package benchmarks

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/spex/spex/internal/testkit"
)

// BenchmarkKPTP times `spex resume` on two engines, so the search for first paths is left out
// and the start of the workers is not. Remote engines then run the very same cycles.
func BenchmarkKPTP(b *testing.B) {
	const cyclesPerRound = 20
	spex, python, dir := testkit.Binary(b), testkit.Python(b), filepath.Join(b.TempDir(), "run")
	testkit.Measure(b, nil, spex, "run", "--quiet", "--example", "kptp", "--out", dir, "--cycles", "1", "--workers", "2")
	f := testkit.Figures{}
	for cycles := 1 + cyclesPerRound; b.Loop(); cycles += cyclesPerRound {
		bare := bareSpeed(b, python)
		before := testkit.ReadOutcome(b, dir).Steps
		twin := filepath.Join(b.TempDir(), "twin")
		require.NoError(b, os.CopyFS(twin, os.DirFS(dir)))
		c := testkit.Measure(b, nil, spex, "resume", "--quiet", dir, "--cycles", fmt.Sprint(cycles), "--workers", "2")
		bare = (bare + bareSpeed(b, python)) / 2 // before and after, since the machine's speed drifts
		speed := (testkit.ReadOutcome(b, dir).Steps - before) / c.CPU
		f.Add("bare-µs/step", 1e6/bare)
		f.Add("spex/bare", speed/bare)
		f.Add("cores-busy", c.CPU/c.Wall/2)
		f.Add("remote/local", c.Wall/resumeRemotely(b, spex, twin, cycles).Seconds())
	}
	f.Report(b)
}

// bareSpeed is in steps per CPU second. The loop runs twice at once, to load the cores alike.
func bareSpeed(b *testing.B, python string) (mean float64) {
	const loop = `"$0" baseline/bare_openmm.py 30000`
	for _, word := range strings.Fields(testkit.Measure(b, []string{"PYTHONPATH=../physics/openmm/python"}, "sh", "-c", loop+" & "+loop+"; wait", python).Output) {
		speed, err := strconv.ParseFloat(word, 64)
		require.NoError(b, err)
		mean += speed / 2
	}
	return mean
}

func resumeRemotely(b *testing.B, spex, dir string, cycles int) time.Duration {
	start, joinFile := time.Now(), filepath.Join(dir, "join.json")
	run := exec.CommandContext(b.Context(), spex, "resume", "--quiet", dir, "--cycles", fmt.Sprint(cycles), "--listen", "127.0.0.1:0")
	require.NoError(b, run.Start())
	require.Eventually(b, func() bool {
		_, err := os.Stat(joinFile)
		return err == nil
	}, time.Minute, 10*time.Millisecond)
	for range 2 {
		worker := exec.CommandContext(b.Context(), spex, "worker", "--join", joinFile, "--workers", "1")
		require.NoError(b, worker.Start())
		defer func() { require.NoError(b, worker.Wait()) }()
	}
	require.NoError(b, run.Wait())
	return time.Since(start)
}
