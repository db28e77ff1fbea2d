package sampling

import (
	"errors"

	"github.com/spex/spex/physics/dynamics"
)

// replays save the frames of rejected shots, which are most. Where a segment gives the same bits
// each time, a half may run with less than its whole frames, and again if they turn out to be needed.
// Any other engine keeps whole frames unasked, so nothing of it is replayed.
//
// A half in outline has the inputs of its frames, but no atoms. A blind one has no frames at all.
type replays struct {
	blind     bool
	replaying bool
	replayed  int // the half
}

// detail is how much of its frames a half must have.
type detail int

const (
	outline detail = iota
	wholeFrames
)

// shootsBlind is true where steps cost less than storing them, and the ends alone reject most shots.
func shootsBlind(chain *Chain) bool {
	_, endsDecide := chain.Ensemble.(Transitions)
	return chain.System.CheapSteps && endsDecide
}

// askForOutline has the latest half keep an outline, unless it can be blind. Weights need frames.
func (s *shot) askForOutline(w *dynamics.Workspace, g *dynamics.Segment) {
	g.Outline = true
	if s.blind && !s.budgeted {
		return
	}
	s.frames[s.latest] = w.Borrow(len(s.point.Inputs))
	g.Frames = s.frames[s.latest]
}

// replay requests a finished half again if it lacks the detail. It returns nil once none does.
func (s *shot) replay(w *dynamics.Workspace, wanted detail) *dynamics.Segment {
	for half, end := range s.ends {
		if end == Pending || s.has(half, wanted) {
			continue
		}
		w.Return(s.frames[half])
		s.frames[half] = w.Borrow(len(s.point.Inputs))
		s.replaying = true
		s.replayed = half
		g := s.request(half, s.lengths[half])
		g.Frames = s.frames[half]
		g.Outline = false
		return g
	}
	return nil
}

func (s *shot) has(half int, wanted detail) bool {
	frames := s.frames[half]
	if frames == nil {
		return false
	}
	lacksAtoms := s.point.Atoms != nil && len(frames.Atoms) == 0
	return wanted == outline || !lacksAtoms
}

// landReplay gives up a shot whose frames were lost with their engine, and that the next cannot
// repeat. It then begins anew, as a lost segment does. That must stay a rare mishap: if every
// accepted shot had to pass its test twice, the paths would be biased.
func (s *shot) landReplay(w *dynamics.Workspace) error {
	s.replaying = false
	result := &s.segment.Result
	switch {
	case result.Steps == s.segment.Steps && result.Region == s.ends[s.replayed]:
		return nil
	case s.segment.Moved:
		s.release(w)
		return nil
	}
	return errors.New("a segment that was run again ended elsewhere, on an engine that should be bitwise reproducible")
}
