package input

import (
	"math"
	"os"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spex/spex/internal/formats/plumed"
	"github.com/spex/spex/internal/testkit"
	"github.com/spex/spex/physics/formula"
)

func withHills(t *testing.T, hills []byte, walkers string) (*Simulation, error) {
	source := example(t, "double-well")
	source.Overrides = []string{"walkers=[{hills='HILLS', frozen=true, " + walkers + "}]"}
	source.Open = func(string) ([]byte, error) { return hills, nil }
	return Load(source)
}

// requireBiasFollowsHills compares the spline with the exact sum, between its nodes.
func requireBiasFollowsHills(t *testing.T, s *Simulation, tolerance float64) {
	t.Helper()
	hills := s.StartingHills[0]
	var axes []plumed.Axis
	for _, v := range hills.Variables {
		axes = append(axes, plumed.Axis{Variable: v, First: -11, Spacing: 0.173, Points: 130})
	}
	exact, e, worst := plumed.NewGrid(axes), &formula.Evaluator{}, 0.0
	for _, h := range hills.List {
		exact.Add(&h, h.Deposited())
	}
	for point, want := range exact.Values {
		frame := []float64{-11 + 0.173*float64(point%130), -11 + 0.173*float64(point/130)}
		worst = max(worst, math.Abs(want+s.Protocol.Walkers[0].Bias.LogWeight(e, frame)))
	}
	require.Less(t, worst, tolerance)
}

const twoHills = `#! FIELDS time a b sigma_a sigma_b height biasf
#! SET min_b -pi
#! SET max_b pi
1 -1 3 0.3 0.4 1.25 5
2 2 -0.5 0.5 0.3 0.5 -1
`

func TestFrozenBiasFromHills(t *testing.T) {
	s, err := withHills(t, []byte(twoHills), "variables=['x', 'wrap(y)']")
	require.NoError(t, err)
	assert.Nil(t, s.Protocol.Walkers[0].Metadynamics)
	assert.InDelta(t, -1, s.Protocol.Walkers[0].Bias.LogWeight(&formula.Evaluator{}, []float64{-1, 3}), 1e-4)
	requireBiasFollowsHills(t, s, 5e-4)

	for walkers, want := range map[string]string{
		"variables='x'": "there are 1, but HILLS has", "variables=['x', 'y']": "set period",
		"variables=['x', 'wrap(y)'], sigma=1.2": "too fine for the grid",
	} {
		_, err := withHills(t, []byte(twoHills), walkers)
		assert.ErrorContains(t, err, want)
	}
}

func TestPlumedsOwnHillsAsBiases(t *testing.T) {
	for name, variables := range map[string]string{
		"rt-fix-420a/HILLS": "'x'", "rt44b/HILLS": "['wrap(x)', 'wrap(y)']", "rt52/HILLS_t2": "['wrap(x)', 'wrap(y)']",
	} {
		content, err := os.ReadFile(testkit.PlumedFile(t, name))
		require.NoError(t, err)
		s, err := withHills(t, content, "variables="+variables)
		require.NoError(t, err)
		requireBiasFollowsHills(t, s, 2e-3)
	}
}
