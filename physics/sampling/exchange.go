package sampling

import "github.com/spex/spex/physics/dynamics"

// Exchange is one attempt to trade a walker's configuration y for a point y′ on a sampler's
// path X. It shoots from y, and accepts the new path X′ with min(1, W(X)/W(X′)).
// It may be used again once it is complete.
type Exchange struct {
	Key dynamics.Key
	// Walk ended at y. Its bias is the one snapshot that gives W(X), W(X′) and the pick of y′.
	// Attempt has X. The exchange changes neither.
	Walk    *Walk
	Attempt *Attempt

	// The results. Point and Path are y′ and X′; Path is nil after a rejection.
	Point dynamics.Configuration
	Path  *Path
	Trial Trial
	// Backward and Forward are the regions that the halves reached, or dynamics.Nowhere.
	// Backward is never cut short by the early stop; for a y inside a region it is that region.
	Backward, Forward int
	// LogWeight is for the rates: e^−LogWeight estimates 1/W(X′) for the shots that count.
	//
	// In an undirected ensemble those are the accepted ones, and it is ln min(W(X), W(X′)).
	// In a directed one the old path may be so light that no transition is ever accepted. So
	// there is no early stop, all shots that join two states count, and it is ln W(X′).
	LogWeight float64

	weighed bool
	logOld  float64
	shot    shot
}

// Next implements dynamics.Task.
func (t *Exchange) Next(w *dynamics.Workspace) (*dynamics.Segment, error) {
	s := &t.shot
	if !s.running {
		return t.begin(w)
	}
	if err := s.land(w); err != nil {
		return nil, err
	}
	if !t.weighed && t.worthWeighing() {
		if t.Walk.Bias != nil {
			if missing := s.replay(w, outline); missing != nil {
				return missing, nil
			}
		}
		if err := t.weigh(w); err != nil {
			return nil, err
		}
	}
	if segment, err := s.advance(w); segment != nil || err != nil {
		return segment, err
	}
	t.finish(s.outcome)
	return nil, nil
}

func (t *Exchange) begin(w *dynamics.Workspace) (*dynamics.Segment, error) {
	s := &t.shot
	s.begin(&t.Attempt.Chain, t.Key)
	s.point = t.Walk.Walker.Configuration
	t.weighed = false
	region, err := s.Ensemble.Stop().Locate(&w.Evaluator, s.point.Inputs)
	if err != nil {
		return nil, err
	}
	if region != dynamics.Nowhere {
		s.ends[backward] = region
		t.finish(InsideState)
		return nil, nil
	}
	return s.nextHalf(w), nil
}

// weigh works out W(X), picks y′, and sets the limit for the new path.
func (t *Exchange) weigh(w *dynamics.Workspace) error {
	old := t.Attempt.Path
	logOld, index, err := weighAndPick(w, t.Walk.Bias, old, t.Key)
	if err != nil {
		return err
	}
	t.weighed = true
	t.logOld = logOld
	old.Read(index, &t.Point)
	t.shot.limit(w, t.Walk.Bias, old, logOld)
	return nil
}

// worthWeighing says when to work out W(X). It is needed for a complete path, and before that
// only for the early stop. Where steps are cheap, the early stop saves more than weighing costs
// only if the shot is already long.
func (t *Exchange) worthWeighing() bool {
	s := &t.shot
	switch {
	case s.cutShort() || !s.Ensemble.Joins(s.ends[backward], s.ends[forward]):
		return false
	case s.complete():
		return true
	case s.Ensemble.Directed():
		return false // the rates need the whole shot
	case t.Walk.Bias != nil && s.System.CheapSteps:
		return s.interior() > 2*t.Attempt.Path.Interior()
	}
	return true
}

func (t *Exchange) finish(outcome Outcome) {
	s := &t.shot
	t.Path = s.path
	t.Backward = s.ends[backward]
	t.Forward = max(s.ends[forward], dynamics.Nowhere) // a half that is Pending has reached nothing
	switch {
	case t.weighed && s.Ensemble.Directed():
		t.LogWeight = s.logWeight()
	case outcome == Accepted:
		t.LogWeight = min(t.logOld, s.logWeight())
	default:
		t.LogWeight = 0
	}
	held := t.Attempt.Path
	if outcome == Accepted {
		held = t.Path
	}
	t.Trial = newTrial(ExchangeMove, outcome, s.steps, held)
}
