package sampling_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spex/spex/physics/bias"
	"github.com/spex/spex/physics/sampling"
)

// fenced has the chains of [0−], [0+], and the interfaces at −0.5 and 0.
func fenced(t *testing.T, capAt float64) (chains []*sampling.Chain) {
	system := line(t)
	set := sampling.NewInterfaceSet(system.States, stateA, position, []float64{-1, -0.5, 0})
	set.Fence(capAt)
	for _, ensemble := range set.Ensembles() {
		chains = append(chains, &sampling.Chain{System: system, Ensemble: ensemble})
	}
	return chains
}

func TestMultiplicityCountsTheFramesOfStretches(t *testing.T) {
	for name, c := range map[string]struct {
		capAt  float64
		last   int
		frames []float64
		want   uint32
	}{
		"two stretches":           {math.NaN(), stateA, []float64{-2, -0.4, 0.9, -0.6, 0.2, -2}, 3},
		"on the interface":        {math.NaN(), stateA, []float64{-2, -0.5, -0.4, -2}, 1},
		"a transition":            {math.NaN(), stateB, []float64{-2, -0.6, 0, 0.9, 2}, 4},
		"a dip from the cap":      {0.5, stateA, []float64{-2, 0, 0.6, 0.4, 0.3, 0.6, 0.5, 0, -2}, 3},
		"from the cap into B":     {0.5, stateB, []float64{-2, 0, 0.6, 0.4, 2}, 2},
		"over the fence and back": {0.5, stateA, []float64{-2, -0.7, 0.6, -0.7, -2}, 1},
		"round the fence into B":  {math.NaN(), stateB, []float64{-2, -0.7, -0.6, 2}, 4},
	} {
		chains := fenced(t, c.capAt)
		path := pathOf(t, chains[1], c.last, c.frames...)
		assert.Equal(t, c.want, sampling.Multiplicity(chains[2].Ensemble, path), name)
		assert.Equal(t, uint32(1), sampling.Multiplicity(chains[1].Ensemble, path), name)
	}
}

func turnOf(chain *sampling.Chain, path *sampling.Path, move sampling.Move, draw int) *sampling.Turn {
	return &sampling.Turn{
		Attempt: sampling.Attempt{Chain: *chain, Path: path}, Key: key(draw), Moves: []sampling.Move{move}, Trials: make([]sampling.Trial, 1),
	}
}

func TestWireFencingGrowsAndTurnsItsLastStretch(t *testing.T) {
	old := []float64{-2, -0.7, 0.25, -0.7, -2}
	for name, c := range map[string]struct {
		engine script
		want   sampling.Outcome
		path   []float64
	}{
		"both ends grow": {script{backward: []float64{-0.6, -2}, forward: []float64{0.6, 2}}, sampling.Accepted, []float64{-2, -0.6, -0.6, 0.25, 0.6, 0.6, 2}},
		"from B to A":    {script{backward: []float64{0.3, 2}, forward: []float64{-0.6, -2}}, sampling.Accepted, []float64{-2, -0.6, -0.6, 0.25, 0.3, 2}},
		"within states":  {script{backward: []float64{-2}, forward: []float64{0.1, -3}}, sampling.Accepted, []float64{-2, 0.25, 0.1, -3}},
		"cap to cap":     {script{backward: []float64{0.6, -2}, forward: []float64{0.6, -2}}, sampling.NotInEnsemble, old},
		"from B to B":    {script{backward: []float64{-0.6, 2}, forward: []float64{2}}, sampling.NotInEnsemble, old},
		"endless jump":   {script{backward: []float64{-2}, forward: []float64{0}}, sampling.TooLong, old},
		"endless growth": {script{backward: []float64{-2}, forward: []float64{0.6}}, sampling.TooLong, old},
	} {
		chain := fenced(t, 0.5)[2]
		turn := turnOf(chain, pathOf(t, chain, stateA, old...), sampling.WireFencing(1, 1), 0)
		c.engine.drive(t, turn)
		assert.Equal(t, c.want, turn.Trials[0].Outcome, name)
		assert.Equal(t, c.path, turn.Attempt.Path.Columns[0], name)
	}
}

func TestWireFencingStartsEvenlyFromTheFramesThatCount(t *testing.T) {
	chain := fenced(t, 0.5)[2]
	old := pathOf(t, chain, stateA, -2, -0.1, -0.7, 0.1, 0.2, 0.6, 0.3, 0.6, -2)
	engine := &script{backward: []float64{2}, forward: []float64{2}}
	starts := map[float64]int{}
	for draw := range draws {
		engine.drive(t, turnOf(chain, old, sampling.WireFencing(1, 3), draw))
		require.Len(t, engine.requests, 6)
		starts[engine.requests[0].Start.Inputs[0]]++
	}
	require.Len(t, starts, 3)
	for _, x := range []float64{-0.1, 0.1, 0.2} {
		assertProbability(t, 1.0/3, starts[x], x)
	}
}

func TestOtherMovesHeedTheMultiplicities(t *testing.T) {
	chains := fenced(t, math.NaN())
	// In the ensembles of −0.5 and of 0, m is 4 and 1 for the first, and 6 and 6 for the second.
	low := pathOf(t, chains[3], stateA, -2, -0.2, -0.1, 0.1, -0.3, -2)
	high := pathOf(t, chains[3], stateB, -2, 0.1, 0.2, 0.3, 2)
	engine := &script{backward: []float64{-2}, forward: []float64{-0.7, -0.7, -0.7, -2}}
	var swapped, shot int
	exchanged := map[*bias.Bias]int{}
	for draw := range draws {
		swap := &sampling.Swap{Chains: [2]*sampling.Chain(chains[2:]), Paths: [2]*sampling.Path{low, high}, Key: key(draw)}
		engine.drive(t, swap)
		if swap.Paths[0] == high {
			swapped++
		}
		turn := turnOf(chains[3], high, sampling.TwoWay(1), draw)
		engine.drive(t, turn)
		if turn.Attempt.Path != high {
			shot++
		}
		for _, b := range []*bias.Bias{nil, tilt} {
			e := exchange(chains[3], high, 0.4, b, draw)
			engine.drive(t, e)
			if e.Path != nil {
				exchanged[b]++
			}
		}
	}
	assertProbability(t, 6.0*1/(4*6), swapped, "swap")
	assertProbability(t, 3.0/4*1/6, shot, "shot")
	for _, b := range []*bias.Bias{nil, tilt} {
		assertProbability(t, weight(b, 0.1, 0.2, 0.3)/weight(b, 0.4, -0.7, -0.7, -0.7)/6, exchanged[b], "exchange")
	}
}
