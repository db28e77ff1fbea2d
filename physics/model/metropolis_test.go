package model

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat"

	"github.com/spex/spex/physics/dynamics"
	"github.com/spex/spex/physics/internal/lanes"
)

const anharmonic = "x^4 + 0.8*x + 30*max(0, x - 0.3)^2 + 3*y^2"

func walks(count, steps int, own dynamics.Integrator) (segments []*dynamics.Segment) {
	for n := range count {
		s := segment(n, steps, nil, 0, 0)
		s.Integrator = &own
		segments = append(segments, s)
	}
	return segments
}

// errorsOff compares the mean of a function of the segments' ends with its exact value.
func errorsOff(segments []*dynamics.Segment, want float64, of func(r *dynamics.Result) float64) float64 {
	var values []float64
	for _, s := range segments {
		values = append(values, of(&s.Result))
	}
	mean, spread := stat.MeanStdDev(values, nil)
	return math.Abs(mean-want) / stat.StdErr(spread, float64(len(values)))
}

func TestTheMetropolisTestIsExactAtALongStep(t *testing.T) {
	m := newModel(t, anharmonic, 1)
	moment := func(power float64) float64 {
		return quad.Fixed(func(x float64) float64 {
			return math.Pow(x, power) * math.Exp(-(x*x*x*x+0.8*x+30*math.Pow(max(0, x-0.3), 2))/m.KT)
		}, -4, 3, 2000, nil, 0)
	}
	x := func(r *dynamics.Result) float64 { return r.End.Inputs[0] }
	ySquared := func(r *dynamics.Result) float64 { return r.End.Inputs[1] * r.End.Inputs[1] }
	for name, own := range map[string]dynamics.Integrator{
		"with inertia": {Timestep: 0.3, Friction: 0.7, Metropolis: true},
		"overdamped":   {Timestep: 0.08, Friction: 2, Overdamped: true, Metropolis: true},
	} {
		t.Run(name, func(t *testing.T) {
			// Most steps are in stretches that a segment's end cuts short.
			segments := walks(20000, 200, own)
			engine := m.NewEngine(false)
			rejected, steps := 0, 0
			for part := range 30 {
				run(engine, segments...)
				for _, s := range segments {
					require.NoError(t, s.Result.Err)
					rejected += s.Result.Rejected
					steps += s.Steps
					s.Start.Set(s.Result.End)
					s.Velocities = append(s.Velocities[:0], s.Result.Velocities...)
					s.Noise = s.Noise.Child(part)
					s.Steps = 3 + part%9
				}
			}
			assert.Greater(t, float64(rejected)/float64(steps), 0.2)
			assert.Less(t, errorsOff(segments, moment(1)/moment(0), x), 4.0)
			assert.Less(t, errorsOff(segments, m.KT/6, ySquared), 4.0)
			assert.Less(t, errorsOff(segments, m.KT, func(r *dynamics.Result) float64 { return r.Velocities[0] * r.Velocities[0] }), 4.0)
		})
	}
}

func TestATestedSegmentDependsOnItsRequestAlone(t *testing.T) {
	m := newModel(t, anharmonic, 1)
	nowhere := dynamics.NewRegions(nil, nil)
	requests := func() (segments []*dynamics.Segment) {
		for n := range 60 {
			s := segment(n, 1+7*n%90, nil, 0, 0)
			s.Integrator = &dynamics.Integrator{Timestep: 0.1 + 0.05*float64(n%5), Friction: 1, Overdamped: n%4 == 0, Metropolis: true}
			s.Heat = float64(n % 3)
			segments = append(segments, s)
		}
		return segments
	}
	want := requests()
	for _, s := range want {
		run(m.NewEngine(true), s)
	}
	for _, backend := range lanes.Backends() {
		for _, stop := range []*dynamics.Regions{nil, nowhere} {
			e := m.NewEngine(false).(*engine)
			e.backend = backend
			got := requests()
			for _, s := range got {
				s.Stop = stop
			}
			run(e, got...)
			for n, s := range got {
				require.Equal(t, want[n].Result, s.Result, "segment %d on %v", n, backend)
			}
		}
	}
}

func TestARejectedStretchIsSpentWhereItBegan(t *testing.T) {
	s := walks(1, 20, dynamics.Integrator{Timestep: 50, Friction: 1, Metropolis: true})[0]
	s.Start.Inputs = []float64{0.25, 0.5}
	s.Stop = dynamics.NewRegions(nil, nil)
	run(newModel(t, anharmonic, 1).NewEngine(false), s)
	require.NoError(t, s.Result.Err, "a stretch that overflows is only rejected")
	assert.Equal(t, 20, s.Result.Rejected)
	require.Len(t, s.Frames.Columns[0], 20)
	for _, x := range s.Frames.Columns[0] {
		assert.Equal(t, 0.25, x)
	}
}

func TestStepsBeyondASegmentsEndCannotBlowItUp(t *testing.T) {
	segments := walks(2000, stretch+1, dynamics.Integrator{Timestep: 2, Friction: 1, Metropolis: true})
	run(newModel(t, anharmonic, 1).NewEngine(false), segments...)
	onlyLastAccepted := 0
	for _, s := range segments {
		require.NoError(t, s.Result.Err)
		if s.Result.Rejected == stretch {
			onlyLastAccepted++
		}
	}
	assert.Positive(t, onlyLastAccepted)
}

func TestAWalkerThatCannotMoveIsAnError(t *testing.T) {
	s := walks(1, 20, dynamics.Integrator{Timestep: 0.1, Friction: 1, Metropolis: true})[0]
	run(newModel(t, "sqrt(x - 1) + y^2", 1).NewEngine(false), s)
	assert.ErrorContains(t, s.Result.Err, "blew up")
}

// From equilibrium, the mean of exp(−W) is 1 at any step, while that of W grows with the step.
func TestShadowWorkObeysTheFluctuationTheorem(t *testing.T) {
	for _, overdamped := range []bool{false, true} {
		m := newModel(t, "x^4 + 0.8*x + 3*y^2", 2)
		m.Overdamped = overdamped
		segments := walks(20000, 400, dynamics.Integrator{Timestep: 0.15, Friction: 1, Metropolis: true})
		run(m.NewEngine(false), segments...)
		for _, s := range segments {
			s.Start.Set(s.Result.End)
			s.Thermal, s.Noise = s.Thermal.Child(9), s.Noise.Child(9)
			s.Integrator = &dynamics.Integrator{Timestep: 0.25, Friction: 2, Overdamped: overdamped}
			if overdamped {
				s.Integrator.Timestep = 0.04
			}
			s.Steps = 13
			s.MeasureWork = true
		}
		run(m.NewEngine(false), segments...)
		assert.Less(t, errorsOff(segments, 1, func(r *dynamics.Result) float64 { return math.Exp(-r.Work) }), 4.0)
		assert.Greater(t, errorsOff(segments, 0, func(r *dynamics.Result) float64 { return r.Work }), 6.0)
	}
}
