package sweep

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"runtime/debug"
	"testing"

	"github.com/rs/zerolog"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spex/spex/internal/run"
)

// mappedBytes is the size of the executable mappings that belong to no file.
func mappedBytes(t *testing.T) (total int) {
	maps, err := os.ReadFile("/proc/self/maps")
	require.NoError(t, err)
	for _, line := range regexp.MustCompile(`(?m)^\S+ r-xp \S+ 00:00 0 *$`).FindAllString(string(maps), -1) {
		var low, high int
		_, err := fmt.Sscanf(line, "%x-%x", &low, &high)
		require.NoError(t, err)
		total += high - low
	}
	return total
}

// It covers a pilot, cycles, analysis and reports. Garbage collection is off, so that any code stays mapped.
func TestPureGoGeneratesNoMachineCode(t *testing.T) {
	debug.FreeOSMemory()
	defer debug.SetGCPercent(debug.SetGCPercent(-1))
	options := run.Options{Workers: 1, PureGo: true, Log: zerolog.Nop()}
	g, err := NewGrid(well("walkers.0.bias=opes", "walkers.0.variables=['x']", "walkers.0.barrier=5", "exchange.steps=20", "cycles=30"), nil, 1)
	require.NoError(t, err)
	dir := filepath.Join(t.TempDir(), "run")
	before := mappedBytes(t)

	_, err = Run(t.Context(), g, filepath.Join(t.TempDir(), "sweep"), options)
	require.NoError(t, err)
	_, err = run.Start(t.Context(), g.Settings[0].Sim, dir, options)
	require.NoError(t, err)
	resume := func(cycles int) {
		folder, err := run.Open(dir)
		require.NoError(t, err)
		_, err = run.Resume(t.Context(), folder, run.Extent{Cycles: cycles}, options)
		require.NoError(t, err)
	}
	resume(40)
	after := mappedBytes(t)
	assert.LessOrEqual(t, after, before)

	options.PureGo = false
	resume(50)
	if mappedBytes(t) <= after {
		t.Skip("this machine generates no SIMD code, so the test shows nothing")
	}
}
