package molecule

import "math"

// Lattice is the cell of an xyz file, from which the Box was made. Its vectors are in the system's coordinates,
// which are the file's unless the atoms had to be rotated to fit a Box.
type Lattice struct {
	// Vectors are in the file's order, and not reduced. One that is not periodic may be zero.
	Vectors  [3][3]float64 `json:"vectors"`
	Periodic [3]bool       `json:"periodic"`
	// Axes are the file's x, y and z.
	Axes [3][3]float64 `json:"axes"`
}

// Direction is the Direction of a component along an axis of the file. The lattice may be nil.
func (l *Lattice) Direction(axis int) *[3]float64 {
	if l == nil || math.Abs(l.Axes[axis][axis]-1) < 1e-12 {
		return nil
	}
	return &l.Axes[axis]
}
