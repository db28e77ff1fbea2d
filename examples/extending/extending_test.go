// Package extending_test adds a bias, an ensemble and a move to spex, with exported names only.
// docs/how-to/extending.md goes through it.
package extending_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spex/spex"
	"github.com/spex/spex/internal/testkit"
	"github.com/spex/spex/physics/bias"
	"github.com/spex/spex/physics/dynamics"
	"github.com/spex/spex/physics/formula"
	"github.com/spex/spex/physics/sampling"
)

func run(t *testing.T, change func(*sampling.Protocol, *formula.Scope) error, overrides ...string) *spex.Summary {
	in, err := spex.LoadExample("double-well", append(overrides, "cycles=2000")...)
	require.NoError(t, err)
	require.NoError(t, in.Extend(change))
	summary, err := spex.Run(t.Context(), in, "", spex.Options{})
	require.NoError(t, err)
	return summary
}

// The bias takes four fifths of the potential away.
func TestBias(t *testing.T) {
	testkit.Slow(t)
	rate := run(t, func(p *sampling.Protocol, scope *formula.Scope) error {
		energy, err := scope.Number("energy")
		if err == nil {
			p.Walkers = []sampling.WalkerTable{{Count: 64, Bias: bias.Fixed(energy.Scale(-0.8), p.KT)}}
		}
		return err
	}, "parameters.barrier=5", "exchange.steps=1000").Rates["A->B"]
	assert.InDelta(t, 5.12e-4, rate.Value, 4*rate.Error)
	assert.Less(t, rate.Error, 0.1*rate.Value)
}

// fast is the transitions with at most so many interior frames.
type fast struct {
	sampling.Transitions
	frames int
}

func (e fast) Admits(_ *dynamics.Workspace, p *sampling.Path) bool { return p.Interior() <= e.frames }

func TestEnsemble(t *testing.T) {
	testkit.Slow(t)
	got := run(t, func(p *sampling.Protocol, _ *formula.Scope) error {
		p.Samplers[0].Ensembles = []sampling.Ensemble{fast{sampling.Transitions{States: p.States}, 999}}
		return nil
	}).Samplers[0].PathTime
	want := run(t, func(*sampling.Protocol, *formula.Scope) error { return nil }, "dynamics.max_path_time=10", "seed=2").Samplers[0].PathTime
	assert.InDelta(t, want.Value, got.Value, 4*(want.Error+got.Error))
	assert.Less(t, got.Value, 10.0)
}

// mirror reflects a path in y. The double well gives both the same weight, so it always succeeds.
type mirror struct{}

func (mirror) Next(w *dynamics.Workspace, a *sampling.Attempt) (*dynamics.Segment, error) {
	frames := dynamics.NewFrames(len(a.Path.Columns), a.Path.Len())
	frames.Extend(&a.Path.Frames, 0, a.Path.Len(), false)
	for i, y := range frames.Columns[1] {
		frames.Columns[1][i] = -y
	}
	a.Outcome = sampling.NotInEnsemble
	if path := a.Admit(w, frames, a.Path.From, a.Path.To); path != nil {
		a.Outcome, a.Path = sampling.Accepted, path
	}
	return nil, nil
}

func TestMove(t *testing.T) {
	testkit.Slow(t)
	upper := run(t, func(p *sampling.Protocol, _ *formula.Scope) error {
		move := sampling.Move{Kind: sampling.OtherMove, Share: 0.1, New: func() sampling.Mover { return mirror{} }}
		p.Samplers[0].Moves = append(p.Samplers[0].Moves, move)
		return nil
	}, "walkers=[]").Samplers[0].Channels["upper"]
	assert.InDelta(t, 0.5, upper.Value, 4*upper.Error)
	assert.Less(t, upper.Error, 0.02)
}

func TestMistakes(t *testing.T) {
	in, err := spex.LoadExample("double-well")
	require.NoError(t, err)
	err = in.Extend(func(p *sampling.Protocol, _ *formula.Scope) error {
		p.Samplers[0].Moves = nil
		return nil
	})
	assert.ErrorContains(t, err, "samplers.0 (as extended): it needs Moves")
	_, err = spex.Run(t.Context(), in, t.TempDir(), spex.Options{})
	assert.ErrorContains(t, err, "empty dir")
}
