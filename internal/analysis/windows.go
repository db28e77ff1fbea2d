package analysis

import (
	"cmp"
	"context"
	"math"

	"github.com/spex/spex/internal/description"
	"github.com/spex/spex/physics/bias"
)

// MBAR weighs each frame under each bias, so it takes an even sample of at most this size.
const maxWindowFrames, maxWindowNumbers = 900_000, 16_000_000

// windowTally keeps the frames of umbrella windows and fixed biases, for MBAR to join.
type windowTally struct {
	Sample *frameSample

	sim      *description.Run
	features []feature
	biases   []*bias.Bias
	// biasOf has that of each walker in the sample.
	biasOf []int
}

// newWindowTally is nil if there are no such biases.
func newWindowTally(sim *description.Run, features []feature) *windowTally {
	t := &windowTally{sim: sim, features: features}
	var walkers []int
	first := 0
	for _, table := range sim.Protocol.Walkers {
		biases := table.Windows
		if description.HasFixedBias(table) {
			biases = []*bias.Bias{table.Bias}
		}
		for i := 0; i < table.Count && len(biases) > 0; i++ {
			walkers = append(walkers, first+i)
			t.biasOf = append(t.biasOf, len(t.biases)+i%len(biases))
		}
		t.biases = append(t.biases, biases...)
		first += table.Count
	}
	if len(t.biases) == 0 {
		return nil
	}
	most := min(maxWindowFrames, maxWindowNumbers/(len(t.biases)+len(sim.Inputs)))
	t.Sample = newFrameSample(walkers, len(sim.Inputs), most)
	return t
}

// joinedWindows is MBAR's result for the kept cycles.
type joinedWindows struct {
	*freeEnergies
	// sample has the weights of equilibrium.
	sample *frameSample
	// flaw is a sentence on what speaks against the join, or empty.
	flaw string
	ends []openEnd
}

func (t *windowTally) join(ctx context.Context, k kept, tell func(string)) (*joinedWindows, error) {
	sample := t.Sample.within(k)
	logWeights := newSums(len(t.biases), len(sample.Cycles))
	evaluator := t.sim.Evaluator()
	for i, b := range t.biases {
		b.LogWeights(evaluator, sample.Columns, 0, logWeights[i])
	}
	m, err := solveMBAR(ctx, logWeights, pick(t.biasOf, sample.Sources), tell)
	if err != nil {
		return nil, err
	}
	tell("estimating the errors of the umbrella windows")
	if sample.Weights, err = m.weights(ctx); err != nil {
		return nil, err
	}
	tally := newFreeEnergyTally(t.sim, 1)
	tally.evaluate(sample.Columns)
	var blockOf []int
	for n, cycle := range sample.Cycles {
		tally.add([]int{n}, sample.Weights, cycle, k.Span)
		blockOf = append(blockOf, k.blockOf(cycle))
	}
	j := &joinedWindows{freeEnergies: tally.over(k), sample: sample, ends: openEnds(t.sim, sample, tally.results[0])}
	if err := j.propagate(ctx, m, tally.results, blockOf); err != nil {
		return nil, err
	}
	sharpest := sharpestOf(t.sim, sample, func(source int) *bias.Bias { return t.biases[t.biasOf[source]] })
	j.flaw = cmp.Or(sharpest.flaw(t.sim.Protocol), joinFlaw(ctx, t.sim, t.features, m, sample, blockOf))
	return j, context.Cause(ctx)
}

// propagate adds to each block's sums what that block does to them through the windows' free
// energies. The totals stay as they are, and the errors then include that of the join.
// Results are the state of each frame, and its value in each histogram.
func (j *joinedWindows) propagate(ctx context.Context, m *mbar, results [][]float64, blockOf []int) error {
	// The derivatives of each total by each f: ∂(Σ weight)/∂f_k = −Σ weight·share_k.
	populations := j.populations.byBlock
	ofPopulations := newSums(len(populations[0]), len(m.counts))
	var ofBins []sums
	for _, h := range j.histograms {
		ofBins = append(ofBins, newSums(len(h.weights), len(m.counts)))
	}
	err := m.eachFrame(ctx, func(n int, fractions []fraction, _ float64) {
		note := func(derivatives []float64) {
			for _, s := range fractions {
				derivatives[s.bias] -= j.sample.Weights[n] * s.probability
			}
		}
		note(ofPopulations[allFrames])
		if state := int(results[0][n]); state >= 0 {
			note(ofPopulations[stateColumn(state)])
		}
		for i, h := range j.histograms {
			value := results[1+i][n]
			if place := h.placeOf(value); math.Abs(value) < largestValue && place >= 0 && place < len(h.weights) {
				note(ofBins[i][place])
			}
		}
	})
	if err != nil {
		return err
	}
	shifts, err := m.shifts(ctx, blockOf, len(populations))
	for block, shift := range shifts {
		for column, derivatives := range ofPopulations {
			populations[block][column] += dot(derivatives, shift)
		}
		for i, h := range j.histograms {
			for place, derivatives := range ofBins[i] {
				h.weights[place][block] += dot(derivatives, shift)
			}
		}
	}
	return err
}

func dot(a, b []float64) (sum float64) {
	for i, x := range a {
		sum += x * b[i]
	}
	return sum
}

func (j *joinedWindows) doubt(s *Summary) {
	const prefix = mbarPrefix
	for state, name := range j.names {
		if state != j.reference {
			s.doubt(j.flaw, prefix+statePath(name))
		}
	}
	for _, h := range j.histograms {
		s.doubt(j.flaw, prefix+profilePath(h.variable.Name))
	}
	j.freeEnergies.doubt(s, prefix)
}
