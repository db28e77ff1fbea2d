package analysis

import (
	"math"
	"slices"

	"github.com/spex/spex/internal/description"
	"github.com/spex/spex/internal/record"
	"github.com/spex/spex/physics/bias"
	"github.com/spex/spex/physics/formula"
)

// MBAR weighs each frame under each bias, so it takes an even sample of this size.
const maxWindowFrames, maxWindowNumbers = 400_000, 8_000_000

// windowTally joins umbrella windows and fixed biases by MBAR.
type windowTally struct {
	sim    *description.Run
	blocks int
	pureGo bool
	biases []*bias.Bias
	// biasOf has that of each walker in the sample.
	biasOf []int
	frameSample
	// Of each frame.
	origin, block []int32

	// Once summarized.
	sums    *freeEnergyTally
	weights []float64
}

// newWindowTally is nil if there are no such biases.
func newWindowTally(sim *description.Run, cycles, blocks int, pureGo bool) *windowTally {
	t, first := &windowTally{sim: sim, blocks: blocks, pureGo: pureGo}, 0
	for _, table := range sim.Protocol.Walkers {
		biases := table.Windows
		if isFixed(table) {
			biases = []*bias.Bias{table.Bias}
		}
		for i := 0; i < table.Count && len(biases) > 0; i++ {
			t.walkers, t.biasOf = append(t.walkers, first+i), append(t.biasOf, len(t.biases)+i%len(biases))
		}
		t.biases, first = append(t.biases, biases...), first+table.Count
	}
	if len(t.biases) == 0 {
		return nil
	}
	t.plan(len(sim.Inputs), cycles, min(maxWindowFrames, maxWindowNumbers/(len(t.biases)+len(sim.Inputs))))
	return t
}

func (t *windowTally) add(r *record.Record, block int) {
	t.take(r, func(i int) { t.origin, t.block = append(t.origin, int32(t.biasOf[i])), append(t.block, int32(block)) })
}

func (t *windowTally) summarize() (FreeEnergies, []string) {
	sums := newFreeEnergyTally(t.sim, t.blocks, len(t.origin), t.pureGo)
	m := t.solve()
	weights := m.weights()
	for first := 0; first < len(weights); {
		end, _ := slices.BinarySearch(t.block, t.block[first]+1)
		sums.add(t.columns, first, weights[first:end], int(t.block[first]))
		first = end
	}
	shifts, joined := m.shifts(t.origin, t.block, t.blocks)
	t.propagate(sums, m, weights, shifts)
	t.sums, t.weights = sums, weights
	f, warnings := sums.summarize()
	if !joined {
		warnings = append(warnings, "they do not all overlap, so their free energies cannot be joined; add windows in the gaps, or soften the springs")
	}
	return f, warnings
}

func (t *windowTally) solve() *mbar {
	logWeights := newSums(len(t.biases), len(t.origin))
	evaluator := formula.Evaluator{PureGo: t.pureGo}
	for k, b := range t.biases {
		b.LogWeights(&evaluator, t.columns, 0, logWeights[k])
	}
	return solveMBAR(logWeights, t.origin)
}

// propagate adds to each block's sums what that block does to them through the windows' free
// energies. The totals stay as they are, and the errors then include that of the join.
func (t *windowTally) propagate(tally *freeEnergyTally, m *mbar, weights []float64, shifts sums) {
	// The derivatives of each total, which is known by the place of its first block.
	type total struct {
		blocks      func(int) *float64
		derivatives []float64
	}
	var totals []*total
	known := map[*float64]*total{}
	var shares []float64
	note := func(blocks func(int) *float64, weight float64) {
		sum := known[blocks(0)]
		if sum == nil {
			sum = &total{blocks, make([]float64, len(t.biases))}
			known[blocks(0)], totals = sum, append(totals, sum)
		}
		for k, share := range shares {
			sum.derivatives[k] -= weight * share
		}
	}
	tally.evaluate(t.columns, 0, len(weights))
	for n, weight := range weights {
		shares, _ = m.shares(n, shares)
		for _, column := range []int{0, 2 + int(tally.results[0][n])} {
			note(func(b int) *float64 { return &tally.populations[b][column] }, weight)
		}
		for i, profile := range tally.profiles {
			profile.endPilot()
			if value := tally.results[1+i][n]; weight > 0 && math.Abs(value) < largestValue {
				if bin := profile.binAt(value); bin != nil {
					blocks := bin.weights
					note(func(b int) *float64 { return &blocks[b] }, weight)
				}
			}
		}
	}
	for _, sum := range totals {
		for b, shift := range shifts {
			for k, derivative := range sum.derivatives {
				*sum.blocks(b) += derivative * shift[k]
			}
		}
	}
}
