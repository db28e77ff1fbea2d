package model

import "github.com/spex/spex/physics/internal/lanes"

const (
	// width is the number of lanes: enough independent steps to hide the latency of one.
	width = 24
	// blockSteps is how many steps the lanes take between refills; at most 63.
	blockSteps = 32
)

// The fields that every group has.
const (
	// generatorField starts the random state.
	generatorField = iota
	// freshField is 1 until a lane has had its first half kick.
	freshField = iota + lanes.GeneratorWords - 1
	// hitsField has a bit for each step of the block, the last one lowest: set if that
	// step ended on a frame inside a region.
	hitsField
	// phaseField counts the steps since the last frame.
	phaseField
	// momentumField starts the velocities that carry each step into the next.
	momentumField
)

// layout places a group's numbers in memory. Each field is a vector of width lanes.
//
// First come the fields that are updated in place. Then follows a row for the start of the block
// and for each of its steps, and last the block's noise. A row has the positions and, if
// segments can end on any step and go on later, the velocities; and the work so far, if that is measured.
type layout struct {
	dimensions, parameters int
	// extras are further fields in place, after the parameters.
	extras                     int
	velocityInRows, workInRows bool
}

func inPlace(field int) lanes.Slot { return lanes.Slot{Offset: field * width} }

func (l *layout) parameter(i int) lanes.Slot { return inPlace(momentumField + l.dimensions + i) }

func (l *layout) rowStride() int {
	fields := l.dimensions
	if l.velocityInRows {
		fields *= 2
	}
	if l.workInRows {
		fields++
	}
	return fields * width
}

func (l *layout) position(row, coordinate int) lanes.Slot {
	return lanes.Slot{Offset: l.parameter(l.parameters+l.extras+coordinate).Offset + row*l.rowStride(), Stride: l.rowStride()}
}

func (l *layout) velocity(row, coordinate int) lanes.Slot {
	return l.position(row, l.dimensions+coordinate)
}

func (l *layout) work(row int) lanes.Slot { return l.position(row, l.rowStride()/width-1) }

// normal is a random number of the block, for a kernel that takes perRow of them in each row.
func (l *layout) normal(index, perRow int) lanes.Slot {
	return lanes.Slot{Offset: l.position(blockSteps+1, index).Offset, Stride: perRow * width}
}

func (l *layout) size() int { return l.normal(blockSteps*l.dimensions, 0).Offset }
