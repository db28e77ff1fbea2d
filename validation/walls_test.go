package validation_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spex/spex/internal/testkit"
	"github.com/spex/spex/internal/testkit/runkit"
)

// The wall stands across the lower channel and on one side of state A. It is low enough to be climbed,
// and high enough to change every result if any weight left it out.
const lowWall = "walkers.0.potential=2.5*sigmoid(-5*(y + 0.2)) + sigmoid(-6*(x + 1))"

func TestAWallIsReweightedAway(t *testing.T) {
	t.Parallel()
	t.Run("beside hills, with exchanges alone", func(t *testing.T) {
		testkit.Long(t)
		s := runkit.Simulate(t, asymmetric, lowWall, "exchange.trials=0", "exchange.steps=5", "cycles=200000")
		agreeOnPaths(t, asymmetricReference(), s.Samplers[0])
		agreeOnRates(t, asymmetricReference(), s)
	})
	t.Run("beside hills, against quadrature", func(t *testing.T) {
		agreeWithQuadrature(t, runkit.Simulate(t, asymmetric, lowWall, "samplers=[]", "cycles=80000").FreeEnergy)
	})
	t.Run("beside windows", func(t *testing.T) {
		windows := "walkers=[{count=2, bias='umbrella', variables=['x'], spring=20, centers={from=-1.2, to=1.2, count=9}}]"
		s := runkit.Simulate(t, asymmetric, windows, lowWall, "samplers=[]", "cycles=40000")
		testkit.Agree(t, "free energy of B", asymmetricReference().FreeEnergy(1), testkit.Measured(s.States["B"]), 0.04)
	})
}

// An open valley has no weight of its own, so only what ends before the wall has an answer.
func TestEstimatesThatDependOnWhatIsBehindAWallAreDoubted(t *testing.T) {
	t.Parallel()
	valley := []string{
		"model.potential=-4*exp(-8*(x + 1)^2) + 4*min(0, x + 1)^2 + 2*y^2", "states.A=x < -0.8",
		"walkers.0.potential=20*max(0, x - 1)^2", "cycles=6000",
	}
	closed := runkit.Simulate(t, asymmetric, append(valley, "states.B=0.2 < x < 0.9")...)
	// ∫ exp(−U) over the states, by the midpoint rule; y is the same in both.
	weight := func(from, to float64) (sum float64) {
		const step = 1e-4
		for x := from + step/2; x < to; x += step {
			sum += math.Exp(4*math.Exp(-8*(x+1)*(x+1)) - 4*math.Pow(min(0, x+1), 2))
		}
		return sum
	}
	exact := testkit.Measured{Value: -math.Log(weight(0.2, 0.9) / weight(-4, -0.8))}
	testkit.Agree(t, "free energy of B", exact, testkit.Measured(closed.States["B"]), 0.02)
	assert.NotContains(t, closed.Doubts, "state_free_energy.B")
	assert.NotContains(t, closed.Doubts["rates.A->B"], "wall")
	require.Contains(t, closed.Doubts, "rates.B->A")

	open := runkit.Simulate(t, asymmetric, append(valley, "states.B=x > 0.2")...)
	assert.Contains(t, open.Doubts, "state_free_energy.B")
	assert.Contains(t, open.Warnings, "state B extends beyond the walkers' wall, where they sample little, so its population is underestimated; "+
		"end the state before the wall, or make the wall a part of the system")
}
