package molecule

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// The kinds of Measure.
const (
	Torsion  = "torsion"  // of four points
	Angle    = "angle"    // at the second of three points
	Distance = "distance" // of two points
	// Component is that along Axis of the vector from the first of two points to the second.
	Component = "component"
	// Gyration is the radius of gyration of points that all weigh the same.
	Gyration = "gyration"
	// Coordination is the sum of Switch over pairs of points.
	Coordination = "coordination"
	// RMSD is from Reference, after the best superposition, of atoms that all weigh the same.
	RMSD = "rmsd"
	// Contacts is the mean of Contact over pairs of atoms.
	Contacts = "contacts"
)

// Measure is a geometric variable, in nm or radians.
//
// Gyration and RMSD take their atoms as they lie: engines keep a molecule whole. All others take
// each vector to its nearest periodic image.
type Measure struct {
	Kind string `json:"kind"`
	// Atoms has the points, and for Coordination and Contacts lists them in pairs. A point is an
	// atom, counted from 0, or CentrePoint(k) for Centres[k].
	Atoms   []int    `json:"atoms"`
	Centres []Centre `json:"centres"`

	// Axis is that of a Component: 0, 1 or 2 for x, y or z.
	Axis int `json:"axis"`
	// Direction, unless nil, is a unit vector that takes the place of Axis.
	Direction *[3]float64 `json:"direction"`

	// Radius, Power, Onset, Denominator and Cutoff are r₀, n, d₀, m and d_max of Switch.
	// A Denominator of 0 stands for 2n, and a Cutoff of 0 for none.
	Radius      float64 `json:"radius"`
	Power       int     `json:"power"`
	Onset       float64 `json:"onset"`
	Denominator int     `json:"denominator"`
	Cutoff      float64 `json:"cutoff"`

	// Reference has x, y and z of each atom of an RMSD, or the native distance of each pair of Contacts.
	Reference []float64 `json:"reference"`

	// Legacy keeps the bits of runs that began in format 1. They wrap one axis after the other,
	// which in a triclinic box misses the nearest image of a long vector.
	Legacy bool `json:"legacy"`
}

// Of is the value for the positions of all atoms, in a box or nil.
func (m *Measure) Of(atoms []float32, box *Box) float64 {
	p := m.place(atoms, box)
	switch m.Kind {
	case Distance:
		return r3.Norm(p.bond(0, 1))
	case Component:
		if m.Direction != nil {
			return r3.Dot(p.bond(0, 1), vector(*m.Direction))
		}
		return components(p.bond(0, 1))[m.Axis]
	case Angle:
		return angle(p.bond(1, 0), p.bond(1, 2))
	case Torsion:
		return torsion(p.bond(0, 1), p.bond(1, 2), p.bond(2, 3))
	case Gyration:
		return gyration(p.all())
	case RMSD:
		return rmsd(p.all(), m.Reference)
	case Contacts:
		return m.contacts(&p)
	}
	return m.coordination(&p)
}

func angle(a, b r3.Vec) float64 { return math.Atan2(r3.Norm(r3.Cross(a, b)), r3.Dot(a, b)) }

// torsion is that of three successive bonds, with IUPAC's sign.
func torsion(a, axis, c r3.Vec) float64 {
	normal := r3.Cross(axis, c)
	return math.Atan2(r3.Norm(axis)*r3.Dot(a, normal), r3.Dot(r3.Cross(a, axis), normal))
}

func mean(points []r3.Vec) (centre r3.Vec) {
	for _, point := range points {
		centre = r3.Add(centre, r3.Scale(1/float64(len(points)), point))
	}
	return centre
}

// gyration is √(Σ |r − r̄|²/N).
func gyration(points []r3.Vec) float64 {
	centre := mean(points)
	sum := 0.0
	for _, point := range points {
		sum += r3.Norm2(r3.Sub(point, centre))
	}
	return math.Sqrt(sum / float64(len(points)))
}
