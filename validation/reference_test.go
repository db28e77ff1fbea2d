package validation_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spex/spex"
	"github.com/spex/spex/internal/testkit"
	"github.com/spex/spex/internal/testkit/runkit"
)

const (
	tiltedRing = "../examples/tilted-ring.toml"
	doubleWell = "../examples/double-well.toml"
)

// ringReference has values from separate programs; docs/reference/validation.md says which.
type ringReference struct {
	pathTime, upper, forward, backward testkit.Measured
	freeEnergy                         []float64 // at x = −1.5, −1, … 2, over that at −2
}

func measured(value, standardError float64) testkit.Measured {
	return testkit.Measured{Value: value, Error: standardError}
}

var (
	tilted = ringReference{
		measured(4.496, 0.004), measured(0.2366, 0.001), measured(1.048e-3, 3e-6), measured(2.653e-3, 7e-6),
		[]float64{1.130, 3.396, 5.119, 5.790, 5.369, 3.896, 1.880, 1.000},
	}
	barrier5  = ringReference{measured(28.27, 0.06), measured(0.5, 0), measured(5.12e-4, 2e-6), measured(5.12e-4, 2e-6), nil}
	barrier15 = ringReference{
		measured(13.04, 0.01), measured(0.5, 0), measured(6.93e-8, 7e-10), measured(6.93e-8, 7e-10),
		[]float64{3.194, 9.154, 13.234, 14.571, 13.234, 9.154, 3.194, 0},
	}
)

func (r ringReference) check(t *testing.T, s *spex.Summary) {
	testkit.Agree(t, "path time", r.pathTime, testkit.Measured(s.Samplers[0].PathTime), 0.004)
	testkit.Agree(t, "upper share", r.upper, testkit.Measured(s.Samplers[0].Channels["upper"]), 0.03)
	testkit.Agree(t, "rate A->B", r.forward, testkit.Measured(s.Rates["A->B"]), 0.03)
	testkit.Agree(t, "rate B->A", r.backward, testkit.Measured(s.Rates["B->A"]), 0.03)
	if r.freeEnergy != nil {
		r.checkProfile(t, s.FreeEnergy["x"])
	}
}

func (r ringReference) checkProfile(t *testing.T, profile []spex.ProfilePoint) {
	at := func(x float64) float64 {
		i := slices.IndexFunc(profile, func(p spex.ProfilePoint) bool { return p.At == x })
		require.GreaterOrEqual(t, i, 0, "no bin at %v", x)
		return profile[i].Value
	}
	worst := 0.0
	for i, want := range r.freeEnergy {
		worst = max(worst, math.Abs(at(-1.5+0.5*float64(i))-at(-2)-want))
	}
	t.Logf("free energy: off by at most %.3f kT", worst)
	assert.Less(t, worst, 0.1)
}

func TestTiltedRingReferences(t *testing.T) {
	t.Parallel()
	for _, c := range [][3]int{{32, 32, 50000}, {1, 1, 1500000}, {24, 5, 250000}, {5, 24, 200000}} {
		t.Run(fmt.Sprintf("%d+%d", c[0], c[1]), func(t *testing.T) {
			if c[0] != 32 {
				testkit.Long(t)
			}
			s := runkit.Simulate(t, tiltedRing, runkit.Counts(c[0], c[1], c[2])...)
			tilted.check(t, s)
			assert.InEpsilon(t, tilted.pathTime.Value, s.Samplers[0].PathTime.Value, 0.005)
			assert.InDelta(t, tilted.upper.Value, s.Samplers[0].Channels["upper"].Value, 0.01)
			assert.InEpsilon(t, tilted.forward.Value, s.Rates["A->B"].Value, 0.04)
			assert.InEpsilon(t, tilted.backward.Value, s.Rates["B->A"].Value, 0.04)
		})
	}
}

func TestDoubleWellReferences(t *testing.T) {
	testkit.Long(t)
	t.Run("barrier 5", func(t *testing.T) {
		barrier5.check(t, runkit.Simulate(t, doubleWell, "parameters.barrier=5", "cycles=40000"))
	})
	t.Run("barrier 15", func(t *testing.T) { barrier15.check(t, runkit.Simulate(t, doubleWell, "cycles=80000")) })
}

func TestHillsAtOnceMeetTheReferences(t *testing.T) {
	testkit.Long(t)
	const atOnce = "walkers.0.tempering=at-once"
	for _, c := range [][3]int{{32, 32, 50000}, {2048, 2048, 3000}} {
		t.Run(fmt.Sprintf("tilted ring, %d+%d", c[0], c[1]), func(t *testing.T) {
			tilted.check(t, runkit.Simulate(t, tiltedRing, append(runkit.Counts(c[0], c[1], c[2]), atOnce)...))
		})
	}
	t.Run("barrier 15", func(t *testing.T) {
		barrier15.check(t, runkit.Simulate(t, doubleWell, append(runkit.Counts(512, 512, 8000), atOnce)...))
	})
}

func TestErrorBarsCoverTheReferences(t *testing.T) {
	testkit.Long(t)
	for _, c := range [][3]int{{8, 8, 4000}, {1, 1, 20000}} {
		covered, squares := map[string]int{}, map[string]float64{}
		for seed := range 100 {
			s := runkit.Simulate(t, tiltedRing, append(runkit.Counts(c[0], c[1], c[2]), fmt.Sprint("seed=", seed+1))...)
			for name, deviations := range map[string]float64{
				"path time":   (s.Samplers[0].PathTime.Value - tilted.pathTime.Value) / s.Samplers[0].PathTime.Error,
				"upper share": (s.Samplers[0].Channels["upper"].Value - tilted.upper.Value) / s.Samplers[0].Channels["upper"].Error,
				"rate A->B":   (s.Rates["A->B"].Value - tilted.forward.Value) / s.Rates["A->B"].Error,
			} {
				if squares[name] += deviations * deviations; math.Abs(deviations) <= 2 {
					covered[name]++
				}
			}
		}
		for name, sum := range squares {
			t.Logf("%d+%d, %s: covered %d times in 100; the root mean square miss is %.2f errors", c[0], c[1], name, covered[name], math.Sqrt(sum/100))
			assert.GreaterOrEqual(t, covered[name], 88, name)
			assert.Greater(t, math.Sqrt(sum/100), 0.7, "%s: the errors are too cautious", name)
		}
	}
}

func TestThreeStateReferences(t *testing.T) {
	testkit.Long(t)
	t.Parallel()
	s := runkit.Simulate(t, "../examples/three-states.toml", "cycles=30000")
	for name, fraction := range map[string]float64{"A-B": 0.160, "A-C": 0.404, "B-C": 0.437} {
		testkit.Agree(t, name, measured(fraction, 0.002), testkit.Measured(s.Samplers[0].Transitions[name]), 0.03)
		assert.InDelta(t, fraction, s.Samplers[0].Transitions[name].Value, 0.015)
	}
	for name, rate := range threeStateRates {
		testkit.Agree(t, name, rate, testkit.Measured(s.Rates[name]), 0.03)
		assert.InEpsilon(t, rate.Value, s.Rates[name].Value, 0.08)
	}
}

var threeStateRates = map[string]testkit.Measured{
	"A->B": measured(2.87e-3, 3e-5), "A->C": measured(7.22e-3, 4e-5), "B->A": measured(2.60e-3, 4e-5),
	"B->C": measured(7.15e-3, 5e-5), "C->A": measured(2.39e-3, 2e-5), "C->B": measured(2.58e-3, 2e-5),
}

func TestRETISReferences(t *testing.T) {
	testkit.Long(t)
	for name, walkers := range map[string]string{"exchange": "walkers.0.count=32", "alone": "walkers=[]"} {
		t.Run(name, func(t *testing.T) {
			s := runkit.Simulate(t, "../examples/retis.toml", walkers, "samplers.0.count=16", "cycles=60000")
			retis := s.Samplers[0]
			testkit.Agree(t, "flux", measured(0.2650, 0), testkit.Measured(retis.Flux), 0.005)
			testkit.Agree(t, "rate", measured(2.58e-7, 2.58e-7*0.029), testkit.Measured(retis.Rate), 0.05)
			assert.InEpsilon(t, 0.2650, retis.Flux.Value, 0.02)
			assert.InEpsilon(t, 2.58e-7, retis.Rate.Value, 0.1)
			if name == "exchange" {
				testkit.Agree(t, "rate from exchange shots", testkit.Measured(retis.Rate), testkit.Measured(s.Rates["A->B"]), 0.05)
			}
		})
	}
}

func TestFencingReferences(t *testing.T) {
	testkit.Long(t)
	s := runkit.Simulate(t, "../examples/retis.toml", fencing, infinite, "samplers.0.cap=0.1", "samplers.0.count=16", "walkers.0.count=32", "cycles=15000")
	testkit.Agree(t, "flux", measured(0.2650, 0), testkit.Measured(s.Samplers[0].Flux), 0.01)
	for name, rate := range map[string]spex.Estimate{"rate": s.Samplers[0].Rate, "rate from exchange shots": s.Rates["A->B"]} {
		testkit.Agree(t, name, measured(2.58e-7, 2.58e-7*0.029), testkit.Measured(rate), 0.05)
		assert.InEpsilon(t, 2.58e-7, rate.Value, 0.05, name)
	}
}

func TestMixedEnsembleReferences(t *testing.T) {
	testkit.Long(t)
	s := runkit.Simulate(t, "../examples/umbrella.toml", "cycles=100000")
	tilted.check(t, s)
	tilted.checkProfile(t, s.MBAR.FreeEnergy["x"])
	for _, table := range s.Samplers {
		assert.InEpsilon(t, tilted.pathTime.Value, table.PathTime.Value, 0.005)
		assert.InDelta(t, tilted.upper.Value, table.Channels["upper"].Value, 0.01)
	}
	testkit.Agree(t, "rate of RETIS", tilted.forward, testkit.Measured(s.Samplers[1].Rate), 0.02)
	assert.InEpsilon(t, tilted.forward.Value, s.Samplers[1].Rate.Value, 0.04)
	assert.InEpsilon(t, tilted.forward.Value, s.Rates["A->B"].Value, 0.04)
	assert.InEpsilon(t, tilted.backward.Value, s.Rates["B->A"].Value, 0.04)
}
