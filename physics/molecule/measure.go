package molecule

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// The kinds of Measure.
const (
	Torsion      = "torsion"
	Angle        = "angle"
	Distance     = "distance"
	Gyration     = "gyration"
	Coordination = "coordination"
)

// Measure is a geometric variable, in nm or radians.
//
// Gyration gives each atom the same weight, and takes them as they lie: engines keep a molecule
// whole. All others take each bond to the nearest periodic image. Coordination is
// Σ 1/(1 + (r/Radius)^Power) over its Atoms, which are listed in pairs.
type Measure struct {
	Kind   string  `json:"kind"`
	Atoms  []int   `json:"atoms"`
	Radius float64 `json:"radius"`
	Power  int     `json:"power"`
}

// Of is the value for the positions of all atoms, in a box or nil.
func (m *Measure) Of(atoms []float32, box *Box) float64 {
	at := func(i int) r3.Vec {
		p := atoms[3*m.Atoms[i]:]
		return r3.Vec{X: float64(p[0]), Y: float64(p[1]), Z: float64(p[2])}
	}
	bond := func(from, to int) r3.Vec { return box.nearestImage(r3.Sub(at(to), at(from))) }
	sum := 0.0
	switch m.Kind {
	case Distance:
		return r3.Norm(bond(0, 1))
	case Angle:
		a, b := bond(1, 0), bond(1, 2)
		return math.Atan2(r3.Norm(r3.Cross(a, b)), r3.Dot(a, b))
	case Torsion:
		a, axis, c := bond(0, 1), bond(1, 2), bond(2, 3)
		normal := r3.Cross(axis, c)
		return math.Atan2(r3.Norm(axis)*r3.Dot(a, normal), r3.Dot(r3.Cross(a, axis), normal))
	case Gyration:
		n, centre := float64(len(m.Atoms)), r3.Vec{}
		for i := range m.Atoms {
			centre = r3.Add(centre, r3.Scale(1/n, at(i)))
		}
		for i := range m.Atoms {
			sum += r3.Norm2(r3.Sub(at(i), centre))
		}
		return math.Sqrt(sum / n)
	}
	for i := 0; i < len(m.Atoms); i += 2 {
		sum += 1 / (1 + math.Pow(r3.Norm(bond(i, i+1))/m.Radius, float64(m.Power)))
	}
	return sum
}
