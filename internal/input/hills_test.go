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

const hillsHeader = "#! FIELDS time x sigma_x height biasf\n"

func withFiles(t *testing.T, files map[string]string, format int, walkers string) (*Simulation, error) {
	source := example(t, "double-well")
	source.Format = format
	source.Overrides = []string{"walkers=[{variables='x', " + walkers + "}]"}
	contents := map[string][]byte{}
	for name, content := range files {
		contents[name] = []byte(content)
	}
	return Load(source.Holding(contents))
}

func biasAt(s *Simulation, x float64) float64 {
	return -s.Protocol.Walkers[0].Bias.LogWeight(&formula.Evaluator{}, []float64{x, 0})
}

func TestBeyondItsIntervalABiasKeepsItsValueOnTheEdge(t *testing.T) {
	files := map[string]string{"HILLS": hillsHeader + "#! SET lower_int -1\n#! SET upper_int 1\n1 -1 0.15 3 -1\n2 1.15 0.15 3 -1\n"}
	s, err := withFiles(t, files, 0, "hills='HILLS', sigma=0.15, height=0.5, bias_factor=4")
	require.NoError(t, err)
	assert.InDelta(t, 3, biasAt(s, -1.3), 1e-3)
	assert.InDelta(t, 1.817, biasAt(s, 7), 1e-3, "one σ from a centre")
	assert.InDelta(t, 1.817, biasAt(s, -0.85), 1e-3)

	// As in PLUMED, a hill is deposited where the walker is, and tempered by the bias that it feels.
	walkers := s.Protocol.Walkers[0]
	centre := make([]float64, 1)
	walkers.Metadynamics.Locate(&formula.Evaluator{}, []float64{-1.15, 0}, centre)
	height, err := walkers.Metadynamics.Deposit(walkers.Bias, centre)
	require.NoError(t, err)
	assert.InDelta(t, 0.5*math.Exp(-1), height, 1e-3)
	assert.InDelta(t, 3+0.606*height, biasAt(s, -5), 1e-3)

	old, err := withFiles(t, files, 1, "hills='HILLS', frozen=true")
	require.NoError(t, err)
	assert.InDelta(t, 0.40, biasAt(old, -1.3), 0.01, "a folder of the first format goes on as it began")
}

func TestHillsOfSeveralWalkersAddUp(t *testing.T) {
	files := map[string]string{
		"HILLS.0": hillsHeader + "1 -0.5 0.15 0.24 6\n", "HILLS.1": hillsHeader + "1 -1.5 0.15 0.36 6\n",
		"other": "#! FIELDS time y sigma_y height biasf\n1 0 1 1 6\n", "KERNELS": "#! FIELDS time x sigma_x height logweight\n1 0 1 1 0\n",
	}
	s, err := withFiles(t, files, 0, "frozen=true, hills=['HILLS.0', 'HILLS.1']")
	require.NoError(t, err)
	assert.InDelta(t, 0.2, biasAt(s, -0.5), 1e-4)
	assert.InDelta(t, 0.3, biasAt(s, -1.5), 1e-4)
	assert.Len(t, s.Files, 2, "the run folder keeps both")

	for hills, want := range map[string]string{
		"['HILLS.0', 'HILLS.0']": "count twice", "['HILLS.0', 'other']": "variables of other", "[]": "one file at least",
		"['HILLS.0', 'HILLS.2']": "cannot read HILLS.2", "'KERNELS'": "KERNELS: line 1: OPES wrote",
	} {
		_, err := withFiles(t, files, 0, "frozen=true, hills="+hills)
		assert.ErrorContains(t, err, want)
	}
	_, err = withFiles(t, files, 1, "frozen=true, hills='KERNELS'")
	assert.NoError(t, err, "a folder of the first format still opens")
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

func TestHillsWithABiasFactorOfOneAddNoBias(t *testing.T) {
	files := map[string]string{"HILLS": hillsHeader + "1 -1 0.3 2 1\n2 1 0.3 3 -1\n"}
	for format, want := range map[int]float64{0: 0, 2: -2} {
		s, err := withFiles(t, files, format, "hills='HILLS', frozen=true")
		require.NoError(t, err)
		at := func(x float64) float64 {
			return s.Protocol.Walkers[0].Bias.LogWeight(&formula.Evaluator{}, []float64{x, 0})
		}
		assert.InDelta(t, want, at(-1), 1e-3, "format %d", format)
		assert.InDelta(t, -3, at(1), 1e-3)
		if format == 0 {
			require.Len(t, s.Warnings, 1)
			assert.Contains(t, s.Warnings[0], "walkers.0.hills: 1 of the 2 hills in HILLS have a bias factor of 1")
		}
	}
}
