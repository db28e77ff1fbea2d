package firstpath

import (
	"cmp"
	"slices"

	"github.com/spex/spex/physics/dynamics"
)

// findings are what a search has met. They tell how far it has come, and why it failed.
type findings struct {
	// done is the share of its work that a scout has behind it, or the sum of several.
	done             float64
	crossings, shots int
	// visited has a bit for each state that was entered.
	visited uint64
	// low and high bound each input over the frames of the pushes.
	low, high []float64
	// setback is why a push ended before its time, if one did.
	setback error

	// Lost shots reached no state in time. lost is a half of one.
	lostShots, lostSteps int
	lost                 *dynamics.Segment
}

func (f *findings) add(other *findings) {
	f.done += other.done
	f.crossings += other.crossings
	f.shots += other.shots
	f.visited |= other.visited
	f.include(other.low)
	f.include(other.high)
	f.setback = cmp.Or(f.setback, other.setback)
	f.lostShots += other.lostShots
	f.lostSteps += other.lostSteps
	f.lost = cmp.Or(f.lost, other.lost)
}

// see takes frames, with the state of each.
func (f *findings) see(frames []dynamics.Configuration, states []int) {
	for i, frame := range frames {
		f.include(frame.Inputs)
		f.visit(states[i])
	}
}

func (f *findings) count(shot Shot) {
	f.shots++
	f.visit(shot.Backward)
	f.visit(shot.Forward)
	if shot.Lost != nil {
		f.lostShots++
		f.lostSteps += shot.Lost.Steps
		f.lost = cmp.Or(f.lost, shot.Lost)
	}
}

func (f *findings) visit(state int) {
	if state >= 0 {
		f.visited |= 1 << state
	}
}

func (f *findings) include(inputs []float64) {
	if f.low == nil {
		f.low, f.high = slices.Clone(inputs), slices.Clone(inputs)
	}
	for i, x := range inputs {
		f.low[i], f.high[i] = min(f.low[i], x), max(f.high[i], x)
	}
}

// unreached names the states that were never entered, if that may be why there was no crossing.
func (f *findings) unreached(states []string) (names []string) {
	for i, name := range states {
		if f.crossings == 0 && f.visited>>i&1 == 0 {
			names = append(names, name)
		}
	}
	return names
}

func (f *findings) manyLost() bool { return 4*f.lostShots > f.shots }
