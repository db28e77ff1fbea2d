package analysis

import (
	"github.com/spex/spex/internal/description"
	"github.com/spex/spex/internal/record"
	"github.com/spex/spex/physics/sampling"
)

// reweighter gives the equilibrium weight of each walker's frame.
type reweighter struct {
	tableOf []int
	// counted says of each table whether it covers all states; walkers are those of such tables.
	counted []bool
	walkers []int
	weights []float64
}

func newReweighter(p *sampling.Protocol) *reweighter {
	w := &reweighter{tableOf: p.WalkerTables(), counted: description.CoveringTables(p)}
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
		w.weights[walker] = description.FrameWeight(r, walker, w.tableOf[walker])
	}
	return w.weights
}
