package sampling

import (
	"math/bits"

	"github.com/spex/spex/physics/bias"
)

// Merge returns the snapshot that follows on the latest one, given the hills of a table's
// walkers in a cycle. Each hill is its centre, then room for its height, which Merge fills in.
// Hills are added in order, so that each is tempered by all those before it.
func (p *Protocol) Merge(table, cycle int, latest *bias.Bias, hills []float64) (*bias.Bias, error) {
	count := p.HillsIn(table, cycle) * p.Walkers[table].Count
	if count == 0 {
		clear(hills)
		return latest, nil
	}
	m := p.Walkers[table].Metadynamics
	n := len(m.Axes)
	next, err := latest.CloneWithinBudget()
	if err != nil {
		return nil, err
	}
	for range count {
		height, err := m.Deposit(next, hills[:n])
		if err != nil {
			return nil, err
		}
		hills[n] = height
		hills = hills[n+1:]
	}
	clear(hills)
	if offsetIsDue(cycle*p.Steps/m.Pace, (cycle+1)*p.Steps/m.Pace) {
		m.UpdateOffset(next)
	}
	return next, nil
}

// offsetIsDue takes the number of a walker's hills before and after a cycle. c(t) takes a pass over
// the grid and grows with the logarithm of time, so it is renewed 32 times for each doubling.
// A stale value costs a little precision, and no accuracy.
func offsetIsDue(before, after int) bool {
	coarse := max(0, bits.Len(uint(after))-6)
	return before>>coarse != after>>coarse
}
