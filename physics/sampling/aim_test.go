package sampling_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spex/spex/physics/bias"
	"github.com/spex/spex/physics/formula"
	"github.com/spex/spex/physics/sampling"
)

// ramp is the aim g = (1 − x)/2.
func ramp() *sampling.Aim { return sampling.NewAim(formula.Constant(0.5).AddScaled(-0.5, position)) }

func aimedWeight(b *bias.Bias, interior ...float64) (sum float64) {
	for _, x := range interior {
		sum += weight(b, x) * (1 - x) / 2
	}
	return sum
}

func TestAimedExchangeWeighsByTheProbabilityToo(t *testing.T) {
	const y, probability = 0.2, 0.4
	for _, b := range []*bias.Bias{nil, tilt} {
		for _, saving := range allSavings {
			chain := tps(t)
			chain.System.CheapSteps = saving.blind
			old := pathOf(t, chain, stateB, -2, -0.5, 0.5, 2)
			engine := &script{backward: []float64{0.1, 0, -0.3, -0.6, -2}, forward: []float64{0.6, 2}, heedsBudgets: saving.earlyStop}
			newWeight := aimedWeight(b, -0.6, -0.3, 0, 0.1, y, 0.6)
			aim := ramp()
			tried := 0
			handed := map[float64]int{}
			for draw := range draws {
				e := exchange(chain, old, y, b, draw)
				e.Aim = aim
				engine.drive(t, e)
				require.InDelta(t, probability, e.Chance, 1e-12)
				if e.Trial.Kind == sampling.NoMove {
					require.Empty(t, engine.requests)
					require.Nil(t, e.Path)
					continue
				}
				tried++
				require.InDelta(t, math.Log(newWeight), e.LogWeight, 1e-12, "every shot counts")
				require.Equal(t, 6, e.Interior)
				if e.Path != nil {
					handed[e.Point.Inputs[0]]++
				}
			}
			assertProbability(t, probability, tried)
			for _, x := range []float64{-0.5, 0.5} {
				assertProbability(t, probability*aimedWeight(b, x)/newWeight, handed[x], "y′ = %g with %+v", x, saving)
			}
		}
	}
}

func TestAimIsAProbability(t *testing.T) {
	var evaluator formula.Evaluator
	_, err := ramp().ChanceAt(&evaluator, []float64{-1.5})
	require.ErrorContains(t, err, "exchange.aim is 1.25")
	least, err := ramp().ChanceAt(&evaluator, []float64{1})
	require.NoError(t, err)
	assert.Positive(t, least, "some shots must test the guesses everywhere")
}
