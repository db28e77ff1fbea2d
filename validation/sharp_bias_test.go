package validation_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"gonum.org/v1/gonum/integrate/quad"

	"github.com/spex/spex/internal/testkit"
	"github.com/spex/spex/internal/testkit/runkit"
)

// bottleneckB is the free energy of B, with y and z integrated out.
func bottleneckB() testkit.Measured {
	weight := func(from, to float64) float64 {
		return quad.Fixed(func(x float64) float64 {
			return math.Exp(-1.5*(x*x-1)*(x*x-1)-0.3*x) / (1 + 60*math.Exp(-6*x*x))
		}, from, to, 200, nil, 0)
	}
	return testkit.Measured{Value: -math.Log(weight(0.8, 3) / weight(-3, -0.8))}
}

// steepVariable is the one that seed 11 learns. It climbs by 2 in a step just before it levels off in each well.
var steepVariable = []string{
	"variables={steep='14 - log(1 + exp(30 - log(1 + exp(16 + 7.89*x + 0.188 - 2.01*tanh(2.11*x + 1.494) + 8.51*tanh(3*x + 3.109) + " +
		"1.05*tanh(0.771*x - 0.069) - 0.0415*tanh(-0.203*x - 0.187) - 9.23*tanh(-2.9*x + 2.901) - 2.64*tanh(2.54*x - 1.378)))))'}",
	"walkers=[{count=32, bias='opes', variables='steep', barrier=17, sigma=1.8, metropolis=false}]", "samplers=[]", "exchange.steps=400", "cycles=8000",
}

func TestASharpBiasIsDoubtedAndWiderKernelsOrTheMetropolisTestMendIt(t *testing.T) {
	t.Parallel()
	simulate := func(overrides ...string) (testkit.Measured, string) {
		s := runkit.Simulate(t, hard("bottleneck"), slices.Concat(steepVariable, overrides)...)
		return testkit.Measured(s.States["B"]), fmt.Sprint(s.Doubts["state_free_energy.B"], s.Warnings)
	}
	wrong, doubts := simulate()
	assert.Greater(t, math.Abs(wrong.Value-bottleneckB().Value), 4*wrong.Error)
	assert.Contains(t, doubts, "raise sigma and sigma_min")

	mended, doubts := simulate("walkers.0.sigma_min=1.8")
	testkit.Agree(t, "free energy of B", bottleneckB(), mended, 0.05)
	assert.Equal(t, "[]", doubts)

	tested, doubts := simulate("walkers.0.metropolis=true")
	testkit.Agree(t, "free energy of B", bottleneckB(), tested, 0.05)
	assert.Equal(t, "[]", doubts)
}

func TestASharpBiasIsDoubtedInAnyTable(t *testing.T) {
	testkit.Long(t)
	t.Parallel()
	walkers := "walkers=[{count=4, bias='opes', variables='x', barrier=10}, {count=32, bias='opes', variables='steep', barrier=17, sigma=1.8, metropolis=false}]"
	s := runkit.Simulate(t, hard("bottleneck"), append(slices.Clone(steepVariable), walkers)...)
	assert.Greater(t, math.Abs(s.States["B"].Value-bottleneckB().Value), 4*s.States["B"].Error)
	assert.Contains(t, s.Doubts["state_free_energy.B"], "walkers.1: the bias force changes sharply")
}

func TestALearnedVariableGetsASmoothBias(t *testing.T) {
	testkit.Long(t)
	t.Parallel()
	s := runkit.Simulate(t, hard("bottleneck"), "seed=11", "cycles=20000")
	testkit.Agree(t, "free energy of B", bottleneckB(), testkit.Measured(s.States["B"]), 0.08)
	assert.Empty(t, s.Doubts)
}
