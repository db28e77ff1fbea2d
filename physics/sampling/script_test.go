package sampling_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spex/spex/physics/bias"
	"github.com/spex/spex/physics/dynamics"
	"github.com/spex/spex/physics/formula"
	"github.com/spex/spex/physics/sampling"
)

// The tests' system is a line, with the state A below −1 and B above 1.
const stateA, stateB = 0, 1

var position = formula.Input(0)

func line(t *testing.T) *sampling.System {
	t.Helper()
	scope := formula.NewScope()
	require.NoError(t, scope.Bind("x", position))
	var conditions []*formula.Formula
	for _, text := range []string{"x < -1", "x > 1"} {
		condition, err := scope.Condition(text)
		require.NoError(t, err)
		conditions = append(conditions, condition)
	}
	return &sampling.System{States: dynamics.NewRegions([]string{"A", "B"}, conditions), KT: 1, Stride: 1, MaxInterior: 20}
}

// tilt is the bias with the weight e^(2x).
var tilt = bias.Fixed(position.Scale(-2), 1)

// weight is W of the interior frames under a bias, which is tilt or nil.
func weight(b *bias.Bias, interior ...float64) (sum float64) {
	if b == nil {
		return float64(len(interior))
	}
	for _, x := range interior {
		sum += math.Exp(2 * x)
	}
	return sum
}

func framesAt(xs ...float64) dynamics.Frames { return dynamics.Frames{Columns: [][]float64{xs}} }

// pathOf starts in the first region of its ensemble.
func pathOf(t *testing.T, chain *sampling.Chain, last int, xs ...float64) *sampling.Path {
	t.Helper()
	path := chain.Admit(&dynamics.Workspace{}, framesAt(xs...), stateA, last)
	require.NotNil(t, path)
	return path
}

// script is an engine whose trajectories are given, wherever they start. Each repeats its last frame.
// At a NaN its forces fail.
type script struct {
	backward, forward []float64
	// heedsBudgets makes it stop early, as an engine may.
	heedsBudgets bool
	// before, unless nil, may change each segment, and the script, before it is run.
	before func(*dynamics.Segment)
	// requests are those of the latest task.
	requests []dynamics.Segment
}

func (s *script) drive(t *testing.T, task dynamics.Task) {
	t.Helper()
	require.NoError(t, s.try(task))
}

func (s *script) try(task dynamics.Task) error {
	s.requests = nil
	w := &dynamics.Workspace{}
	for {
		g, err := task.Next(w)
		if g == nil || err != nil {
			return err
		}
		request := *g
		request.Start.Inputs = slices.Clone(g.Start.Inputs)
		request.Velocities = slices.Clone(g.Velocities)
		s.requests = append(s.requests, request)
		if s.before != nil {
			s.before(g)
		}
		s.run(w, g)
	}
}

func (s *script) run(w *dynamics.Workspace, g *dynamics.Segment) {
	xs := s.forward
	if g.Reversed {
		xs = s.backward
	}
	r := &g.Result
	*r = dynamics.Result{Region: dynamics.Nowhere}
	for r.Steps < g.Steps {
		frame := []float64{xs[min(r.Steps, len(xs)-1)]}
		if math.IsNaN(frame[0]) {
			r.Err = dynamics.ErrNoForces
			return
		}
		r.Steps++
		var velocities []float64
		if g.KeepVelocities {
			velocities = []float64{1}
		}
		if g.Frames != nil {
			g.Frames.Append(dynamics.Configuration{Inputs: frame}, velocities)
		}
		r.Region, r.Err = g.Stop.Locate(&w.Evaluator, frame)
		if r.Region != dynamics.Nowhere {
			return
		}
		if s.heedsBudgets && g.Budget != nil && !g.Budget.Spend(&w.Weigher, g.Frames, g.Frames.Len()) {
			return
		}
	}
}

// savings are the ways in which a shot may save work. None may change a verdict.
type savings struct{ blind, earlyStop bool }

var allSavings = []savings{{false, false}, {false, true}, {true, false}, {true, true}}

const draws = 3000

func key(draw int) dynamics.Key { return dynamics.Key(7).Child(draw) }

// assertProbability allows four standard errors.
func assertProbability(t *testing.T, want float64, count int, what ...any) {
	t.Helper()
	assert.InDelta(t, want, float64(count)/draws, 4*math.Sqrt(want*(1-want)/draws)+1e-12, what...)
}
