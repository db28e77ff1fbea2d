package sampling

import (
	"github.com/spex/spex/physics/bias"
	"github.com/spex/spex/physics/dynamics"
)

// Attempt is one move on a sampler's path.
type Attempt struct {
	Chain
	// Key is all the randomness that the move may use.
	Key dynamics.Key
	// Selection weighs the shooting points. Nil is uniform.
	Selection *bias.Bias
	// Path is replaced if the move is accepted.
	Path *Path
	// Outcome and Steps are for the move to set.
	Outcome Outcome
	Steps   int
	// WorkChance is the probability that an accepted two-way shot is measured. Work is that of the last one.
	WorkChance float64
	Work       ShadowWork
}

// Mover makes one sampler's moves of one kind. Next works as in dynamics.Task; after it has
// returned nil, it is called for the next attempt. It must leave the ensemble's distribution as it is,
// and beside wire fencing it must do so by detailed balance.
type Mover interface {
	Next(*dynamics.Workspace, *Attempt) (*dynamics.Segment, error)
}

// Move is a kind of move, with its fraction of a sampler's trials.
type Move struct {
	Kind  Kind
	Share float64
	New   func() Mover
}

// Turn is a sampler's part of a cycle: its moves, one after the other.
// It may be used again once it is complete.
type Turn struct {
	// Attempt has the chain, the selection and the path.
	Attempt Attempt
	Key     dynamics.Key
	Moves   []Move
	// Trials has room for the record of each move to make.
	Trials []Trial
	// Multiplicities, unless nil, gets that of the path held after each move.
	Multiplicities []uint32

	before      *Path // the move under way
	movers      []Mover
	done, which int
	underWay    bool
}

// Next implements dynamics.Task.
func (t *Turn) Next(w *dynamics.Workspace) (*dynamics.Segment, error) {
	a := &t.Attempt
	for ; t.done < len(t.Trials); t.done++ {
		if !t.underWay {
			t.beginTrial()
		}
		if segment, err := t.movers[t.which].Next(w, a); segment != nil || err != nil {
			return segment, err
		}
		t.endTrial()
	}
	t.done = 0
	return nil, nil
}

func (t *Turn) endTrial() {
	a := &t.Attempt
	kind := t.Moves[t.which].Kind
	if kind != FencingMove && !t.multiplicityAllows() {
		a.Outcome = TooHeavy
		a.Path = t.before
	}
	t.Trials[t.done] = newTrial(kind, a.Outcome, a.Steps, a.Path)
	if t.Multiplicities != nil {
		t.Multiplicities[t.done] = Multiplicity(a.Ensemble, a.Path)
	}
	t.before = nil
	t.underWay = false
}

// multiplicityAllows is a second test, passed with min(1, m(X′)/m(X)). It turns a move that is in
// balance with P(X) into one in balance with P(X)·m(X), and leaves it its early stop.
func (t *Turn) multiplicityAllows() bool {
	a := &t.Attempt
	old := float64(Multiplicity(a.Ensemble, t.before))
	return a.Key.Child(forMultiplicity).Uniform()*old <= float64(Multiplicity(a.Ensemble, a.Path))
}

func (t *Turn) beginTrial() {
	for _, move := range t.Moves[len(t.movers):] {
		t.movers = append(t.movers, move.New())
	}
	t.Attempt.Key = t.Key.Child(t.done)
	t.Attempt.Steps = 0
	t.before = t.Attempt.Path
	t.which = t.drawMove()
	t.underWay = true
}

// drawMove gives each move its fraction of the trials.
func (t *Turn) drawMove() int {
	total := 0.0
	for _, move := range t.Moves {
		total += move.Share
	}
	left := total * t.Key.Child(-2-t.done).Uniform()
	which := 0
	for which+1 < len(t.Moves) && left >= t.Moves[which].Share {
		left -= t.Moves[which].Share
		which++
	}
	return which
}
