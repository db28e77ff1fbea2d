package molecule

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// Box is the three periodic vectors in OpenMM's reduced form.
type Box [3][3]float64

func vector(v [3]float64) r3.Vec { return r3.Vec{X: v[0], Y: v[1], Z: v[2]} }

func components(v r3.Vec) [3]float64 { return [3]float64{v.X, v.Y, v.Z} }

// wrap takes one axis after the other, as OpenMM does. That leaves d in the brick whose edges are
// the box's diagonal entries, where it is the nearest image if it is shorter than SureRange.
func (b *Box) wrap(d r3.Vec) r3.Vec {
	for axis := 2; axis >= 0; axis-- {
		turns := math.Round(components(d)[axis] / b[axis][axis])
		d = r3.Sub(d, r3.Scale(turns, vector(b[axis])))
	}
	return d
}

// SureRange is the length up to which wrapping one axis after the other finds the nearest image.
func (b *Box) SureRange() float64 { return min(b[0][0], b[1][1], b[2][2]) / 2 }

// Shortcuts lists the lattice vectors v, one of each pair ±v, that can shorten a vector d which has
// been wrapped one axis after the other. A rectangular box has none.
//
// |d − v| < |d| means 2·d·v > |v|². In a brick with the edges h, the most that 2·d·v gets is Σ h·|v|.
func (b *Box) Shortcuts() (shortcuts [][3]float64) {
	edges := r3.Vec{X: b[0][0], Y: b[1][1], Z: b[2][2]}
	// Along one axis, h·|v| − v² is at most h²/4. So along no axis is v longer than this.
	reach := func(edge float64) float64 { return (edge + r3.Norm(edges)) / 2 }
	along := func(axis int, from r3.Vec) (points []r3.Vec) {
		edge, offset := b[axis][axis], components(from)[axis]
		for n := math.Ceil((-reach(edge) - offset) / edge); n*edge+offset <= reach(edge); n++ {
			points = append(points, r3.Add(from, r3.Scale(n, vector(b[axis]))))
		}
		return points
	}
	for _, plane := range along(2, r3.Vec{}) {
		for _, row := range along(1, plane) {
			for _, v := range along(0, row) {
				firstOfPair := v.Z > 0 || v.Z == 0 && v.Y > 0
				most := edges.X*math.Abs(v.X) + edges.Y*math.Abs(v.Y) + edges.Z*math.Abs(v.Z)
				if firstOfPair && most > r3.Norm2(v)*(1+1e-12) {
					shortcuts = append(shortcuts, components(v))
				}
			}
		}
	}
	return shortcuts
}

// Images finds nearest periodic images in one box. It serves one goroutine.
type Images struct {
	// Box is nil without periodic boundaries.
	Box *Box

	shortcuts [][3]float64
	listed    bool // shortcuts are listed when they are first needed
}

// Nearest is the shortest of the periodic images of the vector d.
func (im *Images) Nearest(d r3.Vec) r3.Vec {
	if im.Box == nil {
		return d
	}
	d = im.Box.wrap(d)
	if sure := im.Box.SureRange(); r3.Norm2(d) <= sure*sure {
		return d
	}
	if !im.listed {
		im.shortcuts = im.Box.Shortcuts()
		im.listed = true
	}
	nearest := d
	for _, shortcut := range im.shortcuts {
		v := vector(shortcut)
		image := r3.Sub(d, r3.Scale(math.Copysign(1, r3.Dot(d, v)), v))
		if r3.Norm2(image) < r3.Norm2(nearest) {
			nearest = image
		}
	}
	return nearest
}
