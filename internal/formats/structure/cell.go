package structure

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/spex/spex/physics/molecule"
)

const degree = math.Pi / 180

// Cell is a box as crystallographers give it: its edges a, b and c in nm, and its angles α, β and γ in degrees.
type Cell struct{ Edges, Angles [3]float64 }

// CellOf measures a box.
func CellOf(box *molecule.Box) Cell {
	edge := func(i int) r3.Vec { return r3.Vec{X: box[i%3][0], Y: box[i%3][1], Z: box[i%3][2]} }
	var cell Cell
	for i := range 3 {
		cell.Edges[i] = r3.Norm(edge(i))
		cell.Angles[i] = math.Acos(r3.Cos(edge(i+1), edge(i+2))) / degree
	}
	return cell
}

func (c Cell) String() string {
	edges := fmt.Sprintf("%.3f × %.3f × %.3f nm", c.Edges[0], c.Edges[1], c.Edges[2])
	for _, angle := range c.Angles {
		if math.Abs(angle-90) > 0.005 {
			return fmt.Sprintf("%s with angles of %.2f°, %.2f° and %.2f°", edges, c.Angles[0], c.Angles[1], c.Angles[2])
		}
	}
	return edges
}

// Box lays a along x and b in the xy plane. It is nil if the cell has no volume, or has the edges
// of 1 Å that stand for none.
func (c Cell) Box() *molecule.Box {
	cos := func(i int) float64 { return math.Sin((90 - c.Angles[i]) * degree) } // exactly 0 at a right angle
	sinGamma := math.Sqrt(1 - cos(2)*cos(2))
	x := cos(1)
	y := (cos(0) - cos(1)*cos(2)) / sinGamma
	z := math.Sqrt(1 - x*x - y*y)
	return reduced(molecule.Box{
		{c.Edges[0]},
		{c.Edges[1] * cos(2), c.Edges[1] * sinGamma},
		{c.Edges[2] * x, c.Edges[2] * y, c.Edges[2] * z},
	})
}

// reduced is the same lattice in OpenMM's form, in which no vector leans by over half of an earlier one.
// It is nil for vectors that are no box.
func reduced(box molecule.Box) *molecule.Box {
	const smallest, largest = 1.001 * angstrom, 1e6
	for i, vector := range box {
		if !(vector[i] > smallest && math.Abs(vector[0])+math.Abs(vector[1])+math.Abs(vector[2]) < largest) {
			return nil
		}
	}
	for _, pair := range [][2]int{{2, 1}, {2, 0}, {1, 0}} {
		later, earlier := pair[0], pair[1]
		times := math.RoundToEven(box[later][earlier] / box[earlier][earlier])
		for axis := range 3 {
			box[later][axis] -= times * box[earlier][axis]
		}
	}
	return &box
}
