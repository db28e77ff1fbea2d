package firstpath

import "github.com/spex/spex/physics/dynamics"

// maxTrail bounds the frames kept of a crossing.
const maxTrail = 512

// trail follows a trajectory, and keeps an even sample of its frames since it left a state.
type trail struct {
	// origin is the last state visited. It starts as dynamics.Nowhere.
	origin int

	frames []dynamics.Configuration
	// Of the frames seen, one in 2^halvings is kept.
	seen, halvings int
}

// add takes the next frame, which is in the given state or in none. If that completes a
// crossing, it returns the state left and the frames between; else dynamics.Nowhere.
func (t *trail) add(frame dynamics.Configuration, state int) (origin int, between []dynamics.Configuration) {
	if state == dynamics.Nowhere {
		t.keep(frame)
		return dynamics.Nowhere, nil
	}
	ended := *t
	*t = trail{origin: state}
	if ended.origin == state {
		return dynamics.Nowhere, nil
	}
	return ended.origin, ended.frames
}

func (t *trail) keep(frame dynamics.Configuration) {
	if t.seen%(1<<t.halvings) == 0 {
		t.frames = append(t.frames, frame)
	}
	t.seen++
	if len(t.frames) < maxTrail {
		return
	}
	for i := range maxTrail / 2 {
		t.frames[i] = t.frames[2*i]
	}
	t.frames = t.frames[:maxTrail/2]
	t.halvings++
}
