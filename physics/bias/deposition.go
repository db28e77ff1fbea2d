package bias

import (
	"math"
	"slices"

	"github.com/spex/spex/physics/formula"
)

// Laying is the deposition of a cycle's hills or kernels on a snapshot. Its parts may be deposited in
// parallel. Their number depends on the hills and the grid alone, so the result is bitwise reproducible
// however they are distributed.
type Laying struct {
	// Each Gaussian is its centre and then its size.
	gaussians []float64
	width     int
	// grids has one for each part. The first is given, and the others start as zeros of its shape.
	grids []*Bias
	done  []bool
	add   func(to *Bias, gaussian []float64) error
	// finish takes the sum of the grids, or nil without any.
	finish func(sum *Bias) (*Bias, error)
}

// Lay begins the snapshot that follows on the latest. Each hill is its centre and then room for its
// height, which is filled in; a kernel of OPES comes with its weight there. Each walker has
// deposited count of them, these included. Without update, c(t) stays as it is, and so may the bias of OPES.
func (m *Metadynamics) Lay(latest *Bias, hills []float64, count int, update bool) (*Laying, error) {
	return m.Method().deposit(latest, hills, count, update)
}

// Parts may be 0.
func (l *Laying) Parts() int { return len(l.grids) }

// LayPart may be called once for each part, from any goroutines.
func (l *Laying) LayPart(part int) (err error) {
	l.done[part] = true
	if part > 0 {
		if l.grids[part], err = l.grids[0].zeroed(); err != nil {
			return err
		}
	}
	count := len(l.gaussians) / l.width
	first := part * count / len(l.grids)
	end := (part + 1) * count / len(l.grids)
	for gaussian := range slices.Chunk(l.gaussians[first*l.width:end*l.width], l.width) {
		if err := l.add(l.grids[part], gaussian); err != nil {
			return err
		}
	}
	return nil
}

// Finish deposits the remaining parts, and returns the new snapshot.
func (l *Laying) Finish() (*Bias, error) {
	if len(l.grids) == 0 {
		return l.finish(nil)
	}
	for part, done := range l.done {
		if done {
			continue
		}
		if err := l.LayPart(part); err != nil {
			return nil, err
		}
	}
	sum := l.grids[0]
	for _, grid := range l.grids[1:] {
		addTable(sum.Table, grid.Table, 1)
	}
	return l.finish(sum)
}

// newDeposition has one part.
func (m *Metadynamics) newDeposition(grid *Bias, gaussians []float64) *Laying {
	return &Laying{gaussians: gaussians, width: len(m.Axes) + 1, grids: []*Bias{grid}, done: []bool{false}}
}

// divide splits a deposition into more parts, if a cycle has enough Gaussians and summing grids is little work
// compared with depositing them. No grid may grow after that, so it first covers them all.
func (m *Metadynamics) divide(l *Laying, inCycle int, reach []float64) error {
	const minPerPart, maxParts, depositOverSum = 64, 16, 4
	parts := min(inCycle/minPerPart, maxParts)
	if parts < 2 {
		return nil
	}
	if err := m.coverAll(l.grids[0], l.gaussians, reach); err != nil {
		return err
	}
	touched := float64(len(l.gaussians) / l.width)
	for i, axis := range m.Axes {
		touched *= 2 * reach[i] / axis.Spacing
	}
	worthwhile := int(touched) / (depositOverSum * len(l.grids[0].Table))
	for len(l.grids) < min(parts, worthwhile) {
		l.grids = append(l.grids, nil)
		l.done = append(l.done, false)
	}
	return nil
}

// coverAll grows a grid until it holds everything within reach of the Gaussians.
func (m *Metadynamics) coverAll(grid *Bias, gaussians, reach []float64) error {
	n := len(m.Axes)
	var lowest, highest [MaxVariables]float64
	for i := range n {
		low, high := math.Inf(1), math.Inf(-1)
		for j := i; j < len(gaussians); j += n + 1 {
			// Either keeps a NaN, for cover to refuse.
			if x := gaussians[j]; !(x >= low && x <= high) {
				low = min(low, x)
				high = max(high, x)
			}
		}
		lowest[i] = low
		highest[i] = high
	}
	if err := m.cover(grid, lowest[:n], reach); err != nil {
		return err
	}
	return m.cover(grid, highest[:n], reach)
}

// zeroed is a grid of the same shape, with nothing on it.
func (b *Bias) zeroed() (*Bias, error) {
	zeros := &Bias{Form: b.Form, Bindings: formula.Bindings{Parameters: slices.Clone(b.Parameters)}}
	err := allocateGrid(len(b.Table), func() { zeros.Table = make([]float64, len(b.Table)) })
	return zeros, err
}
