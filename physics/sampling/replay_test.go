package sampling_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spex/spex/physics/dynamics"
	"github.com/spex/spex/physics/sampling"
)

// drifting gives another backward half from its third segment on, and does something to each segment.
func drifting(later []float64, each func(*dynamics.Segment)) *script {
	engine := &script{backward: []float64{-2}, forward: []float64{2}}
	engine.before = func(g *dynamics.Segment) {
		if len(engine.requests) == 3 {
			engine.backward = later
		}
		each(g)
	}
	return engine
}

// blindShot is sure to pass the test of weights.
func blindShot(t *testing.T) *sampling.Turn {
	chain := tps(t)
	chain.System.CheapSteps = true
	return turn(chain, pathOf(t, chain, stateB, -2, 0, 0, 0, 2), sampling.TwoWay(1), nil, 0)
}

func TestAnEngineThatBreaksItsPromiseToRepeatIsAnError(t *testing.T) {
	for _, later := range [][]float64{{0, -2}, {2}} {
		assert.ErrorContains(t, drifting(later, func(*dynamics.Segment) {}).try(blindShot(t)), "bitwise reproducible")
	}
}

func TestAnEngineThatKeepsWholeFramesIsNeverAskedAgain(t *testing.T) {
	engine := drifting([]float64{0, -2}, (*dynamics.Segment).KeepWhole)
	move := blindShot(t)
	engine.drive(t, move)
	assert.Len(t, engine.requests, 2)
	assert.Equal(t, []float64{-2, 0, 2}, move.Attempt.Path.Columns[0])
}

func TestAShotThatAnotherEngineCannotRepeatBeginsAnew(t *testing.T) {
	move := blindShot(t)
	trade := exchange(&move.Attempt.Chain, move.Attempt.Path, 0, nil, 0)
	for _, task := range []dynamics.Task{move, trade} {
		engine := drifting([]float64{0.5, -2}, func(g *dynamics.Segment) { g.Moved = true })
		engine.drive(t, task)
		require.Len(t, engine.requests, 7, "two halves and a replay; then both halves, and their replays")
	}
	want := []float64{-2, 0.5, 0, 2}
	assert.Equal(t, want, move.Attempt.Path.Columns[0])
	assert.Equal(t, want, trade.Path.Columns[0])
	assert.EqualValues(t, 3, trade.Trial.Steps)
}
