package molecule

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// Box is the three periodic vectors in OpenMM's reduced form.
type Box [3][3]float64

func (b *Box) nearestImage(d r3.Vec) r3.Vec {
	if b == nil {
		return d
	}
	for axis := 2; axis >= 0; axis-- {
		v := b[axis]
		d = r3.Sub(d, r3.Scale(math.Round([3]float64{d.X, d.Y, d.Z}[axis]/v[axis]), r3.Vec{X: v[0], Y: v[1], Z: v[2]}))
	}
	return d
}
