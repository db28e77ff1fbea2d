package dynamics

import (
	"github.com/spex/spex/internal/memory"
	"github.com/spex/spex/physics/bias"
)

// mostSpare is the most numbers that a workspace keeps for frames that nobody has borrowed.
// Without a limit, each of them would in time be as large as the longest shot.
const mostSpare = memory.SpareFrameBytes / 8

// Workspace is the scratch memory of the tasks on one engine.
type Workspace struct {
	bias.Weigher
	spare        []*Frames
	spareNumbers int
}

// Borrow returns empty frames with the given number of inputs.
func (w *Workspace) Borrow(inputs int) *Frames {
	for len(w.spare) > 0 {
		last := len(w.spare) - 1
		f := w.spare[last]
		w.spare[last] = nil
		w.spare = w.spare[:last]
		w.spareNumbers -= f.room()
		if len(f.Columns) == inputs {
			return f
		}
	}
	return &Frames{Columns: make([][]float64, inputs)}
}

// Return takes borrowed frames back. It accepts nil.
func (w *Workspace) Return(f *Frames) {
	if f == nil {
		return
	}
	f.Clear()
	if room := f.room(); w.spareNumbers+room <= mostSpare {
		w.spareNumbers += room
		w.spare = append(w.spare, f)
	}
}

// room is about how many numbers the frames have memory for.
func (f *Frames) room() int {
	if len(f.Columns) == 0 {
		return 0
	}
	return (len(f.Columns) + cap(f.Velocities)) * cap(f.Columns[0])
}
