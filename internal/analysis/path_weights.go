package analysis

import (
	"github.com/spex/spex/internal/record"
	"github.com/spex/spex/physics/sampling"
)

// scales make the weights 1/m of wire fencing about 1 on average, in each ensemble. Any scales give
// the same probabilities in the end, but without them one path of [0+] would outweigh hundreds of others.
// They come from earlier cycles alone.
type scales struct {
	// sums has the paths that each ensemble has held, and then the sum of each one's weights.
	sums    []float64
	factors []float64
}

func newScales(ensembles int) *scales {
	return &scales{sums: make([]float64, 2*ensembles), factors: make([]float64, ensembles)}
}

func (s *scales) beginCycle() {
	n := len(s.factors)
	for ensemble := range n {
		s.factors[ensemble] = 1
		if weights := s.sums[n+ensemble]; weights > 0 {
			s.factors[ensemble] = s.sums[ensemble] / weights
		}
	}
}

func (s *scales) countPath(ensemble int) { s.sums[ensemble]++ }

// scaled notes a weight, and returns what it counts for.
func (s *scales) scaled(ensemble int, weight float64) float64 {
	s.sums[len(s.factors)+ensemble] += weight
	return weight * s.factors[ensemble]
}

// average adds a held path to the averages. An infinite swap counts it in each ensemble with its
// fraction, which takes the place of the one seat that it had just before.
func (t *pathTally) average(r *record.Record, row []float64, seat *samplerSeat, held record.Held) {
	table := seat.table
	infinite := t.protocol.Samplers[seat.Table].InfiniteSwaps
	// [0+] may lose its path to [0−] before the fractions are taken.
	if infinite && held.LastOwn && seat.Ensemble > 1 {
		return
	}
	if table.scales != nil {
		table.scales.countPath(seat.Ensemble)
	}
	if held.From != held.To {
		row[heldTransitions]++
	}
	if infinite && held.Kind == sampling.SwapMove && seat.Ensemble > 0 {
		r.EachSeat(t.protocol, seat.Seat, func(ensemble int, weight float64) { t.averageIn(row, seat, ensemble, held.Trial, weight) })
	} else {
		t.averageIn(row, seat, seat.Ensemble, held.Trial, held.Weight)
	}
}

func (t *pathTally) averageIn(row []float64, seat *samplerSeat, ensemble int, trial *sampling.Trial, weight float64) {
	table := seat.table
	if trial.From != trial.To && t.protocol.Samplers[seat.Table].TellsOfTransitions(ensemble) {
		t.countTransition(row, trial, weight)
		countLength(table.lengths, trial, weight)
	}
	if table.scales != nil {
		weight = table.scales.scaled(ensemble, weight)
	}
	if table.crossings != nil {
		table.crossings.count(row, ensemble, trial, weight)
	}
}

// FirstShare is that of the first channel among all transitions that the first table has held so far.
func (t *Tally) FirstShare() float64 {
	sums := t.paths.Tables[0].Sums
	var first, all float64
	for _, rows := range sums.Stretches {
		for group := range sums.Groups {
			first += rows[group*sums.Columns+firstChannel]
			all += rows[group*sums.Columns+paths]
		}
	}
	return first / all
}

// warnOfFences is for paths on which wire fencing finds no frame to start from.
func (t *pathTable) warnOfFences(s *Summary) {
	const tolerated = 0.25
	idle := float64(t.outcomes()[sampling.FencingMove][sampling.InsideState]) / t.total(fencings)
	if idle > tolerated {
		s.warn(t.about("%.0f%% of the wire-fencing moves found no frame between the interface and the cap, which makes the sampling slow; "+
			"move the cap away from the interfaces, lower dynamics.stride, or choose a better order parameter", 100*idle))
	}
}
