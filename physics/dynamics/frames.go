package dynamics

import (
	"slices"

	"github.com/spex/spex/physics/internal/lanes"
)

// Configuration is one point of configuration space.
type Configuration struct {
	// Inputs are what formulas see: a model's coordinates, or a molecule's geometric variables.
	Inputs []float64
	// Atoms are a molecule's positions in nm. They are shared, and never changed.
	Atoms []float32
}

// Set copies another configuration into c's own memory.
func (c *Configuration) Set(from Configuration) {
	c.Inputs = append(c.Inputs[:0], from.Inputs...)
	c.Atoms = from.Atoms
}

// Frames is a series of configurations, with a column for each input. It has velocities only
// if they were asked for.
type Frames struct {
	Columns [][]float64
	// Velocities has a column for each coordinate of a model.
	Velocities [][]float64
	// Atoms and AtomVelocities have a row for each frame of a molecule.
	Atoms, AtomVelocities [][]float32
}

// NewFrames returns no frames, with room for so many.
func NewFrames(inputs, room int) Frames {
	f := Frames{Columns: make([][]float64, inputs)}
	memory := make([]float64, inputs*room)
	for j := range f.Columns {
		f.Columns[j] = memory[j*room : j*room : (j+1)*room]
	}
	return f
}

// Len is the number of frames.
func (f *Frames) Len() int { return len(f.Columns[0]) }

// Read copies frame i into c's own memory.
func (f *Frames) Read(i int, c *Configuration) {
	c.Atoms = nil
	c.Inputs = c.Inputs[:0]
	for _, column := range f.Columns {
		c.Inputs = append(c.Inputs, column[i])
	}
	if len(f.Atoms) > 0 {
		c.Atoms = f.Atoms[i]
	}
}

// AppendVelocities appends those of frame i, if there are any.
func (f *Frames) AppendVelocities(out []float64, i int) []float64 {
	for _, column := range f.Velocities {
		out = append(out, column[i])
	}
	if len(f.AtomVelocities) > 0 {
		for _, v := range f.AtomVelocities[i] {
			out = append(out, float64(v))
		}
	}
	return out
}

// KeepVelocities gives a model's frames their columns for velocities, if they lack them.
func (f *Frames) KeepVelocities() {
	f.Velocities = slices.Grow(f.Velocities, len(f.Columns)-len(f.Velocities))[:len(f.Columns)]
}

// Append adds a frame, with its velocities if there are any.
func (f *Frames) Append(c Configuration, velocities []float64) {
	for j, x := range c.Inputs {
		f.Columns[j] = append(f.Columns[j], x)
	}
	if c.Atoms != nil {
		f.Atoms = append(f.Atoms, c.Atoms)
	}
	switch {
	case len(velocities) == 0:
	case c.Atoms == nil:
		f.KeepVelocities()
		for j, v := range velocities {
			f.Velocities[j] = append(f.Velocities[j], v)
		}
	default:
		row := make([]float32, len(velocities))
		for j, v := range velocities {
			row[j] = float32(v)
		}
		f.AtomVelocities = append(f.AtomVelocities, row)
	}
}

// Extend adds the frames of another series from first up to end. Reversed, it adds them
// backward in time: last first, and with their velocities negated.
func (f *Frames) Extend(from *Frames, first, end int, reversed bool) {
	for j, column := range from.Columns {
		f.Columns[j] = extend(f.Columns[j], column[first:end], reversed)
	}
	for j, column := range from.Velocities {
		f.KeepVelocities()
		n := len(f.Velocities[j])
		f.Velocities[j] = extend(f.Velocities[j], column[first:end], reversed)
		if reversed {
			Negate(f.Velocities[j][n:])
		}
	}
	if len(from.Atoms) > 0 {
		f.Atoms = extend(f.Atoms, from.Atoms[first:end], reversed)
	}
	if len(from.AtomVelocities) > 0 {
		n := len(f.AtomVelocities)
		f.AtomVelocities = extend(f.AtomVelocities, from.AtomVelocities[first:end], reversed)
		for i := n; reversed && i < len(f.AtomVelocities); i++ {
			f.AtomVelocities[i] = Negate(slices.Clone(f.AtomVelocities[i]))
		}
	}
}

// Negate turns velocities round, in place.
func Negate[T float32 | float64](velocities []T) []T {
	for i, v := range velocities {
		velocities[i] = -v
	}
	return velocities
}

func extend[T any](out, in []T, reversed bool) []T {
	if !reversed {
		return append(out, in...)
	}
	n := len(out)
	if numbers, ok := any(in).([]float64); ok {
		out = slices.Grow(out, len(in))[:n+len(in)]
		lanes.Reverse(any(out[n:]).([]float64), numbers)
		return out
	}
	out = append(out, in...)
	slices.Reverse(out[n:])
	return out
}

// Clear removes all frames, and keeps their memory for new ones.
func (f *Frames) Clear() {
	for _, columns := range [][][]float64{f.Columns, f.Velocities} {
		for j, column := range columns {
			columns[j] = column[:0]
		}
	}
	clear(f.Atoms)
	clear(f.AtomVelocities)
	f.Velocities = f.Velocities[:0]
	f.Atoms = f.Atoms[:0]
	f.AtomVelocities = f.AtomVelocities[:0]
}
