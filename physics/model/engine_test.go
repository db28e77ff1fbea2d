package model

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat"

	"github.com/spex/spex/physics/bias"
	"github.com/spex/spex/physics/dynamics"
	"github.com/spex/spex/physics/formula"
)

const ring = "5*(0.25*(x^2 + y^2 - 4)^2 + y^2)"

func scope(t testing.TB) *formula.Scope {
	s := formula.NewScope()
	require.NoError(t, s.Bind("x", formula.Input(0)))
	require.NoError(t, s.Bind("y", formula.Input(1)))
	return s
}

func newModel(t testing.TB, potential string, friction float64) *Model {
	u, err := scope(t).Number(potential)
	require.NoError(t, err)
	return &Model{Potential: u, Masses: []float64{1, 3}, KT: 1.5, Timestep: 0.01, Friction: friction, Stride: 1}
}

func regions(t testing.TB, sources ...string) *dynamics.Regions {
	conditions := make([]*formula.Formula, len(sources))
	for i, source := range sources {
		var err error
		conditions[i], err = scope(t).Condition(source)
		require.NoError(t, err)
	}
	return dynamics.NewRegions(sources, conditions)
}

func segment(n, steps int, stop *dynamics.Regions, start ...float64) *dynamics.Segment {
	return &dynamics.Segment{
		Start: dynamics.Configuration{Inputs: start}, Thermal: dynamics.Key(1).Child(n), Noise: dynamics.Key(2).Child(n),
		Steps: steps, Stop: stop, Frames: &dynamics.Frames{Columns: make([][]float64, 2)},
	}
}

func run(e dynamics.Engine, segments ...*dynamics.Segment) {
	for _, s := range segments {
		e.Start(s)
	}
	for left := len(segments); left > 0; {
		done, _ := e.Advance()
		left -= len(done)
	}
}

func TestHarmonicWellHasBoltzmannStatistics(t *testing.T) {
	for _, overdamped := range []bool{false, true} {
		m := newModel(t, "2*x^2 + 0.5*y^2", 2)
		m.Overdamped = overdamped
		n := 20000
		if testing.Short() {
			n = 800
		}
		segments := make([]*dynamics.Segment, n)
		for i := range segments {
			segments[i] = segment(i, 2500, nil, 0, 0)
		}
		run(m.NewEngine(false), segments...)
		for i, stiffness := range []float64{4, 1} {
			var xs, vs []float64
			for _, s := range segments {
				xs = append(xs, s.Result.End.Inputs[i])
				if !overdamped {
					vs = append(vs, s.Result.Velocities[i])
				}
			}
			want := m.KT / stiffness
			if overdamped { // Euler's own error
				want /= 1 - stiffness*m.Timestep/(2*m.Masses[i]*m.Friction)
			} else {
				assert.InEpsilon(t, m.KT/m.Masses[i], stat.Variance(vs, nil), 4*math.Sqrt(2/float64(n)))
			}
			assert.InEpsilon(t, want, stat.Variance(xs, nil), 4*math.Sqrt(2/float64(n)))
		}
	}
}

func TestFrictionlessSegmentRetracesItself(t *testing.T) {
	e := newModel(t, ring, 0).NewEngine(false)
	out := segment(0, 301, nil, 0.1, 1.4)
	run(e, out)
	back := segment(1, 301, nil, out.Result.End.Inputs...)
	back.Velocities, back.Reversed = out.Result.Velocities, true
	run(e, back)
	assert.InDeltaSlice(t, out.Start.Inputs, back.Result.End.Inputs, 1e-10)
}

func TestSegmentDoesNotDependOnItsNeighboursOrTheBackend(t *testing.T) {
	states := regions(t, "x < -1.6", "x > 1.6")
	metadynamics, err := bias.NewMetadynamics(bias.Metadynamics{
		Axes: []bias.Axis{{Variable: formula.Input(0), Sigma: 0.3, Spacing: 0.03}},
	}, 1)
	require.NoError(t, err)
	requests := func() (all []*dynamics.Segment) {
		hills := metadynamics.Empty()
		for n := range 90 {
			s := segment(n, 7+13*n, []*dynamics.Regions{nil, states}[n%2], 0, 1.4)
			if n%3 == 0 {
				hills = hills.Clone()
				require.NoError(t, metadynamics.AddHill(hills, []float64{math.Sin(float64(n))}, 0.3))
				s.Bias = hills
			}
			all = append(all, s)
		}
		return all
	}
	for _, overdamped := range []bool{false, true} {
		m := newModel(t, ring+" + sin(x*y)", 5)
		m.Overdamped, m.Stride = overdamped, 3
		together, alone := requests(), requests()
		run(m.NewEngine(false), together...)
		for i, s := range alone {
			run(m.NewEngine(true), s)
			require.Equal(t, s.Result, together[i].Result)
			require.Equal(t, s.Frames, together[i].Frames)
		}
	}
}

func TestStopsAtTheFirstFrameInAState(t *testing.T) {
	for _, stride := range []int{1, 7, 50} {
		m := newModel(t, ring, 5)
		m.Stride = stride
		e := m.NewEngine(false)
		for n := range 20 {
			stopped := segment(n, 1e6, regions(t, "x < -1.6", "x > 1.6"), 0, 1.4)
			run(e, stopped)
			free := segment(n, stopped.Result.Steps, nil, 0, 1.4)
			run(e, free)
			xs := stopped.Frames.Columns[0]
			require.Len(t, xs, stopped.Result.Steps/stride)
			require.Equal(t, len(xs)-1, slices.IndexFunc(xs, func(x float64) bool { return math.Abs(x) > 1.6 }))
			require.Equal(t, free.Result.End.Inputs[0], xs[len(xs)-1])
			require.Equal(t, xs[len(xs)-1] > 0, stopped.Result.Region == 1)
		}
	}
}

func TestFailuresNameTheFrameAndTheCause(t *testing.T) {
	fail := func(potential string, stop *dynamics.Regions) error {
		s := segment(0, 1e5, stop, 1, 1)
		run(newModel(t, potential, 1).NewEngine(false), s)
		return s.Result.Err
	}
	assert.ErrorContains(t, fail("1e6*x^4 + y^2", nil), "too long for the forces")
	assert.ErrorContains(t, fail("sqrt(x) + x^2 + y^2", nil), "no finite derivative")
	assert.ErrorContains(t, fail("x^2 + y^2", regions(t, "x < 0", "x <= 0")), "states x < 0 and x <= 0 overlap")
}

func TestSteppingAllocatesNothing(t *testing.T) {
	e, states := newModel(t, ring, 20).NewEngine(false), regions(t, "x < -1.6", "x > 1.6")
	var segments []*dynamics.Segment
	for n := range 50 {
		segments = append(segments, segment(n, 5000, states, 0, 1.4), segment(n, 100, nil, 2, 0))
	}
	assert.Zero(t, testing.AllocsPerRun(5, func() {
		for _, s := range segments {
			s.Frames.Clear()
		}
		run(e, segments...)
	}))
}

func BenchmarkStep(b *testing.B) {
	states := regions(b, "(x + 20)^2 + y^2 < 0.15", "(x - 20)^2 + y^2 < 0.15")
	for _, pureGo := range []bool{false, true} {
		for _, count := range []int{1, width} {
			b.Run(fmt.Sprintf("%s/%d lanes", VectorCode(pureGo), count), func(b *testing.B) {
				const steps = 640
				e := newModel(b, ring, 20).NewEngine(pureGo)
				var segments []*dynamics.Segment
				for n := range count {
					segments = append(segments, segment(n, steps, states, 0, 1.4))
				}
				for b.Loop() {
					for _, s := range segments {
						s.Frames.Clear()
					}
					run(e, segments...)
				}
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*count*steps), "ns/step")
			})
		}
	}
}
