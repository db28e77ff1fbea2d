package sampling_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spex/spex/physics/dynamics"
	"github.com/spex/spex/physics/sampling"
)

func TestAShotWhoseForcesFailIsRejectedAndHasNoOutcome(t *testing.T) {
	fails := math.NaN()
	for _, engine := range []*script{{backward: []float64{0, fails}}, {backward: []float64{-2}, forward: []float64{fails}}} {
		chain := tps(t)
		old := pathOf(t, chain, stateB, -2, 0, 0, 0, 0, 2)
		move := turn(chain, old, sampling.TwoWay(1), nil, 0)
		engine.drive(t, move)
		assert.Equal(t, sampling.Failed, move.Trials[0].Outcome)
		assert.EqualValues(t, 1, move.Trials[0].Steps)
		assert.Same(t, old, move.Attempt.Path)

		for _, aim := range []*sampling.Aim{nil, ramp()} {
			e := exchange(chain, old, -1, tilt, 0) // where the ramp is 1
			e.Aim = aim
			engine.drive(t, e)
			assert.Equal(t, sampling.Failed, e.Trial.Outcome)
			assert.Equal(t, [2]int{dynamics.Nowhere, dynamics.Nowhere}, [2]int{e.Backward, e.Forward})
			assert.Nil(t, e.Path)
			assert.Zero(t, e.Interior)
		}

		chain = fenced(t, 0.5)[2]
		old = pathOf(t, chain, stateA, -2, 0.25, -2)
		move = turnOf(chain, old, sampling.WireFencing(1, 1), 0)
		engine.drive(t, move)
		assert.Equal(t, sampling.Failed, move.Trials[0].Outcome)
		assert.Same(t, old, move.Attempt.Path)
	}
}

func TestASwapWhoseForcesFailIsRejected(t *testing.T) {
	chains := tis(t)
	old := [2]*sampling.Path{pathOf(t, chains[0], 0, -0.7, -1.1, -0.8), pathOf(t, chains[1], stateA, -1.3, -0.9, -1.4)}
	swap := &sampling.Swap{Chains: [2]*sampling.Chain{chains[0], chains[1]}, Paths: old}
	(&script{backward: []float64{-0.6}, forward: []float64{math.NaN()}}).drive(t, swap)
	assert.Equal(t, sampling.Failed, swap.Trials[0].Outcome)
	assert.Equal(t, old, swap.Paths)
}

// A free walker with inertia, whose forces fail outside −1 < x < 1, has to fill that range evenly.
func TestAWalkerKeepsItsDistributionUpToWhereTheForcesFail(t *testing.T) {
	const walks, keep = 400_000, 0.9
	normal := func(k dynamics.Key) float64 { return math.Sqrt2 * math.Erfinv(2*k.Uniform()-1) }
	shaken := func(v float64, k dynamics.Key) float64 { return keep*v + math.Sqrt(1-keep*keep)*normal(k) }
	walk := &sampling.Walk{Steps: 1}
	walk.Walker.Inputs = []float64{0}
	walk.Walker.Velocities = []float64{1}
	w := &dynamics.Workspace{}
	outer, failures := 0, 0
	for i := range walks {
		walk.Key = key(i)
		g, err := walk.Next(w)
		require.NoError(t, err)
		v := shaken(g.Velocities[0], g.Noise.Child(0))
		x := g.Start.Inputs[0] + 0.4*v
		g.Result = dynamics.Result{Steps: 1, End: dynamics.Configuration{Inputs: []float64{x}}, Velocities: []float64{shaken(v, g.Noise.Child(1))}}
		if math.Abs(x) > 1 {
			g.Result = dynamics.Result{Err: dynamics.ErrNoForces}
		}
		g, err = walk.Next(w)
		require.True(t, g == nil && err == nil)
		failures += walk.Failures
		if math.Abs(walk.Walker.Inputs[0]) > 0.8 {
			outer++
		}
	}
	// Of a step of 0.4·|v|, that fraction starts near enough to an end. Ten walks are about one independent frame.
	assert.InDelta(t, 0.4*math.Sqrt(2/math.Pi)/2, float64(failures)/walks, 4*math.Sqrt(0.16*10/walks))
	assert.InDelta(t, 0.2, float64(outer)/walks, 4*math.Sqrt(0.16*10/walks))
}
