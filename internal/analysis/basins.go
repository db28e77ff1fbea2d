package analysis

import (
	"math/bits"
	"slices"
)

// basinWeights have a column for each state, from first on, with the weight of all frames that belong to it.
type basinWeights struct {
	totals
	first int
	// profiles has the path of the one that they are cut from, if they are.
	profiles []string
}

// basinsOf is nil if the run cannot tell the basins. Shots decide if there are any: a frame belongs to
// the state that its backward half reached. Otherwise a profile does.
func basinsOf(f *freeEnergies, s *shots) *basinWeights {
	for state := range f.names {
		if s.total(s.basins+state) > 0 {
			return &basinWeights{totals: s.totals, first: s.basins}
		}
	}
	for _, h := range f.histograms {
		if owners := h.watershed(); owners != nil {
			byBlock := newSums(len(f.populations.byBlock), len(f.names))
			for i, owner := range owners {
				for block, weight := range h.weights[i] {
					byBlock[block][owner] += weight
				}
			}
			return &basinWeights{totals: totals{byBlock: byBlock}, profiles: []string{profilePath(h.variable.Name)}}
		}
	}
	return nil
}

// watershed gives each bin to a state, and cuts between two states at the lightest bin. It is nil
// if the variable does not tell the states apart.
func (h *histogram) watershed() (owners []int) {
	var seen []int // the bins that have frames of a state
	for i, states := range h.states {
		if bits.OnesCount64(states) > 1 {
			return nil
		}
		if states != 0 {
			seen = append(seen, i)
		}
	}
	if len(seen) == 0 {
		return nil
	}
	n := len(h.states)
	stateAt := func(i int) int { return bits.TrailingZeros64(h.states[i%n]) }
	owners = make([]int, n)
	for i := range owners {
		owners[i] = stateAt(min(max(i, seen[0]), seen[len(seen)-1]))
	}
	if h.variable.Period > 0 {
		seen = append(seen, seen[0]+n)
	}
	for k := 1; k < len(seen); k++ {
		from, to := seen[k-1], seen[k]
		var weights []float64
		for i := from; i < to; i++ {
			weights = append(weights, orderedSum(h.weights[i%n]))
		}
		cut := from + slices.Index(weights, slices.Min(weights))
		for i := from; i <= to; i++ {
			owners[i%n] = stateAt(from)
			if i > cut {
				owners[i%n] = stateAt(to)
			}
		}
	}
	return owners
}
