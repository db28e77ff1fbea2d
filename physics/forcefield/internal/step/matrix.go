package step

import (
	"slices"

	"github.com/spex/spex/physics/internal/lanes"
)

// matrix is small and square, by rows.
type matrix [][]lanes.Single

// factored turns m into L·U, with the inverses of U's diagonal in its place. The matrices of
// constraints are nearly positive definite, so they need no pivots.
func (m matrix) factored() matrix {
	for k := range m {
		m[k][k] = m[k][k].Inverse()
		for i := k + 1; i < len(m); i++ {
			m[i][k] = m[i][k].Mul(m[k][k])
			for j := k + 1; j < len(m); j++ {
				m[i][j] = m[i][j].Sub(m[i][k].Mul(m[k][j]))
			}
		}
	}
	return m
}

// solve returns the x with L·U·x = b, for a factored matrix.
func (m matrix) solve(b []lanes.Single) []lanes.Single {
	x := slices.Clone(b)
	for i := range x {
		for j := range i {
			x[i] = x[i].Sub(m[i][j].Mul(x[j]))
		}
	}
	for i := len(x) - 1; i >= 0; i-- {
		for j := i + 1; j < len(x); j++ {
			x[i] = x[i].Sub(m[i][j].Mul(x[j]))
		}
		x[i] = x[i].Mul(m[i][i])
	}
	return x
}

// sums adds two lists, of which the first may be empty.
func sums(first, second []lanes.Single) []lanes.Single {
	total := slices.Clone(second)
	for k, x := range first {
		total[k] = x.Add(second[k])
	}
	return total
}
