package main

import (
	"fmt"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spex/spex/internal/testkit"
)

const endless = smallRing + " --set output.checkpoint_seconds=1e5 --out run --cycles 1e9"

func (s *shell) requireAllCyclesSaved(p *process) {
	s.Helper()
	var cycles int
	_, err := fmt.Sscanf(s.succeeded(p), "Stopped after %d", &cycles)
	require.NoError(s, err)
	require.Positive(s, cycles)
	assert.Contains(s, s.ok("export run --only hills"), fmt.Sprintf("Wrote %d cycles", cycles))
}

func TestSignalsInQuickSuccessionAreOneRequest(t *testing.T) {
	s := newShell(t)
	p := s.start(endless)
	s.await("cycles", func() bool { return s.size("run/cycles.bin") > 0 })
	for range 100 {
		require.NoError(t, p.Process.Signal(syscall.SIGTERM))
		time.Sleep(200 * time.Microsecond)
	}
	s.requireAllCyclesSaved(p)
}

func TestTimeoutLosesNoCycle(t *testing.T) {
	timeout, err := exec.LookPath("timeout")
	if err != nil {
		t.Skip("there is no timeout command")
	}
	s := newShell(t)
	p := s.launch(timeout, append([]string{"--preserve-status", "600", binary}, strings.Fields(endless)...)...)
	s.await("cycles", func() bool { return s.size("run/cycles.bin") > 0 })
	require.NoError(t, p.Process.Signal(syscall.SIGALRM)) // its time is up
	s.requireAllCyclesSaved(p)
}

func TestLaterSignalEndsAStopThatHangs(t *testing.T) {
	testkit.Slow(t)
	// The results cannot be printed to a full pipe.
	unread, full, err := os.Pipe()
	require.NoError(t, err)
	defer func() { _, _ = unread.Close(), full.Close() }()
	require.NoError(t, full.SetWriteDeadline(time.Now().Add(50*time.Millisecond)))
	_, err = full.Write(make([]byte, 1<<22))
	require.ErrorIs(t, err, os.ErrDeadlineExceeded)

	s := newShell(t)
	p := &process{Cmd: exec.CommandContext(t.Context(), binary, strings.Fields(endless)...)}
	p.Dir, p.Stdout = s.dir, full
	require.NoError(t, p.Start())
	s.await("cycles", func() bool { return s.size("run/cycles.bin") > 0 })
	go func() {
		for p.Process.Signal(syscall.SIGINT) == nil {
			time.Sleep(100 * time.Millisecond)
		}
	}()
	defer time.AfterFunc(time.Minute, func() { _ = p.Process.Kill() }).Stop()
	p.exitCode()
	assert.Equal(t, syscall.SIGINT, p.ProcessState.Sys().(syscall.WaitStatus).Signal())
}

// Each of these stages would take minutes or hours.
func TestLongPhasesShowProgressAndHeedAStop(t *testing.T) {
	testkit.Slow(t)
	testkit.Python(t)
	for name, c := range map[string]struct{ run, news string }{
		"equilibration": {"--example alanine --set molecule.equilibration=2e5", " of 100000000 steps"},
		"a state out of reach": {
			"--example alanine --set molecule.platform=Reference --set molecule.equilibration=0 --set states.C5=wrap(phi)^2+wrap(psi)^2<1e-12",
			"no trajectory has reached state C5 yet, with phi from -",
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := newShell(t)
			p := s.start("run --out run --workers 1 " + c.run)
			s.await("a line of progress", func() bool { return strings.Contains(p.stderr.String(), c.news) })
			require.NoError(t, p.Process.Signal(syscall.SIGINT))
			defer time.AfterFunc(time.Minute, func() { _ = p.Process.Kill() }).Stop()
			assert.Contains(t, s.succeeded(p), "Stopped after 0")
		})
	}
}
