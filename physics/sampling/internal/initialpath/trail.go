package initialpath

import (
	"github.com/spex/spex/internal/memory"
	"github.com/spex/spex/physics/dynamics"
)

// maxTrail bounds the frames kept of a crossing.
const maxTrail = memory.TrailFrames

// trail follows a trajectory, and keeps an even sample of its frames since it left a state.
type trail struct {
	// Origin is the last state visited. It starts as dynamics.Nowhere.
	Origin int

	Frames []dynamics.Configuration
	// Of the frames seen, one in 2^Halvings is kept.
	Seen, Halvings int
}

// add takes the next frame, which is in the given state or in none. If that completes a
// crossing, it returns the state left and the frames between; else dynamics.Nowhere.
func (t *trail) add(frame dynamics.Configuration, state int) (origin int, between []dynamics.Configuration) {
	if state == dynamics.Nowhere {
		t.keep(frame)
		return dynamics.Nowhere, nil
	}
	ended := *t
	*t = trail{Origin: state}
	if ended.Origin == state {
		return dynamics.Nowhere, nil
	}
	return ended.Origin, ended.Frames
}

func (t *trail) keep(frame dynamics.Configuration) {
	if t.Seen%(1<<t.Halvings) == 0 {
		t.Frames = append(t.Frames, frame)
	}
	t.Seen++
	if len(t.Frames) < maxTrail {
		return
	}
	thinned := make([]dynamics.Configuration, maxTrail/2) // a saved trail still has the others
	for i := range thinned {
		thinned[i] = t.Frames[2*i]
	}
	t.Frames = thinned
	t.Halvings++
}
