package validation_test

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/integrate/quad"

	"github.com/spex/spex"
	"github.com/spex/spex/internal/testkit"
	"github.com/spex/spex/internal/testkit/runkit"
)

// longSteps are 13 times those of the shots, and a third of them are rejected.
var longSteps = []string{"walkers.0.timestep=0.275", "walkers.0.friction=1", "exchange.steps=30", "walkers.0.pace=30"}

func TestWalkersWithLongStepsAreExact(t *testing.T) {
	t.Parallel()
	for name, overrides := range map[string][]string{
		"growing hills":   {"cycles=30000"},
		"exchanges alone": {"exchange.trials=0", "exchange.steps=5", "cycles=150000"},
		"OPES and a stiff wall": {
			"walkers=[{count=16, bias='opes', variables='x', barrier=8, sigma=0.15, timestep=0.25, friction=1, potential='2e4*max(0, x - 1.45)^2'}]",
			"cycles=30000",
		},
		"hills within a stretch": {"walkers.0.pace=11", "cycles=40000"},
	} {
		t.Run(name, func(t *testing.T) {
			testkit.LongAmong(t, name, "exchanges alone", "hills within a stretch")
			s := runkit.Simulate(t, asymmetric, slices.Concat(longSteps, overrides)...)
			t.Logf("the test accepts %v", s.MetropolisAcceptance[0])
			assert.Less(t, s.MetropolisAcceptance[0].Value, 0.7)
			agreeOnPaths(t, asymmetricReference(), s.Samplers[0])
			agreeOnRates(t, asymmetricReference(), s)
			profileAgreesWithQuadrature(t, s.FreeEnergy, "x")
			assert.Empty(t, s.Doubts)
		})
	}
}

func TestLongStepsWithoutTheTestAreDoubted(t *testing.T) {
	t.Parallel()
	s := runkit.Simulate(t, asymmetric, "walkers.0.timestep=0.05", "walkers.0.metropolis=false", "cycles=1000")
	assert.Contains(t, s.Doubts["rates.A->B"], "set metropolis = true")
}

// wellFreeEnergy is that of x from low to high, over that of x < −edge.
func wellFreeEnergy(energy func(x float64) float64, edge, low, high float64) testkit.Measured {
	weight := func(from, to float64) float64 {
		return quad.Fixed(func(x float64) float64 { return math.Exp(-energy(x)) }, from, to, 400, nil, 0)
	}
	return measured(-math.Log(weight(low, high)/weight(-3, -edge)), 0)
}

func TestAStiffWallDoesNotShiftFreeEnergies(t *testing.T) {
	t.Parallel()
	want := wellFreeEnergy(func(x float64) float64 { return 8*(x*x-1)*(x*x-1) + 0.5*x }, 0.8, 0.8, 1.2)
	simulate := func(overrides ...string) *spex.Summary { return runkit.Simulate(t, hard("stiff-wall"), overrides...) }
	for _, step := range []string{"0.01", "auto"} {
		s := simulate("walkers.0.timestep=" + step)
		testkit.Agree(t, "free energy of B", want, testkit.Measured(s.States["B"]), 0.03)
		assert.Empty(t, s.Warnings)
	}
	untested := simulate("walkers.0.metropolis=false").States["B"]
	assert.Greater(t, math.Abs(untested.Value-want.Value), 4*untested.Error)
}

func tiltedQuartic(x float64) float64 { return 6*(x*x-1)*(x*x-1) + 0.5*x }

var energyDiffusionReference = sync.OnceValue(func() *testkit.UnbiasedResult {
	return testkit.Unbiased{
		Force: func(x, y float64) (float64, float64) { return -24*x*(x*x-1) - 0.5, -y },
		State: func(x, _ float64) int {
			return slices.Index([]bool{x < -0.9, x > 0.9}, true)
		},
		States: 2, Start: [2]float64{-1, 0}, Timestep: 0.01, Friction: 0.02,
	}.Run(1e9)
})

func TestSelfTunedRunsAreRightAtLowFriction(t *testing.T) {
	t.Parallel()
	truth := truths{"state_free_energy.B": wellFreeEnergy(tiltedQuartic, 0.9, 0.9, 3).Value, "rates.A->B": 1.607e-3, "rates.B->A": 4.2e-3}
	seeds := []int{1, 23}
	if *testkit.Validate {
		seeds = nil
		for seed := 1; seed <= 24; seed++ {
			seeds = append(seeds, seed)
		}
		truth["rates.A->B"] = energyDiffusionReference().Rate(0, 1).Value
		truth["rates.B->A"] = energyDiffusionReference().Rate(1, 0).Value
	}
	var all verdicts
	for _, seed := range seeds {
		all.judge(t, runkit.Simulate(t, hard("energy-diffusion"), fmt.Sprint("seed=", seed)), truth)
	}
	lower := runkit.Simulate(t, hard("energy-diffusion"), "dynamics.friction=0.005", "dynamics.timestep=0.02")
	all.judge(t, lower, truths{"state_free_energy.B": truth["state_free_energy.B"]})
	t.Log(&all)
	assert.Zero(t, all.doubted)
	assert.Zero(t, all.wrong)
}

func TestAutoFollowsTheScalesOfTheModel(t *testing.T) {
	t.Parallel()
	choices := func(overrides ...string) (timestep, friction float64) {
		s := runkit.Simulate(t, asymmetric, append(overrides, "walkers.0.timestep=auto", "walkers.0.friction=auto", "cycles=300")...)
		assert.InDelta(t, 0.9, s.MetropolisAcceptance[0].Value, 0.09)
		assert.Empty(t, s.Tuning.Stages)
		timestep, err := strconv.ParseFloat(chosen(s, "walkers.0.timestep"), 64)
		require.NoError(t, err)
		friction, err = strconv.ParseFloat(chosen(s, "walkers.0.friction"), 64)
		require.NoError(t, err)
		return timestep, friction
	}
	timestep, friction := choices()
	for _, overrides := range [][]string{
		{"model.mass=400", "dynamics.friction=0.1", "dynamics.timestep=0.4"},
		{"model.mass=400", "samplers=[]"},
		{"model.mass=400", "samplers=[]", "dynamics.integrator=overdamped"},
	} {
		slowTimestep, slowFriction := choices(overrides...)
		assert.InDelta(t, 0, math.Log(slowTimestep/timestep/20), math.Ln2, overrides)
		assert.InDelta(t, 0, math.Log(slowFriction/friction*20), math.Ln2, overrides)
	}
}
