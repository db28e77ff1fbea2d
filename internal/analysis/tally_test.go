package analysis

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spex/spex/internal/record"
	"github.com/spex/spex/physics/sampling"
)

func within(t *testing.T, want float64, got Estimate, precision float64) {
	t.Helper()
	assert.InDelta(t, want, got.Value, 4*got.Error)
	assert.Less(t, got.Error, precision*math.Abs(want))
}

func TestEstimatesOfASoundRun(t *testing.T) {
	s := scripted(t, describe(t, someWalkers, someSamplers, "output.free_energy=[]"), 3000, hopping(0.1), shooting(0.3, 0.25), exchanging(0.1, 20))
	assert.Empty(t, s.Doubts)
	within(t, 2, s.States["B"], 0.03)
	within(t, 2, s.Basins["B"], 0.03)
	// Transitions of the weight 1/50 in one shot of ten, over twice the time from A, whose half of the frames weigh 1.
	within(t, 0.1/50/(2*0.01*0.5), s.Rates["A->B"], 0.03)
	within(t, 0.1/50/(2*0.01*0.5*math.Exp(-2)), s.Rates["B->A"], 0.03)
	within(t, 0.205, s.Samplers[0].PathTime, 0.01)
	within(t, 0.75, s.Samplers[0].Channels["upper"], 0.01)

	const frames = 2700 * 16
	assert.InDelta(t, 0.1*frames, s.Evidence.StateChanges, 4*math.Sqrt(0.1*frames))
	assert.InDelta(t, 0.01*frames, s.Evidence.StateChangesByExchange, 4*math.Sqrt(0.01*frames))
	assert.InDelta(t, frames, s.Evidence.EffectiveFrames["A"]+s.Evidence.EffectiveFrames["B"], 0.2)
	timeSeries := s.Evidence.Course["rates.A->B"]
	assert.Equal(t, 3000.0, timeSeries[len(timeSeries)-1].At)
	assert.InEpsilon(t, s.Rates["A->B"].Value, timeSeries[len(timeSeries)-1].Value, 1e-12)
}

// spoil changes one chain in so many, from a cycle on.
func spoil(firstCycle, oneIn int, change func(r *record.Record, chain int)) script {
	return func(r *record.Record, _ *rand.Rand) {
		for chain := 0; chain < 16 && int(*r.Cycle) >= firstCycle; chain += oneIn {
			change(r, chain)
		}
	}
}

func TestEachSignRaisesItsDoubt(t *testing.T) {
	lighterB := func(r *record.Record, walker int) { r.LogWeights[walker] *= 1.5 }
	heavyFrame := func(r *record.Record, _ *rand.Rand) {
		if *r.Cycle == 1000 {
			r.Frames[0][0] = 1
			r.LogWeights[0] = -20
		}
	}
	tooLong := func(r *record.Record, sampler int) {
		if trial := &r.Shots[sampler]; trial.Outcome != sampling.Accepted {
			trial.Outcome = sampling.TooLong
		}
	}
	// One configuration is far out in y, and exchanges hand it from walker to walker.
	handedOn := func(r *record.Record, _ *rand.Rand) {
		holder := int(*r.Cycle) / 10 % 16
		r.Frames[1][holder] += 50
		for _, walker := range []int{holder, (holder + 1) % 16} {
			if *r.Cycle%10 == 9 {
				r.Exchanges[walker].Outcome = sampling.Accepted
				r.Exchanges[walker].Forward = 1 - r.Exchanges[walker].Backward
				r.Exchanges[walker].LogWeight = math.Log(50)
			}
		}
	}
	walk, shoot, exchange := hopping(0.1), shooting(0.3, 0.25), exchanging(0.1, 20)
	for _, c := range []struct {
		cause, estimate string
		scripts         []script
	}{
		{"no walker visited state B", "rates.A->B", []script{hopping(0), shoot, exchange}},
		{"y distinguishes these states", "state_free_energy.B", []script{hopping(0.001), shoot, exchange}},
		{"sample size of only 1;", "rates.B->A", []script{walk, heavyFrame, shoot, exchange}},
		{"drifts", "state_free_energy.B", []script{walk, spoil(1200, 1, lighterB), shoot, exchange}},
		{"the walkers disagree", "state_free_energy.B", []script{walk, spoil(0, 2, lighterB), shoot, exchange}},
		{"hidden barrier along y", "rates.A->B", []script{walk, shoot, exchange, handedOn}},
		{"rest on exchange shots with an effective sample size", "rates.A->B", []script{walk, shoot, exchanging(0.0003, 20)}},
		{"length limit", "rates.A->B", []script{walk, shoot, spoil(0, 1, tooLong), exchange}},
		{"from exchange shots, so one of them", "samplers.0.path_time", []script{walk, shoot, exchanging(0.1, 25)}},
		{"from exchange shots, so one of them", "rates.B->A", []script{walk, shooting(0.3, 0.5), exchange}},
		{"no path ever left its channel", "samplers.0.channels.upper", []script{walk, shooting(0.3, 0), exchanging(0, 20)}},
		{"still depends on the initial paths", "samplers.0.path_time", []script{walk, shooting(0.003, 0.5), exchanging(0, 20)}},
	} {
		s := scripted(t, describe(t, someWalkers, someSamplers), 2000, c.scripts...)
		assert.Contains(t, s.Doubts[c.estimate], c.cause)
		assert.Contains(t, s.Warnings, s.Doubts[c.estimate])
	}
}

func TestOneShotOverTheLimitIsNoDoubt(t *testing.T) {
	once := func(r *record.Record, _ *rand.Rand) {
		if *r.Cycle == 1000 {
			r.Shots[0].Outcome = sampling.TooLong
		}
	}
	s := scripted(t, describe(t, someSamplers), 2000, shooting(0.3, 0.25), once)
	assert.Empty(t, s.Doubts)
	require.Len(t, s.Warnings, 1)
	assert.Contains(t, s.Warnings[0], "1 shots exceeded the path length limit")
}

func TestWalkersStuckInAVariableAreSeenWithoutStates(t *testing.T) {
	apart := func(r *record.Record, walker int) { r.Frames[1][walker] += 30 }
	sim := describe(t, someWalkers, "states={}", "model.potential=0.001*(x^2 + 2*y^2)")
	assert.Contains(t, scripted(t, sim, 1000, hopping(0.2), spoil(0, 2, apart)).Doubts["free_energy.x"], "range of y")
}

func TestBasinsOfWalkersAloneComeFromAProfile(t *testing.T) {
	// Half of the frames on B's side are outside the state.
	s := scripted(t, describe(t, someWalkers, "states.B='x > 1'"), 3000, hopping(0.1))
	within(t, 2+math.Ln2, s.States["B"], 0.03)
	within(t, 2, s.Basins["B"], 0.03)
}

func TestASavedTallyContinuesAsTheOriginal(t *testing.T) {
	sim := describe(t, someWalkers, someSamplers)
	// These scripts keep nothing from one cycle to the next.
	fresh := func(r *record.Record, rng *rand.Rand) {
		cycle := *r.Cycle
		*r.Cycle = 0
		hopping(0.5)(r, rng)
		shooting(0.9, 0.25)(r, rng)
		exchanging(0.1, 20)(r, rng)
		*r.Cycle = cycle
	}
	want := scripted(t, sim, 2500, fresh)
	for _, cycles := range []int{1, 640, 1281, 2400} {
		first := NewTally(sim)
		feed(first, 0, cycles, fresh)
		summaryOf(t, first) // must change nothing
		content, err := first.Save()
		require.NoError(t, err)
		second := NewTally(sim)
		require.NoError(t, second.restore(content))
		feed(second, cycles, 2500, fresh)
		wantText, err := want.JSON()
		require.NoError(t, err)
		gotText, err := summaryOf(t, second).JSON()
		require.NoError(t, err)
		assert.Equal(t, string(wantText), string(gotText), "saved after %d", cycles)
		assert.ErrorContains(t, NewTally(describe(t, someSamplers)).restore(content), "do not match")
	}
}

func TestWhatIsDiscardedEndsWithAStretch(t *testing.T) {
	for cycles, want := range map[int]int{1: 0, 300: 30, 2500: 250, 20000: 2000, 12345: 1220, 1e9: 1e8} {
		time := timeline{Cycles: cycles, Span: 1}
		for time.growth(cycles-1) > 1 {
			time.Span *= time.growth(cycles - 1)
		}
		k := time.keep(0.1)
		assert.Equal(t, want, k.firstCycle())
		assert.Equal(t, k.blocks-1, k.blockOf(cycles-1))
		assert.GreaterOrEqual(t, k.blocks, min(cycles, 100))
	}
}
