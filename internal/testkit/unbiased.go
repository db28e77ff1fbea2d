package testkit

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"gonum.org/v1/gonum/stat"
)

// Measured is a value with one standard error.
type Measured struct{ Value, Error float64 }

// Agree asserts that two independent measurements are within four errors of each other, and
// that together they are precise to the given fraction of the value, so that the check has teeth.
func Agree(t testing.TB, what string, want, got Measured, precision float64) {
	t.Helper()
	combined := math.Hypot(want.Error, got.Error)
	t.Logf("%s: %.5g ± %.2g, against %.5g ± %.2g", what, got.Value, got.Error, want.Value, want.Error)
	assert.InDelta(t, want.Value, got.Value, 4*combined, what)
	assert.Less(t, combined, precision*math.Abs(want.Value), "%s is too imprecise to test anything", what)
}

// Unbiased is a long brute-force trajectory in two coordinates, with kT and the mass at 1. It shares
// no code with spex, so it serves as a reference.
type Unbiased struct {
	Force func(x, y float64) (fx, fy float64)
	// State is −1 outside all states.
	State              func(x, y float64) int
	States             int
	Start              [2]float64
	Timestep, Friction float64
	Overdamped         bool
	Stride             int
	// Levels are values of x, at which to count the paths that come from the first state.
	Levels []float64
}

// UnbiasedResult counts what happened in each of several independent runs.
type UnbiasedResult struct {
	runs []unbiasedRun
}

type unbiasedRun struct {
	transitions     [][]float64 // from, to
	timeSince       []float64   // with each state as the last one visited
	timeIn          []float64
	count, duration float64
	upper           float64   // paths with y > 0 where they are nearest to x = 0
	passages        []float64 // for each level
}

// Run simulates so many frames in all.
func (p Unbiased) Run(frames int) *UnbiasedResult {
	const runs = 40
	result := &UnbiasedResult{runs: make([]unbiasedRun, runs)}
	done := make(chan struct{})
	for i := range runs {
		go func() {
			result.runs[i] = p.run(rand.New(rand.NewPCG(uint64(i), 99)), frames/runs)
			done <- struct{}{}
		}()
	}
	for range runs {
		<-done
	}
	return result
}

func (p Unbiased) run(rng *rand.Rand, frames int) unbiasedRun {
	r := unbiasedRun{timeSince: make([]float64, p.States), timeIn: make([]float64, p.States)}
	r.passages = make([]float64, len(p.Levels))
	for range p.States {
		r.transitions = append(r.transitions, make([]float64, p.States))
	}
	dt := p.Timestep
	stride := max(p.Stride, 1)
	keep := math.Exp(-p.Friction * dt)
	frameTime := dt * float64(stride)
	shake := math.Sqrt(1 - keep*keep)
	diffuse := math.Sqrt(2 * dt / p.Friction)
	x, y := p.Start[0], p.Start[1]
	var vx, vy float64
	fx, fy := p.Force(x, y)
	last := p.State(x, y)
	since := 0
	nearest := math.Inf(1)
	above := false
	passed := 0
	for frame := -frames / 20; frame < frames; frame++ {
		for range stride {
			if p.Overdamped {
				x, y = x+fx*dt/p.Friction+diffuse*rng.NormFloat64(), y+fy*dt/p.Friction+diffuse*rng.NormFloat64()
				fx, fy = p.Force(x, y)
				continue
			}
			vx, vy = vx+fx*dt/2, vy+fy*dt/2
			x, y = x+vx*dt/2, y+vy*dt/2
			vx, vy = keep*vx+shake*rng.NormFloat64(), keep*vy+shake*rng.NormFloat64()
			x, y = x+vx*dt/2, y+vy*dt/2
			fx, fy = p.Force(x, y)
			vx, vy = vx+fx*dt/2, vy+fy*dt/2
		}
		since++
		state := p.State(x, y)
		counts := frame >= 0
		if counts {
			r.timeSince[last] += frameTime
		}
		for ; last == 0 && state != 0 && passed < len(p.Levels) && (x > p.Levels[passed] || state > 0); passed++ {
			if counts {
				r.passages[passed]++
			}
		}
		if state < 0 {
			if math.Abs(x) < nearest {
				nearest = math.Abs(x)
				above = y > 0
			}
			continue
		}
		if counts {
			r.timeIn[state] += frameTime
		}
		if state != last && counts {
			r.transitions[last][state]++
			r.count++
			r.duration += float64(since) * frameTime
			if above {
				r.upper++
			}
		}
		last = state
		since = 0
		nearest = math.Inf(1)
		passed = 0
	}
	return r
}

func (r *UnbiasedResult) ratio(terms func(unbiasedRun) (above, below float64)) Measured {
	var above, below []float64
	for _, run := range r.runs {
		a, b := terms(run)
		above, below = append(above, a), append(below, b)
	}
	value := stat.Mean(above, nil) / stat.Mean(below, nil)
	for i := range above {
		above[i] -= value * below[i]
	}
	return Measured{value, stat.StdErr(stat.StdDev(above, nil), float64(len(above))) / stat.Mean(below, nil)}
}

// PathTime is the mean duration of a transition.
func (r *UnbiasedResult) PathTime() Measured {
	return r.ratio(func(run unbiasedRun) (float64, float64) { return run.duration, run.count })
}

// Upper is the fraction of transitions with y > 0 where they are nearest to x = 0.
func (r *UnbiasedResult) Upper() Measured {
	return r.ratio(func(run unbiasedRun) (float64, float64) { return run.upper, run.count })
}

// Rate is transitions over the time spent with the state from as the last one visited.
func (r *UnbiasedResult) Rate(from, to int) Measured {
	return r.ratio(func(run unbiasedRun) (float64, float64) { return run.transitions[from][to], run.timeSince[from] })
}

// FreeEnergy is that of a state over the first, in kT.
func (r *UnbiasedResult) FreeEnergy(state int) Measured {
	m := r.ratio(func(run unbiasedRun) (float64, float64) { return run.timeIn[state], run.timeIn[0] })
	return Measured{-math.Log(m.Value), m.Error / m.Value}
}

// Fraction is that of the transitions between two states, in either direction, among all.
func (r *UnbiasedResult) Fraction(a, b int) Measured {
	return r.ratio(func(run unbiasedRun) (float64, float64) {
		return run.transitions[a][b] + run.transitions[b][a], run.count
	})
}

// Flux is how often a path from the first state passes a level.
func (r *UnbiasedResult) Flux(level int) Measured {
	return r.ratio(func(run unbiasedRun) (float64, float64) { return run.passages[level], run.timeSince[0] })
}

// Crossing is the probability that a path that passes the first level passes another.
func (r *UnbiasedResult) Crossing(level int) Measured {
	return r.ratio(func(run unbiasedRun) (float64, float64) { return run.passages[level], run.passages[0] })
}
