package analysis

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/spex/spex/internal/record"
)

const someWindows = "walkers=[{bias='umbrella', variables='x', spring=16, centers={from=-2, to=2, count=11}}]"

// sloped samples each window exactly, on the free energy F = x.
func sloped(r *record.Record, rng *rand.Rand) {
	for walker := range r.Frames[0] {
		r.Frames[0][walker] = -2 + 0.4*float64(walker) - 1.0/16 + rng.NormFloat64()/4
		r.Frames[1][walker] = rng.NormFloat64()
	}
}

func TestWindowsGiveTheSlope(t *testing.T) {
	s := scripted(t, describe(t, someWindows, "states={A='abs(x + 1) < 0.2', B='abs(x - 1) < 0.2'}"), 3000, sloped)
	within(t, 2, s.States["B"], 0.05)
	assert.Len(t, s.Doubts, 1)
	assert.Contains(t, s.Doubts["basin_free_energy.B"], "the basin of A continues beyond x = -", "the slope goes on for ever")
}

func TestWindowsOnTwoSidesOfAHiddenBarrierAreInDoubt(t *testing.T) {
	hidden := func(r *record.Record, _ *rand.Rand) {
		for walker := 6; walker < len(r.Frames[1]); walker++ {
			r.Frames[1][walker] += 3
		}
	}
	s := scripted(t, describe(t, someWindows), 500, sloped, hidden)
	assert.Contains(t, s.Doubts["state_free_energy.B"], "disagree on y")
	assert.Contains(t, s.Doubts["mbar.free_energy.x"], "disagree on y")
}

func TestWindowsThatAreTooWideNameTheOverdampedStep(t *testing.T) {
	widened := func(r *record.Record, rng *rand.Rand) {
		for walker := range r.Frames[0] {
			r.Frames[0][walker] += rng.NormFloat64() / 3
		}
	}
	doubtWith := func(integrator string) string {
		return scripted(t, describe(t, someWindows, "dynamics.integrator="+integrator, "walkers.0.metropolis=false"), 2000, sloped, widened).Doubts["mbar.free_energy.x"]
	}
	assert.Contains(t, doubtWith("overdamped"), "lower dynamics.timestep")
	assert.Contains(t, doubtWith("langevin"), "disagree on x")
	assert.NotContains(t, doubtWith("langevin"), "timestep")
}

func TestJoiningWindowsEndsWithTheContext(t *testing.T) {
	tally := NewTally(describe(t, someWindows))
	feed(tally, 0, 100, sloped)
	ctx, cancel := context.WithCancel(t.Context())
	_, err := tally.Results(ctx, nil, func(string) { cancel() })
	assert.ErrorIs(t, err, context.Canceled)
}

func TestABarrierWithMissingBinsIsUnreached(t *testing.T) {
	profile := func(missing float64) (points Curve) {
		for x := -1.5; x <= 1.5; x += 0.125 {
			if math.Abs(x) >= missing {
				points = append(points, ProfilePoint{x, 5 * (x*x - 1) * (x*x - 1), 0.1})
			}
		}
		return points
	}
	whole, found := FindBarrier(profile(0), 0)
	assert.True(t, found)
	assert.Equal(t, Barrier{ProfilePoint{0, 5, 0.1}, false}, whole)
	cut, found := FindBarrier(profile(0.5), 0)
	assert.True(t, found)
	assert.True(t, cut.Unreached)
	_, found = FindBarrier(Curve{{0, 5, 0.4}, {1, 4.7, 0.4}, {2, 9, 0.4}, {3, 5, 0.4}, {4, 2, 0.1}, {5, 0, 0.1}}, 0)
	assert.False(t, found, "one stray bin is no barrier")
}

func TestTheBarrierOnACircleIsTheLowerWayRound(t *testing.T) {
	// Two wells, with a peak of 8 kT at the given angle, and one of 12 kT opposite it.
	for _, lower := range []float64{0, -2.5, 2.5} {
		var profile Curve
		for i := -29; i <= 30; i++ {
			angle := float64(i) * math.Pi / 30
			profile = append(profile, ProfilePoint{angle, 5 + 5*math.Cos(2*(angle-lower)) - 2*math.Cos(angle-lower), 0.05})
		}
		barrier, found := FindBarrier(profile, 2*math.Pi)
		assert.True(t, found)
		assert.InDelta(t, 8, barrier.Value, 0.02)
		assert.InDelta(t, lower, barrier.At, 0.06)
		assert.False(t, barrier.Unreached)
	}
}
