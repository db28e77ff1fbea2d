package analysis

import (
	"fmt"
	"slices"

	"github.com/spex/spex/internal/record"
	"github.com/spex/spex/physics/sampling"
)

// hillTally follows how the hills shrink, or with OPES how the weights of the kernels level off.
type hillTally struct {
	// Sums has two columns for each table: the heights over the first, and their number.
	Sums     *ledger
	protocol *sampling.Protocol
}

func newHillTally(p *sampling.Protocol) *hillTally {
	return &hillTally{newLedger(1, 2*max(len(p.Walkers), 1)), p}
}

func (t *hillTally) add(r *record.Record, stretch int) {
	row := t.Sums.rows(stretch)
	for table, hills := range r.Hills {
		if hills == nil {
			continue
		}
		walkers := &t.protocol.Walkers[table]
		axes := len(walkers.Metadynamics.Axes)
		total := 0.0
		for i := axes; i < len(hills); i += axes + 1 {
			total += hills[i]
		}
		row[2*table] += total / walkers.BiasTraits().UnitSize
		row[2*table+1] += float64(t.protocol.HillsIn(table, int(*r.Cycle)) * walkers.Count)
	}
}

// meanHeight is over the first, and NaN without hills.
func meanHeight(stretches sums, table int) float64 {
	return stretches.total(2*table) / stretches.total(2*table+1)
}

// timeSeries is the mean height against the cycle.
func (t *hillTally) timeSeries(table int, time timeline) (timeSeries Curve) {
	const mostPoints = 64
	start := 0
	for some := range slices.Chunk(t.Sums.Stretches, ceilDivide(len(t.Sums.Stretches), mostPoints)) {
		end := min(start+len(some)*time.Span, time.Cycles)
		if height := meanHeight(some, table); finite(height) != nil {
			timeSeries = append(timeSeries, ProfilePoint{At: float64(start+end) / 2, Value: height})
		}
		start = end
	}
	return timeSeries
}

// lateHeight is the mean in the last quarter of the run.
func (t *hillTally) lateHeight(table int) float64 {
	return meanHeight(t.Sums.Stretches[len(t.Sums.Stretches)*3/4:], table)
}

func (t *hillTally) warn(s *Summary) {
	const settled = 0.2
	for table, walkers := range t.protocol.Walkers {
		if height := t.lateHeight(table); walkers.BiasTraits().Decays && height > settled {
			s.warn(fmt.Sprintf("walkers.%d: the bias is still growing, with hills at %.0f%% of their initial height, "+
				"so free energies and rates may drift; run more cycles or more walkers, or lower bias_factor", table, 100*height))
		}
	}
}
