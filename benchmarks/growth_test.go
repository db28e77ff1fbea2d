package benchmarks

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/spex/spex/internal/testkit"
)

// BenchmarkGrowth gives the peak memory and the CPU time of each command at ten times the
// cycles, over those at one time. `resume` doubles the run.
func BenchmarkGrowth(b *testing.B) {
	spex := testkit.Binary(b)
	f := testkit.Figures{}
	costs := func(cycles int) map[string]testkit.Cost {
		dir := filepath.Join(b.TempDir(), "run")
		defer func() { require.NoError(b, os.RemoveAll(dir)) }()
		return map[string]testkit.Cost{
			"run":    testkit.Measure(b, nil, spex, "run", "-q", "--example", "double-well", "--out", dir, "--cycles", fmt.Sprint(cycles)),
			"export": testkit.Measure(b, nil, spex, "export", dir),
			"resume": testkit.Measure(b, nil, spex, "resume", "-q", dir, "--cycles", fmt.Sprint(2*cycles)),
		}
	}
	for b.Loop() {
		short := costs(5000)
		long := costs(50000)
		for command := range short {
			f.Add(command+"-memory", long[command].PeakMB/short[command].PeakMB)
			f.Add(command+"-time", long[command].CPU/short[command].CPU)
		}
	}
	f.Report(b)
}

// BenchmarkReport is that of ten million cycles of one pair.
func BenchmarkReport(b *testing.B) {
	spex := testkit.Binary(b)
	f := testkit.Figures{}
	dir := filepath.Join(b.TempDir(), "run")
	run := testkit.Measure(b, nil, spex, append([]string{"run", "-q", "--example", "double-well", "--out", dir}, size(1, 10_000_000)...)...)
	for b.Loop() {
		f.Add("report/run", testkit.Measure(b, nil, spex, "report", dir).Wall/run.Wall)
		page, err := os.Stat(filepath.Join(dir, "report.html"))
		require.NoError(b, err)
		f.Add("page-MB", float64(page.Size())/1e6)
	}
	f.Report(b)
}
