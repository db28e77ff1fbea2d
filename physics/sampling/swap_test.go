package sampling_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/spex/spex/physics/sampling"
)

// tis has the chains of [0−], [0+], and the interfaces at −0.5 and 0.
func tis(t *testing.T) (chains []*sampling.Chain) {
	system := line(t)
	for _, ensemble := range sampling.NewInterfaceSet(system.States, stateA, position, []float64{-1, -0.5, 0}).Ensembles() {
		chains = append(chains, &sampling.Chain{System: system, Ensemble: ensemble})
	}
	return chains
}

func TestShotMustPassItsInterface(t *testing.T) {
	chain := tis(t)[3]
	old := pathOf(t, chain, stateA, -2, -0.5, 0.1, -0.5, -0.6, -0.7, -2)
	for peak, want := range map[float64]sampling.Outcome{0.2: sampling.Accepted, 0: sampling.NotInEnsemble} {
		e := exchange(chain, old, -0.5, nil, 0)
		(&script{backward: []float64{-2}, forward: []float64{peak, -2}}).drive(t, e)
		assert.Equal(t, want, e.Trial.Outcome, "a peak of %g", peak)
	}
}

func TestSwapTradesIfTheInnerPathPassesTheOuterInterface(t *testing.T) {
	chains := tis(t)
	outer := pathOf(t, chains[3], stateA, -2, 0.5, -2)
	for name, c := range map[string]struct {
		inner  *sampling.Path
		traded bool
	}{
		"short of it":      {pathOf(t, chains[2], stateA, -2, -0.2, -2), false},
		"on it":            {pathOf(t, chains[2], stateA, -2, 0, -2), false},
		"past it":          {pathOf(t, chains[2], stateA, -2, 0.2, -2), true},
		"to another state": {pathOf(t, chains[2], stateB, -2, -0.9, 2), true},
	} {
		swap := &sampling.Swap{Chains: [2]*sampling.Chain{chains[2], chains[3]}, Paths: [2]*sampling.Path{c.inner, outer}}
		(&script{}).drive(t, swap)
		assert.Equal(t, c.traded, swap.Paths == [2]*sampling.Path{outer, c.inner}, name)
		assert.Equal(t, c.traded, swap.Trials[0].Outcome == sampling.Accepted, name)
	}
}

func TestSwapAcrossTheEdgeGrowsBothPathsOrNeither(t *testing.T) {
	chains := tis(t)
	stay, excursion := []float64{-0.7, -1.1, -1.2, -0.8}, []float64{-1.3, -0.9, -1.4}
	for name, c := range map[string]struct {
		stay   []float64
		engine script
		want   sampling.Outcome
		paths  [2][]float64
	}{
		"both grow": {
			stay, script{backward: []float64{-1.5, -0.6}, forward: []float64{0.4, 2}},
			sampling.Accepted, [2][]float64{{-0.6, -1.5, -1.3, -0.9}, {-1.2, -0.8, 0.4, 2}},
		},
		"the stay never ends": {
			stay, script{backward: []float64{-1.5}, forward: []float64{2}}, sampling.TooLong, [2][]float64{stay, excursion},
		},
		"the excursion never ends": {
			stay, script{backward: []float64{-0.6}, forward: []float64{0}}, sampling.TooLong, [2][]float64{stay, excursion},
		},
		"one step leads into B": {
			[]float64{-0.7, -1.1, 2}, script{backward: []float64{-0.6}}, sampling.NotInEnsemble, [2][]float64{{-0.7, -1.1, 2}, excursion},
		},
	} {
		swap := &sampling.Swap{
			Chains: [2]*sampling.Chain{chains[0], chains[1]},
			Paths:  [2]*sampling.Path{pathOf(t, chains[0], 0, c.stay...), pathOf(t, chains[1], stateA, excursion...)},
		}
		c.engine.drive(t, swap)
		for side, path := range swap.Paths {
			assert.Equal(t, c.want, swap.Trials[side].Outcome, name)
			assert.Equal(t, c.paths[side], path.Columns[0], name)
		}
	}
}

func TestNeighboursAgreeOnTheirSwaps(t *testing.T) {
	p := &sampling.Protocol{Samplers: []sampling.SamplerTable{{Count: 1, Ensembles: make([]sampling.Ensemble, 5), Swaps: true}}}
	for cycle, want := range [][]int{{1, -1, 1, -1, 0}, {0, 1, -1, 1, -1}} {
		var steps []int
		for _, seat := range p.Seats() {
			steps = append(steps, p.SwapsWith(seat, cycle))
		}
		assert.Equal(t, want, steps)
	}
}
