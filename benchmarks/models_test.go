package benchmarks

import (
	"fmt"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/spex/spex/internal/testkit"
)

const doubleWell = "../examples/double-well.toml"

func size(pairs, cycles int) []string {
	return []string{"--cycles", fmt.Sprint(cycles), "--set", fmt.Sprint("walkers.0.count=", pairs), "--set", fmt.Sprint("samplers.0.count=", pairs)}
}

// BenchmarkModels sets the whole `spex run` beside scalar C.
func BenchmarkModels(b *testing.B) {
	spex := testkit.Binary(b)
	for _, c := range []struct {
		model, input string
		// The baseline is slower, and has no start to spread over its cycles.
		pairs, cycles, baselineCycles int
	}{
		{"double-well", doubleWell, 256, 5000, 1200}, {"double-well", doubleWell, 1, 60_000, 60_000},
		{"mueller-brown", "models/mueller-brown.toml", 256, 300, 100}, {"chain", "models/chain.toml", 256, 400, 200},
	} {
		b.Run(fmt.Sprintf("%s/%d+%d", c.model, c.pairs, c.pairs), func(b *testing.B) {
			baseline := filepath.Join(b.TempDir(), "baseline")
			out, err := exec.Command("cc", "-O3", "-march=native", "-include", "models/"+c.model+".h", "-o", baseline, "baseline/cycle.c", "-lm").CombinedOutput()
			require.NoError(b, err, "%s", out)
			f := testkit.Figures{}
			cycles := float64(c.pairs * c.cycles)
			args := append(size(c.pairs, c.cycles), c.input)
			for b.Loop() {
				unbiased := testkit.Measure(b, nil, baseline, fmt.Sprint(c.pairs), fmt.Sprint(c.baselineCycles))
				one, outcome := testkit.MeasureRun(b, spex, 1, args...)
				two, onTwo := testkit.MeasureRun(b, spex, 2, args...)
				var pathTime, steps float64
				_, err := fmt.Sscan(unbiased.Output, &pathTime, &steps)
				require.NoError(b, err)
				require.InEpsilon(b, outcome.Samplers[0].PathTime.Value, pathTime, 0.05, "the baseline must sample the same paths")
				require.InEpsilon(b, outcome.Steps/cycles, steps, 0.05, "the baseline must take as many steps")
				unbiasedCycle := unbiased.CPU / float64(c.pairs*c.baselineCycles)
				f.Add("C-µs/cycle", 1e6*unbiasedCycle)
				f.Add("spex-µs/cycle", 1e6*one.CPU/cycles)
				f.Add("spex/C", unbiasedCycle/(one.CPU/cycles))
				f.Add("two-cores/one", one.Wall/two.Wall)
				f.Add("before-the-report", outcome.Usage[0].Seconds/onTwo.Usage[0].Seconds)
				f.Add("peak-MB", max(one.PeakMB, two.PeakMB))
			}
			f.Report(b)
		})
	}
}

// BenchmarkManyChains gives the cost of a cycle over that of 256+256: for 10,000+10,000, and for
// a sweep of lone pairs under a frozen bias, as in the paper's figure.
func BenchmarkManyChains(b *testing.B) {
	spex := testkit.Binary(b)
	f := testkit.Figures{}
	flooded := filepath.Join(b.TempDir(), "flooded")
	testkit.Measure(b, nil, spex, "run", "-q", doubleWell, "--out", flooded, "--cycles", "500", "--set", "samplers=[]")
	testkit.Measure(b, nil, spex, "export", flooded, "--only", "hills")
	frozen := []string{doubleWell, "--set", "walkers.0.hills=" + filepath.Join(flooded, "export", "HILLS"), "--set", "walkers.0.frozen=true"}
	for b.Loop() {
		usual, _ := testkit.MeasureRun(b, spex, 1, append(size(256, 3000), doubleWell)...)
		many, _ := testkit.MeasureRun(b, spex, 1, append(size(10_000, 400), doubleWell)...)
		sweep := testkit.Measure(b, []string{"GOMAXPROCS=1"}, spex,
			append(append([]string{"sweep", "-q", "--repeats", "768", "--out", filepath.Join(b.TempDir(), "sweep")}, size(1, 1000)...), frozen...)...)
		f.Add("many/usual", many.CPU/(10_000*400)/(usual.CPU/(256*3000)))
		f.Add("many-peak-MB", many.PeakMB)
		f.Add("sweep/usual", sweep.CPU/usual.CPU)
	}
	f.Report(b)
}
