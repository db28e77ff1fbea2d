package sampling_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spex/spex/physics/bias"
	"github.com/spex/spex/physics/dynamics"
	"github.com/spex/spex/physics/sampling"
)

func exchange(chain *sampling.Chain, old *sampling.Path, y float64, b *bias.Bias, draw int) *sampling.Exchange {
	walk := &sampling.Walk{Bias: b}
	walk.Walker.Inputs = []float64{y}
	// The sampler's own selection has no part in an exchange.
	own := bias.Fixed(position.Scale(5), 1)
	return &sampling.Exchange{Key: key(draw), Walk: walk, Attempt: &sampling.Attempt{Chain: *chain, Path: old, Selection: own}}
}

func TestExchangeAcceptsByTheWalkersWeights(t *testing.T) {
	const y = 0.2
	for _, b := range []*bias.Bias{nil, tilt} {
		for _, saving := range allSavings {
			chain := tps(t)
			chain.System.CheapSteps = saving.blind
			old := pathOf(t, chain, stateB, -2, -0.5, 0.5, 2)
			engine := &script{backward: []float64{0.1, 0, -0.3, -0.6, -2}, forward: []float64{0.6, 2}, heedsBudgets: saving.earlyStop}
			oldWeight, newWeight := weight(b, -0.5, 0.5), weight(b, -0.6, -0.3, 0, 0.1, y, 0.6)
			handed := map[float64]int{}
			for draw := range draws {
				e := exchange(chain, old, y, b, draw)
				engine.drive(t, e)
				require.Equal(t, stateA, e.Backward, "the rates need the end of every backward half")
				require.Same(t, old, e.Attempt.Path)
				if e.Trial.Outcome != sampling.Accepted {
					require.Nil(t, e.Path)
					require.EqualValues(t, 2, e.Trial.Interior)
					continue
				}
				handed[e.Point.Inputs[0]]++
				require.Equal(t, []float64{-2, -0.6, -0.3, 0, 0.1, y, 0.6, 2}, e.Path.Columns[0])
				require.InDelta(t, math.Log(oldWeight), e.LogWeight, 1e-12, "the lighter of the two")
			}
			for _, x := range []float64{-0.5, 0.5} {
				assertProbability(t, oldWeight/newWeight*weight(b, x)/oldWeight, handed[x], "y′ = %g with %+v", x, saving)
			}
		}
	}
}

func TestExchangeFromInsideAStateShootsNothing(t *testing.T) {
	chain := tps(t)
	e := exchange(chain, pathOf(t, chain, stateB, -2, 0, 2), 1.5, tilt, 0)
	engine := &script{}
	engine.drive(t, e)
	assert.Empty(t, engine.requests)
	assert.Equal(t, sampling.InsideState, e.Trial.Outcome)
	assert.Equal(t, []int{stateB, dynamics.Nowhere}, []int{e.Backward, e.Forward})
}

func TestDirectedExchangeWeighsEveryTransitionAndTurnsNone(t *testing.T) {
	chains := tis(t)
	chain := chains[1]
	old := pathOf(t, chain, stateA, -2, -0.9, -2)
	engine := &script{backward: []float64{-2}, forward: []float64{0.5, 0.9, 2}, heedsBudgets: true}
	accepted := 0
	for draw := range draws {
		e := exchange(chain, old, 0, tilt, draw)
		engine.drive(t, e)
		require.Equal(t, stateB, e.Forward, "there is no early stop")
		require.InDelta(t, math.Log(weight(tilt, 0, 0.5, 0.9)), e.LogWeight, 1e-12)
		if e.Path != nil {
			accepted++
		}
	}
	assertProbability(t, weight(tilt, -0.9)/weight(tilt, 0, 0.5, 0.9), accepted)

	e := exchange(chain, old, 0, nil, 0)
	(&script{backward: []float64{2}, forward: []float64{-2}}).drive(t, e)
	assert.Equal(t, sampling.NotInEnsemble, e.Trial.Outcome)
}
