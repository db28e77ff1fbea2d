package molecule

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// MakeWhole moves atoms by vectors of the box, so that its edge cuts no molecule. The box is that
// in which the positions were wrapped; with nil they stay as they are.
func (s *System) MakeWhole(positions []float32, box *Box) {
	if box == nil {
		return
	}
	at := func(atom int) r3.Vec {
		p := positions[3*atom:]
		return r3.Vec{X: float64(p[0]), Y: float64(p[1]), Z: float64(p[2])}
	}
	for _, pair := range s.Skeleton {
		bond := r3.Sub(at(pair[1]), at(pair[0]))
		shift := r3.Sub(box.wrap(bond), bond)
		p := positions[3*pair[1]:]
		p[0] += float32(shift.X)
		p[1] += float32(shift.Y)
		p[2] += float32(shift.Z)
	}
}

// Density is in g/ml. It is 0 without a box.
func (s *System) Density() float64 {
	const daltonsPerCubicNanometre = 602.214076 // in 1 g/ml
	if s.Box == nil {
		return 0
	}
	mass := 0.0
	for _, m := range s.Masses {
		mass += m
	}
	volume := math.Abs(s.Box[0][0] * s.Box[1][1] * s.Box[2][2])
	return mass / volume / daltonsPerCubicNanometre
}
