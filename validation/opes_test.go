package validation_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"gonum.org/v1/gonum/integrate/quad"

	"github.com/spex/spex/internal/testkit"
	"github.com/spex/spex/internal/testkit/runkit"
)

func TestOPESAgreesWithUnbiasedDynamics(t *testing.T) {
	t.Parallel()
	for name, overrides := range map[string][]string{
		"exchanges alone": {
			"walkers=[{count=16, bias='opes', variables=['x'], barrier=6, sigma=0.15, pace=50}]",
			"exchange.trials=0", "exchange.steps=5", "cycles=120000",
		},
		"an angle and a radius, with kernels in the cycle": {
			"walkers=[{count=16, bias='opes', variables=['atan2(y, x)', 'hypot(x, y)'], barrier=4, sigma=[0.4, 0.2], pace=35}]", "cycles=25000",
		},
	} {
		t.Run(name, func(t *testing.T) {
			testkit.LongAmong(t, name, "exchanges alone")
			s := runkit.Simulate(t, asymmetric, overrides...)
			agreeOnPaths(t, asymmetricReference(), s.Samplers[0])
			agreeOnRates(t, asymmetricReference(), s)
			assert.Empty(t, s.Warnings)
		})
	}
}

func TestOPESBesideAWallGivesTheFreeEnergyOfQuadrature(t *testing.T) {
	t.Parallel()
	s := runkit.Simulate(t, asymmetric, "walkers=[{count=16, bias='opes', variables=['x'], barrier=6, sigma=0.15}]", lowWall, "samplers=[]", "cycles=80000")
	agreeWithQuadrature(t, s.FreeEnergy)
}

// In steepWell, A lies 12 kT above B, and 9.5 kT under the barrier.
var steepWell = []string{
	"model.potential=15*(x^2 - 1)^2 - 6*x + 2*y^2", "dynamics.timestep=0.005", "dynamics.friction=5", "states={A='x < -0.8', B='x > 0.8'}",
	"walkers=[{count=8, bias='opes', variables=['x'], barrier=25}]", "samplers=[]", "exchange.steps=100", "cycles=4000",
}

func TestOPESGetsOverABadStart(t *testing.T) {
	t.Parallel()
	weight := func(from, to float64) float64 {
		return quad.Fixed(func(x float64) float64 { return math.Exp(6*x - 15*(x*x-1)*(x*x-1)) }, from, to, 200, nil, 0)
	}
	exact := testkit.Measured{Value: -math.Log(weight(0.8, 2) / weight(-2, -0.8))}
	for name, overrides := range map[string][]string{
		"in the higher state":       nil,
		"on the barrier":            {"model.start=[-0.1, 0]", "dynamics.friction=30", "walkers.0.pace=10", "cycles=12000"},
		"3,000 kT up a slope":       {"model.start=[4, 0]", "dynamics.friction=0.3"},
		"with one walker":           {"walkers.0.count=1", "cycles=20000"},
		"with hundreds of walkers":  {"walkers.0.count=200", "cycles=1000"},
		"with far too much barrier": {"walkers.0.barrier=200"},
	} {
		t.Run(name, func(t *testing.T) {
			s := runkit.Simulate(t, asymmetric, slices.Concat(steepWell, overrides)...)
			testkit.Agree(t, "free energy of B", exact, testkit.Measured(s.States["B"]), 0.025)
			assert.NotContains(t, s.Doubts, "state_free_energy.B")
		})
	}
}

func TestDoubtsOfOPESNameItsKeys(t *testing.T) {
	t.Parallel()
	for want, override := range map[string]string{
		"raise walkers.0.barrier":      "walkers.0.barrier=3",
		"walkers.0.barrier is too low": "walkers.0.barrier=14",
		"raise sigma":                  "walkers.0.sigma=0.003",
	} {
		s := runkit.Simulate(t, asymmetric, append(slices.Clone(steepWell), "model.start=[1, 0]", override)...)
		warnings := strings.Join(s.Warnings, "\n")
		assert.NotEmpty(t, s.Doubts, override)
		assert.Contains(t, warnings, want)
		assert.NotContains(t, warnings, "lower height")
	}
}
