package sampling_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spex/spex/physics/bias"
	"github.com/spex/spex/physics/sampling"
)

func tps(t *testing.T) *sampling.Chain {
	system := line(t)
	return &sampling.Chain{System: system, Ensemble: sampling.Transitions{States: system.States}}
}

func turn(chain *sampling.Chain, old *sampling.Path, move sampling.Move, selection *bias.Bias, draw int) *sampling.Turn {
	return &sampling.Turn{
		Attempt: sampling.Attempt{Chain: *chain, Path: old, Selection: selection},
		Key:     key(draw), Moves: []sampling.Move{move}, Trials: make([]sampling.Trial, 1),
	}
}

func TestShootingPicksByWeightAndAcceptsByTheRatioOfWeights(t *testing.T) {
	interior := []float64{-0.5, 0, 0.5}
	for _, selection := range []*bias.Bias{nil, tilt} {
		var firstVerdicts []sampling.Outcome
		for _, saving := range allSavings {
			chain := tps(t)
			chain.System.CheapSteps = saving.blind
			old := pathOf(t, chain, stateB, -2, -0.5, 0, 0.5, 2)
			engine := &script{backward: []float64{-0.6, -0.9, -2}, forward: []float64{0.3, 0.6, 0.4, 2}, heedsBudgets: saving.earlyStop}
			picked, accepted := map[float64]int{}, map[float64]int{}
			var verdicts []sampling.Outcome
			for draw := range draws {
				move := turn(chain, old, sampling.TwoWay(1), selection, draw)
				engine.drive(t, move)
				point := engine.requests[0].Start.Inputs[0]
				picked[point]++
				verdicts = append(verdicts, move.Trials[0].Outcome)
				if move.Trials[0].Outcome == sampling.Accepted {
					accepted[point]++
					require.Equal(t, []float64{-2, -0.9, -0.6, point, 0.3, 0.6, 0.4, 2}, move.Attempt.Path.Columns[0])
				} else {
					require.Equal(t, sampling.TooHeavy, move.Trials[0].Outcome)
					require.Same(t, old, move.Attempt.Path)
				}
			}
			for _, x := range interior {
				pick := weight(selection, x) / weight(selection, interior...)
				acceptance := weight(selection, interior...) / weight(selection, -0.9, -0.6, x, 0.3, 0.6, 0.4)
				assertProbability(t, pick, picked[x], "picks of %g with %+v", x, saving)
				assertProbability(t, pick*acceptance, accepted[x], "paths through %g with %+v", x, saving)
			}
			if firstVerdicts == nil {
				firstVerdicts = verdicts
			}
			assert.True(t, slices.Equal(firstVerdicts, verdicts), "%+v changes a verdict", saving)
		}
	}
}

func TestHalvesShareTheirVelocitiesButNotTheirNoise(t *testing.T) {
	chain := tps(t)
	engine := &script{backward: []float64{-2}, forward: []float64{2}}
	engine.drive(t, turn(chain, pathOf(t, chain, stateB, -2, 0, 2), sampling.TwoWay(1), tilt, 0))
	require.Len(t, engine.requests, 2)
	first, second := engine.requests[0], engine.requests[1]
	assert.Equal(t, []bool{true, false}, []bool{first.Reversed, second.Reversed})
	assert.Equal(t, first.Thermal, second.Thermal)
	assert.NotEqual(t, first.Noise, second.Noise)
	assert.Nil(t, first.Bias, "paths are unbiased")
}

func TestShootingVerdicts(t *testing.T) {
	old := slices.Concat([]float64{-2}, make([]float64, 20), []float64{2}) // as long as a path may be
	for name, c := range map[string]struct {
		engine script
		want   sampling.Outcome
		path   []float64
	}{
		"a lighter path":        {script{backward: []float64{-2}, forward: []float64{0.5, 2}}, sampling.Accepted, []float64{-2, 0, 0.5, 2}},
		"from B to A is turned": {script{backward: []float64{0.5, 2}, forward: []float64{-2}}, sampling.Accepted, []float64{-2, 0, 0.5, 2}},
		"back to its state":     {script{backward: []float64{-2}, forward: []float64{-2}}, sampling.NotInEnsemble, old},
		"trapped backward":      {script{backward: []float64{0}, forward: []float64{2}}, sampling.TooLong, old},
		"trapped forward":       {script{backward: []float64{-2}, forward: []float64{0}}, sampling.TooLong, old},
		"just long enough":      {script{backward: []float64{-2}, forward: old[2:]}, sampling.Accepted, old},
		"one frame too long":    {script{backward: []float64{-2}, forward: old[1:]}, sampling.TooLong, old},
	} {
		chain := tps(t)
		move := turn(chain, pathOf(t, chain, stateB, old...), sampling.TwoWay(1), nil, 0)
		c.engine.drive(t, move)
		assert.Equal(t, c.want, move.Trials[0].Outcome, name)
		assert.Equal(t, c.path, move.Attempt.Path.Columns[0], name)
	}
}

func TestNegativeSelectionWeightIsAnError(t *testing.T) {
	chain := tps(t)
	engine := &script{backward: []float64{-0.5, -2}, forward: []float64{2}}
	move := turn(chain, pathOf(t, chain, stateB, -2, 0.5, 2), sampling.TwoWay(1), bias.FromWeight(position), 0)
	assert.ErrorContains(t, engine.try(move), "selection must be positive")
}

func TestOneWayKeepsOneSideAndTheFramesVelocity(t *testing.T) {
	for _, selection := range []*bias.Bias{nil, tilt} {
		chain := tps(t)
		chain.KeepVelocities = true
		xs := []float64{-2, -0.5, 0.5, 2}
		old := pathOf(t, chain, stateB, xs...)
		old.Velocities = [][]float64{{10, 11, 12, 13}}
		engine := &script{backward: []float64{0.1, 0.2, 0.3, -3}, forward: []float64{0.6, 0.7, 3}, heedsBudgets: true}
		type choice struct {
			frame    int
			backward bool
		}
		paths := map[choice][]float64{
			{1, true}: {-3, 0.3, 0.2, 0.1, -0.5, 0.5, 2}, {1, false}: {-2, -0.5, 0.6, 0.7, 3},
			{2, true}: {-3, 0.3, 0.2, 0.1, 0.5, 2}, {2, false}: {-2, -0.5, 0.5, 0.6, 0.7, 3},
		}
		accepted := map[choice]int{}
		for draw := range draws {
			move := turn(chain, old, sampling.OneWay(1), selection, draw)
			engine.drive(t, move)
			require.Len(t, engine.requests, 1)
			g := engine.requests[0]
			c := choice{slices.Index(xs, g.Start.Inputs[0]), g.Reversed}
			require.Equal(t, []float64{old.Velocities[0][c.frame]}, g.Velocities)
			if move.Trials[0].Outcome == sampling.Accepted {
				accepted[c]++
				require.Equal(t, paths[c], move.Attempt.Path.Columns[0])
			}
		}
		oldWeight := weight(selection, -0.5, 0.5)
		for c, path := range paths {
			pick := weight(selection, xs[c.frame]) / oldWeight / 2
			assertProbability(t, pick*min(1, oldWeight/weight(selection, path[1:len(path)-1]...)), accepted[c], "%+v", c)
		}
	}
}

func TestMovesGetTheirFractions(t *testing.T) {
	chain := tps(t)
	move := turn(chain, pathOf(t, chain, stateB, -2, 0, 2), sampling.TwoWay(3), nil, 0)
	move.Moves = append(move.Moves, sampling.Reversal(1))
	move.Trials = make([]sampling.Trial, draws)
	(&script{backward: []float64{-2}, forward: []float64{2}}).drive(t, move)
	reversals := 0
	for _, trial := range move.Trials {
		if trial.Kind == sampling.ReversalMove {
			reversals++
			require.Equal(t, sampling.NotInEnsemble, trial.Outcome, "a transition cannot be reversed")
		}
	}
	assertProbability(t, 0.25, reversals)
}
