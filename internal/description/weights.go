package description

import (
	"math"
	"slices"

	"github.com/spex/spex/internal/record"
	"github.com/spex/spex/physics/sampling"
)

// This file says which frames count in a run's averages, and with what weight. The results and the exports share it.

// Span is the number of cycles that a run of some length sums as one stretch: 1, 2, 10, 20, 100 and so on, so that a
// round fraction of a round number of cycles ends with a stretch.
func Span(cycles int) int {
	const maxStretches = 640
	for power := 1; ; power *= 10 {
		for _, span := range []int{power, 2 * power} {
			if cycles <= maxStretches*span {
				return span
			}
		}
	}
}

// Discarded is a fraction of a run's cycles, rounded down to whole stretches.
func Discarded(fraction float64, cycles int) int {
	return int(fraction*float64(cycles)) / Span(cycles) * Span(cycles)
}

// FrameWeight is the equilibrium weight of the frame of a walker of some table: 1/w = exp((V − c(t))/kT), after
// Tiwary and Parrinello, J. Phys. Chem. B 119, 736 (2015).
func FrameWeight(r *record.Record, walker, table int) float64 {
	return math.Exp(-r.LogWeights[walker] - r.Offsets[table])
}

// CoveringTables picks the tables of walkers that can be trusted to cover all states, so that 1/w
// alone makes their frames an equilibrium sample: those with hills; or else one with a fixed
// bias, if no other has a bias; or else, if none has, all.
func CoveringTables(p *sampling.Protocol) []bool {
	withHills := make([]bool, len(p.Walkers))
	biased := 0
	for t, table := range p.Walkers {
		withHills[t] = table.Bias != nil && !HasFixedBias(table)
		if table.Bias != nil || len(table.Windows) > 0 {
			biased++
		}
	}
	if slices.Contains(withHills, true) || biased > 1 {
		return withHills
	}
	counted := make([]bool, len(p.Walkers))
	for t, table := range p.Walkers {
		counted[t] = table.Bias != nil || biased == 0
	}
	return counted
}

// HasFixedBias reports whether a table's bias is a formula, and has no grid.
func HasFixedBias(table sampling.WalkerTable) bool {
	return table.Bias != nil && len(table.Bias.Form.Axes) == 0
}
