package variables

import (
	"math"
	"slices"

	"github.com/spex/spex/physics/forcefield/internal/terms"
	"github.com/spex/spex/physics/formula"
)

// support is how many nodes shape a cubic B-spline at a point.
const support = 4

// mapCoefficients are those of the B-spline through a map's energies. OpenMM's patches take their
// derivatives from periodic splines, so they are the same function. The table starts a node before
// the first, and runs on for two after the last.
func mapCoefficients(m terms.Map) (table []float64) {
	// c = (6·energy − both neighbours)/4 halves its error in each pass.
	const passes = 60
	at := func(c []float64, i, j int) float64 { return c[(j+m.Size)%m.Size*m.Size+(i+m.Size)%m.Size] }
	values := m.Energies
	for _, along := range [][2]int{{1, 0}, {0, 1}} {
		c := slices.Clone(values)
		for range passes {
			for node := range c {
				i, j := node%m.Size, node/m.Size
				neighbours := at(c, i-along[0], j-along[1]) + at(c, i+along[0], j+along[1])
				c[node] = (float64(6*values[node]) - neighbours) / 4
			}
		}
		values = c
	}
	for j := -1; j < m.Size+2; j++ {
		for i := -1; i < m.Size+2; i++ {
			table = append(table, at(values, i, j))
		}
	}
	return table
}

// mapEnergy is the spline of two torsions whose coefficients start at an entry of the table.
func mapEnergy(size, firstEntry int, torsions [2]*formula.Formula) *formula.Formula {
	var cells [2]*formula.Formula
	var weights [2][support]*formula.Formula
	for axis, torsion := range torsions {
		place := torsion.Scale(float64(size) / (2 * math.Pi))
		cell := formula.Call("floor", place)
		weights[axis] = basis(place.Sub(cell))
		negative := formula.Call("step", number(-0.5).Sub(cell))
		cells[axis] = cell.Add(negative.Scale(float64(size)))
	}
	width := size + support - 1
	corner := cells[0].Add(cells[1].Scale(float64(width)))
	energy := number(0)
	for j, rowWeight := range weights[1] {
		row := number(0)
		for i, coefficient := range formula.Lookup(corner.Add(number(float64(firstEntry + j*width)))) {
			row = row.Add(weights[0][i].Mul(coefficient))
		}
		energy = energy.Add(rowWeight.Mul(row))
	}
	return energy
}

// basis is the four cubic B-splines at the fraction t of a cell.
func basis(t *formula.Formula) [support]*formula.Formula {
	outer := func(t *formula.Formula) *formula.Formula { return power(t, 3).Scale(1.0 / 6) }
	inner := func(t *formula.Formula) *formula.Formula {
		return power(t, 3).Scale(0.5).Sub(power(t, 2)).Add(number(2.0 / 3))
	}
	rest := number(1).Sub(t)
	return [support]*formula.Formula{outer(rest), inner(t), inner(rest), outer(t)}
}
