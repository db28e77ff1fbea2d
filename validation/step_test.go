package validation_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/spex/spex/internal/testkit"
	"github.com/spex/spex/internal/testkit/runkit"
)

func lowFrictionRate(timestep float64) testkit.Measured {
	const duration = 3e6
	unbiased := testkit.Unbiased{
		Force: func(x, y float64) (float64, float64) {
			across := 6 * (y - 0.4*x*x)
			return -20*x*(x*x-1) - 0.6 + 0.8*x*across, -across
		},
		State: func(x, y float64) int {
			if math.Hypot(math.Abs(x)-1, y-0.4) >= 0.2 {
				return -1
			}
			if x < 0 {
				return 0
			}
			return 1
		},
		States: 2, Start: [2]float64{-1, 0.4}, Timestep: timestep, Friction: 0.1,
	}
	return unbiased.Run(int(duration/timestep)).Rate(0, 1)
}

func TestALongStepAtLowFrictionIsDoubtedAndAShorterOneMendsIt(t *testing.T) {
	testkit.Long(t)
	t.Parallel()
	simulate := func(timestep float64) (testkit.Measured, string) {
		s := runkit.Simulate(t, hard("low-friction"), fmt.Sprint("dynamics.timestep=", timestep))
		return testkit.Measured(s.Samplers[0].Rate), s.Doubts["samplers.0.rate"]
	}
	wrong, doubt := simulate(0.08)
	want := lowFrictionRate(0.08)
	t.Logf("with the long step: %v, against %v", wrong, want)
	assert.Greater(t, wrong.Value, 1.1*want.Value)
	assert.InDelta(t, want.Value, wrong.Value, 2*wrong.Error, "the error must hold the step's")
	assert.Contains(t, doubt, "lower dynamics.timestep")

	mended, doubt := simulate(0.02)
	testkit.Agree(t, "rate", lowFrictionRate(0.02), mended, 0.05)
	assert.Empty(t, doubt)
}

// The references are from unbiased dynamics: 2.72e-3 at a step of 0.0008, and 2.81e-3 in the limit of short steps.
func TestAStepThatIsLongOnlyAtTheBarrierIsDoubted(t *testing.T) {
	t.Parallel()
	long := runkit.Simulate(t, hard("narrow-barrier"), "dynamics.timestep=0.0008", "cycles=6000")
	rate, shift := long.Rates["A->B"], long.TimestepShift["A->B"]
	t.Logf("%v, shifted by %v", rate, shift)
	assert.Less(t, rate.Value, 0.88*2.72e-3)
	assert.InDelta(t, 2.72e-3, rate.Value, 2*rate.Error, "the error must hold the shift")
	for _, path := range []string{"rates.A->B", "rates.B->A"} {
		assert.Contains(t, long.Doubts[path], "lower dynamics.timestep", path)
	}
	testkit.Agree(t, "free energy of B", measured(1.1075, 0), testkit.Measured(long.States["B"]), 0.06)

	short := runkit.Simulate(t, hard("narrow-barrier"), "dynamics.timestep=0.00005", "walkers.0.timestep=auto", "walkers.0.friction=auto",
		"exchange.steps=100", "cycles=8000")
	testkit.Agree(t, "rate", measured(2.81e-3, 0), testkit.Measured(short.Rates["A->B"]), 0.1)
	assert.Empty(t, short.Doubts)
}

func TestARunEndsOnceOnlyItsTimeStepBarsTheTarget(t *testing.T) {
	t.Parallel()
	s := runkit.Simulate(t, hard("narrow-barrier"), "dynamics.timestep=0.0005", "walkers=[{count=16, variables='auto'}]", "exchange={}")
	assert.False(t, s.Until.Met)
	assert.True(t, s.Until.NeedsShorterStep)
	assert.Less(t, s.Cycles, 20_000)
}
