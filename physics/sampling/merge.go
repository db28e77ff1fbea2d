package sampling

import (
	"math/bits"

	"github.com/spex/spex/physics/bias"
)

// Merge returns the snapshot that follows on the latest one, given the hills of a table's
// walkers in a cycle. Each hill is its centre, then room for its height, which Merge fills in.
// A kernel of OPES comes with its weight in that place.
func (p *Protocol) Merge(table, cycle int, latest *bias.Bias, hills []float64) (*bias.Bias, error) {
	deposition, err := p.BeginMerge(table, cycle, latest, hills)
	if deposition == nil || err != nil {
		return latest, err
	}
	return deposition.Finish()
}

// BeginMerge is Merge for a caller that shares out the work. It returns nil if there are no hills.
func (p *Protocol) BeginMerge(table, cycle int, latest *bias.Bias, hills []float64) (*bias.Laying, error) {
	count := p.HillsIn(table, cycle) * p.Walkers[table].Count
	if count == 0 {
		clear(hills)
		return nil, nil
	}
	m := p.Walkers[table].Metadynamics
	used := count * (len(m.Axes) + 1)
	clear(hills[used:])
	deposited := (cycle + 1) * p.Steps / m.Pace
	return m.Lay(latest, hills[:used], deposited, renewalIsDue(cycle*p.Steps/m.Pace, deposited))
}

// renewalIsDue takes the number of a walker's hills before and after a cycle. c(t), and the bias of
// OPES, take a pass over the grid and change with the logarithm of time, so they are renewed 32
// times for each doubling. A stale value costs a little precision, and no accuracy.
func renewalIsDue(before, after int) bool {
	coarse := max(0, bits.Len(uint(after))-6)
	return before>>coarse != after>>coarse
}
