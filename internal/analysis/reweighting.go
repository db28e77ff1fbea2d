package analysis

import (
	"math"
	"slices"

	"github.com/spex/spex/internal/record"
	"github.com/spex/spex/physics/sampling"
)

// reweighter gives the equilibrium weight of each walker's frame: 1/w = exp((V − c(t))/kT), after
// Tiwary and Parrinello, J. Phys. Chem. B 119, 736 (2015).
type reweighter struct {
	tableOf []int
	// counted says of each table whether it covers all states; walkers are those of such tables.
	counted []bool
	walkers []int
	weights []float64
}

func newReweighter(p *sampling.Protocol) *reweighter {
	w := &reweighter{tableOf: p.WalkerTables(), counted: coveringTables(p)}
	w.weights = make([]float64, len(w.tableOf))
	for walker, table := range w.tableOf {
		if w.counted[table] {
			w.walkers = append(w.walkers, walker)
		}
	}
	return w
}

// of is 0 for the walkers that do not count, and valid until the next call.
func (w *reweighter) of(r *record.Record) []float64 {
	for _, walker := range w.walkers {
		w.weights[walker] = math.Exp(-r.LogWeights[walker] - r.Offsets[w.tableOf[walker]])
	}
	return w.weights
}

// coveringTables picks the tables of walkers that can be trusted to cover all states, so that 1/w
// alone makes their frames an equilibrium sample: those with hills; or else one with a fixed
// bias, if no other has a bias; or else, if none has, all.
func coveringTables(p *sampling.Protocol) []bool {
	withHills := make([]bool, len(p.Walkers))
	biased := 0
	for t, table := range p.Walkers {
		withHills[t] = table.Bias != nil && !isFixed(table)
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

func isFixed(table sampling.WalkerTable) bool {
	return table.Bias != nil && len(table.Bias.Form.Axes) == 0
}
