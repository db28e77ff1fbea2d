package openmm

import "github.com/spex/spex/physics/molecule"

// Programs may use these names, which stand for those of package molecule.
type (
	// System is what a recipe makes.
	System = molecule.System
	// Measure is a geometric variable.
	Measure = molecule.Measure
	// Box is the three periodic vectors.
	Box = molecule.Box
)

// The gas constant, and the kinds of Measure.
const (
	Boltzmann    = molecule.Boltzmann
	Torsion      = molecule.Torsion
	Angle        = molecule.Angle
	Distance     = molecule.Distance
	Gyration     = molecule.Gyration
	Coordination = molecule.Coordination
)
