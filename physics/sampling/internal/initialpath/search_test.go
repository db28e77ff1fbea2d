package initialpath

import (
	"errors"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spex/spex/internal/restart"
	"github.com/spex/spex/physics/dynamics"
	"github.com/spex/spex/physics/formula"
)

const stateA, stateB = 0, 1

func at(x int) dynamics.Configuration { return dynamics.Configuration{Inputs: []float64{float64(x)}} }

// crossing goes from x = 0, in state A, to x = 200, in state B.
func crossing() (frames []dynamics.Configuration) {
	for x := range 201 {
		frames = append(frames, at(x))
	}
	return frames
}

// scripted is a search whose shots end as outcome says. It also returns the count of the shots.
func scripted(t *testing.T, outcome func(x float64) (Shot, error)) (*Search, *atomic.Int64) {
	scope := formula.NewScope()
	require.NoError(t, scope.Bind("x", formula.Input(0)))
	a, err := scope.Condition("x < 0.5")
	require.NoError(t, err)
	b, err := scope.Condition("x > 199.5")
	require.NoError(t, err)
	shots := new(atomic.Int64)
	return &Search{
		Name: "samplers.0", Inputs: []string{"x"}, States: dynamics.NewRegions([]string{"A", "B"}, []*formula.Formula{a, b}),
		Through: dynamics.Nowhere, KT: 1, Stride: 1, Start: at(0), Scouts: 1,
		Announce: func(string, func() (string, bool)) {},
		Shoot: func(_ restart.Drive, point dynamics.Configuration, _ dynamics.Key) (Shot, error) {
			shots.Add(1)
			return outcome(point.Inputs[0])
		},
	}, shots
}

func TestBisectionFindsTheOnlyReactiveFrame(t *testing.T) {
	const top = 37
	s, shots := scripted(t, func(x float64) (Shot, error) {
		switch {
		case x < top:
			return Shot{Backward: stateA, Forward: stateA}, nil
		case x > top:
			return Shot{Backward: stateB, Forward: stateB}, nil
		}
		return Shot{Path: &Path{From: stateA, To: stateB}, Backward: stateA, Forward: stateB}, nil
	})
	s.Scouts = 3
	paths, err := s.Run([]Strategy{Given(crossing())})
	require.NoError(t, err)
	assert.Len(t, paths, 3)
	assert.LessOrEqual(t, shots.Load(), int64(3*8), "199 frames take at most eight bisections")
}

func TestASearchWithoutAPathFailsByName(t *testing.T) {
	s, _ := scripted(t, func(float64) (Shot, error) { return Shot{Backward: stateA, Forward: stateA}, nil })
	_, err := s.Run([]Strategy{Given(crossing())})
	assert.ErrorContains(t, err, "no initial path for samplers.0")
}

func TestAnEnginesErrorEndsTheSearch(t *testing.T) {
	broken := errors.New("broken")
	s, shots := scripted(t, func(float64) (Shot, error) { return Shot{}, broken })
	_, err := s.Run([]Strategy{Given(crossing()), Given(crossing())})
	assert.ErrorIs(t, err, broken)
	assert.EqualValues(t, 1, shots.Load())
}

func TestLostShotsUseUpTheBudget(t *testing.T) {
	s, shots := scripted(t, func(float64) (Shot, error) {
		return Shot{Backward: dynamics.Nowhere, Forward: dynamics.Nowhere, Lost: &Half{Steps: 400}}, nil
	})
	s.MostLostSteps = 1000
	path, err := s.newSearchers(0)[0].shootFrom(crossing())
	require.NoError(t, err)
	assert.Nil(t, path)
	assert.EqualValues(t, 3, shots.Load())
}

func TestALongTrailIsThinnedEvenly(t *testing.T) {
	way := trail{Origin: dynamics.Nowhere}
	way.add(at(-1), stateA)
	way.add(at(-1), dynamics.Nowhere)
	origin, _ := way.add(at(-1), stateA)
	assert.Equal(t, dynamics.Nowhere, origin, "a return to the same state is no crossing")
	for x := range 3 * maxTrail {
		way.add(at(x), dynamics.Nowhere)
	}
	origin, between := way.add(at(-1), stateB)
	assert.Equal(t, stateA, origin)
	require.Len(t, between, 3*maxTrail/4)
	for i, frame := range between {
		require.Equal(t, at(4*i), frame)
	}
}
