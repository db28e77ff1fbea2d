package molecule

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/spex/spex/physics/formula"
)

var nonNegative = formula.Bounds{High: math.Inf(1)}

var distanceKind = Kind{
	Name: Distance, Key: Distance, Noun: "a distance", Arity: Tuple, Points: 2,
	Unit: "nm", Bounds: nonNegative, MinimumImage: true,
	Options: []string{"component"},
	Read: func(o Options, m *Measure) {
		if o.Has("component") {
			m.Kind = Component
			m.Axis = o.Choice("component", "x", "y", "z")
		}
	},
	value: func(p points) float64 { return r3.Norm(p.bond(0, 1)) },
}

var componentKind = Kind{
	Name: Component, Noun: "a component of a distance", Arity: Tuple, Points: 2,
	Unit: "nm", Bounds: formula.Bounds{Low: math.Inf(-1), High: math.Inf(1)}, MinimumImage: true,
	value: func(p points) float64 {
		if direction := p.measure.Direction; direction != nil {
			return r3.Dot(p.bond(0, 1), vector(*direction))
		}
		return components(p.bond(0, 1))[p.measure.Axis]
	},
}

var angleKind = Kind{
	Name: Angle, Key: Angle, Noun: "an angle", Arity: Tuple, Points: 3,
	Unit: "rad", Bounds: formula.Bounds{High: math.Pi},
	value: func(p points) float64 { return angle(p.bond(1, 0), p.bond(1, 2)) },
}

var torsionKind = Kind{
	Name: Torsion, Key: Torsion, Noun: "a torsion", Arity: Tuple, Points: 4,
	Unit: "rad", Period: 2 * math.Pi, Bounds: formula.Bounds{Low: -math.Pi, High: math.Pi},
	value: func(p points) float64 { return torsion(p.bond(0, 1), p.bond(1, 2), p.bond(2, 3)) },
}

var gyrationKind = Kind{
	Name: Gyration, Key: Gyration, Noun: "a radius of gyration", Arity: Group, Points: 2,
	Unit: "nm", Bounds: nonNegative,
	value: func(p points) float64 { return gyration(p.all()) },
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
