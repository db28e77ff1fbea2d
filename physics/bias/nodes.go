package bias

import "slices"

// Nodes returns a grid bias's values at its nodes, the first variable running fastest, with the
// first node and the number of nodes along each axis. A periodic axis runs from 0 to the period,
// both included, and then on for overlap nodes at each end.
func (b *Bias) Nodes(overlap int) (firsts, sizes []int, values []float64) {
	e := b.extents()
	values = b.Table
	inner := 1
	for i, axis := range b.Form.Axes {
		old := e[i]
		period := axis.nodesInPeriod()
		if period > 0 {
			e[i] = extent{first: -overlap, size: period + 1 + 2*overlap}
		}
		outer := len(values) / (inner * old.size)
		next := make([]float64, inner*e[i].size*outer)
		for o := range outer {
			for k := range e[i].size {
				centre := k
				if period > 0 {
					centre = ((e[i].first+k)%period+period)%period - old.first
				} else if k == 0 || k == old.size-1 {
					continue // an open axis ends in zeros
				}
				out := next[(o*e[i].size+k)*inner:][:inner]
				in := values[(o*old.size+centre-1)*inner:]
				for j := range out {
					out[j] = (in[j] + 4*in[inner+j] + in[2*inner+j]) / 6
				}
			}
		}
		firsts = append(firsts, e[i].first)
		sizes = append(sizes, e[i].size)
		values = next
		inner *= e[i].size
	}
	return firsts, sizes, values
}

// Interpolate returns the bias that follows a smooth function, which is zero outside the box from
// low to high. sample gives its values at the nodes, laid out as by Nodes.
func (m *Metadynamics) Interpolate(low, high []float64, sample func(firsts, sizes []int) []float64) (*Bias, error) {
	const passes = 3
	b := m.Empty()
	centre := make([]float64, len(m.Axes))
	reach := make([]float64, len(m.Axes))
	for i, axis := range m.Axes {
		centre[i] = (low[i] + high[i]) / 2
		reach[i] = (high[i]-low[i])/2 + passes*axis.Spacing
	}
	if err := m.cover(b, centre, reach); err != nil {
		return nil, err
	}
	var firsts, sizes []int
	extents := b.extents()
	for _, e := range extents[:len(m.Axes)] {
		firsts = append(firsts, e.first)
		sizes = append(sizes, e.size)
	}
	b.Table = sample(firsts, sizes)
	stride := 1
	for i, axis := range m.Axes {
		toCoefficients(b.Table, stride, sizes[i], axis.nodesInPeriod(), passes)
		stride *= sizes[i]
	}
	return b, nil
}

// toCoefficients turns values along one axis into B-spline coefficients, by iterating on
// value = coefficient + (its second difference)/6.
func toCoefficients(table []float64, stride, size, period, passes int) {
	values := slices.Clone(table)
	previous := make([]float64, len(table))
	for range passes {
		copy(previous, table)
		for node := range table {
			k := node / stride % size
			beside := func(step int) float64 {
				if k+step < 0 || k+step >= size {
					step *= 1 - period // round the other way; on an open axis it is zero anyway
				}
				if k+step < 0 || k+step >= size {
					return 0
				}
				return previous[node+step*stride]
			}
			table[node] = values[node] - (beside(-1)-2*previous[node]+beside(1))/6
		}
	}
}
