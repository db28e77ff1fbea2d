package run

import (
	"context"
	"path/filepath"
	"testing"

	"github.com/rs/zerolog"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spex/spex/internal/description"
	"github.com/spex/spex/internal/input"
	"github.com/spex/spex/internal/memory"
	"github.com/spex/spex/internal/testkit"
)

const (
	exchanging = "[[walkers]]\ncount = 4\nbias = 'none'\n[[samplers]]\ncount = 4\n"
	withPilots = "[[walkers]]\ncount = 4\nbias = 'opes'\nvariables = ['x']\nbarrier = 5\n" +
		"[[samplers]]\nensemble = 'tis'\nstate = 'A'\norder = 'x'\ninterfaces = 'auto'\n"
)

func oneEngine() Options { return Options{Workers: 1, Log: zerolog.Nop()} }

func load(t *testing.T, tables string, overrides ...string) *input.Simulation {
	t.Helper()
	sim, err := input.Load(description.Source{Name: "well.toml", Text: []byte(testkit.ShallowWell + tables), Overrides: overrides})
	require.NoError(t, err)
	return sim
}

func TestAStoppedRunResumesToTheSameDigest(t *testing.T) {
	const cycles = "cycles=300"
	whole, err := Start(t.Context(), load(t, exchanging, cycles), "", oneEngine())
	require.NoError(t, err)

	dir := filepath.Join(t.TempDir(), "run")
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	options := oneEngine()
	options.Progress = func(int, int) { cancel() }
	_, err = Start(ctx, load(t, exchanging, cycles), dir, options)
	var stopped *StoppedError
	require.ErrorAs(t, err, &stopped)
	assert.Less(t, stopped.Cycles, stopped.Planned)

	folder, err := Open(dir)
	require.NoError(t, err)
	resumed, err := Resume(t.Context(), folder, Extent{}, oneEngine())
	require.NoError(t, err)
	assert.Equal(t, whole.Digest, resumed.Digest)
	_, err = Resume(t.Context(), folder, Extent{Cycles: 299}, oneEngine())
	assert.ErrorContains(t, err, "--cycles")
}

func TestPilotsLeaveAnOrdinaryInput(t *testing.T) {
	sim := load(t, withPilots)
	sim.Until = 0.07
	require.True(t, lacksWidths(sim) && lacksInterfaces(sim))
	s, err := NewSimulator(t.Context(), sim, nil, oneEngine())
	require.NoError(t, err)
	assert.Equal(t, 0.07, s.Sim.Until, "reading the input again must not lose the flag")
	assert.Positive(t, s.PreparationSteps())
	interfaces := s.Sim.Protocol.Samplers[0].Interfaces.Interfaces
	require.Greater(t, len(interfaces), 1)
	assert.IsIncreasing(t, interfaces)
	// The walkers cross the shallow barrier, so the width is the standard deviation of x over both wells.
	assert.InDelta(t, 0.94, s.Sim.Protocol.Walkers[0].Metadynamics.Axes[0].Sigma, 0.1)

	stored, err := input.Load(s.Sim.Source)
	require.NoError(t, err)
	again, err := NewSimulator(t.Context(), stored, nil, oneEngine())
	require.NoError(t, err)
	assert.Zero(t, again.PreparationSteps(), "no pilot is left to run")
	assert.Equal(t, interfaces, again.Sim.Protocol.Samplers[0].Interfaces.Interfaces)
}

func TestTheMemoryEstimateFollowsTheBackend(t *testing.T) {
	sim := load(t, exchanging, "samplers.0.count=100")
	needs := pathNeeds(sim)
	require.Len(t, needs, 3)
	longest := 8 * float64(sim.Protocol.MaxInterior+2)
	assert.Equal(t, 100*(1+memory.CyclesInProgress)*longest, needs[0].Most)
	assert.Equal(t, "up to 100", needs[1].Why)
	assert.Contains(t, needs[2].Why, "32 ")
}
