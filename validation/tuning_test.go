package validation_test

import (
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/pelletier/go-toml/v2"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spex/spex"
	"github.com/spex/spex/internal/testkit"
	"github.com/spex/spex/internal/testkit/runkit"
)

// twoStatesAlone takes from an input all that tells how to sample it.
var twoStatesAlone = []string{"walkers=[{count=32, variables='auto'}]", "samplers=[{count=32}]", "exchange={}"}

func chosen(s *spex.Summary, key string) string {
	for _, choice := range s.Tuning.Choices {
		if choice.Key == key {
			return choice.Value
		}
	}
	return ""
}

func TestTunedRunsAgreeWithUnbiasedDynamics(t *testing.T) {
	t.Parallel()
	for name, overrides := range map[string][]string{
		"a learned variable":   slices.Concat(twoStatesAlone, []string{"cycles=25000"}),
		"a learned aim":        {"exchange.aim=auto", "exchange.trials=0", "cycles=50000"},
		"a balance of its own": {"exchange.steps=auto", "exchange.trials=auto", offCentre, "cycles=90000"},
	} {
		t.Run(name, func(t *testing.T) {
			testkit.LongAmong(t, name, "a learned variable", "a balance of its own")
			s := runkit.Simulate(t, asymmetric, overrides...)
			agreeOnPaths(t, asymmetricReference(), s.Samplers[0])
			agreeOnRates(t, asymmetricReference(), s)
			testkit.Agree(t, "path time of the samplers", asymmetricReference().PathTime(), testkit.Measured(s.Samplers[0].Routes["path_time"].Samplers), 0.015)
			assert.Empty(t, s.Warnings)
			assert.Greater(t, s.Steps, s.Tuning.Steps)
		})
	}
}

// withIdleCoordinates puts ten that do nothing around a model's own two. Their springs are soft beside its wells.
func withIdleCoordinates(t *testing.T, file string) []string {
	content, err := os.ReadFile(file)
	require.NoError(t, err)
	var input struct {
		Model struct {
			Potential string
			Start     []float64
			KT        float64 `toml:"kT"`
		}
	}
	require.NoError(t, toml.Unmarshal(content, &input))
	potential := input.Model.Potential
	var names []string
	for i := range 10 {
		names = append(names, fmt.Sprintf("'u%d'", i))
		potential += fmt.Sprintf(" + %g*u%d^2", input.Model.KT*float64(1+i)/2, i)
	}
	return []string{
		"model.coordinates=[" + strings.Join(slices.Insert(names, 4, "'x'", "'y'"), ", ") + "]",
		fmt.Sprintf("model.start=[0, 0, 0, 0, %g, %g, 0, 0, 0, 0, 0, 0]", input.Model.Start[0], input.Model.Start[1]),
		"model.mass=1", "model.potential=" + potential,
	}
}

func TestTwoStatesAreEnough(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		trial
		idle bool
	}{
		"wolfe-quapp":         {trial{file: hard("wolfe-quapp-x"), truth: wolfeQuapp, slow: true}, false},
		"wolfe-quapp, idle":   {trial{file: hard("wolfe-quapp-x"), truth: wolfeQuapp}, true},
		"mueller-brown":       {trial{file: hard("sound-mueller-brown"), truth: muellerBrown}, false},
		"mueller-brown, idle": {trial{file: hard("sound-mueller-brown"), truth: muellerBrown, slow: true}, true},
		"metzner":             {trial{file: hard("metzner-alone"), overrides: []string{metznerChannels}, truth: metzner, slow: true}, false},
		"metzner, idle":       {trial{file: hard("metzner-alone"), overrides: []string{metznerChannels}, truth: metzner, slow: true}, true},
		"z":                   {trial{file: hard("z-x"), truth: zPotential, slow: true}, false},
	} {
		t.Run(name, func(t *testing.T) {
			if c.slow {
				testkit.Long(t)
			}
			overrides := slices.Concat(c.overrides, twoStatesAlone, []string{"cycles=2000"})
			if c.idle {
				overrides = append(overrides, withIdleCoordinates(t, c.file)...)
			}
			seeds := 1
			if *testkit.Validate {
				seeds = 10
			}
			var all verdicts
			sound, lean := 0, 0
			for seed := 1; seed <= seeds; seed++ {
				s := runkit.Simulate(t, c.file, append(overrides, fmt.Sprint("seed=", seed))...)
				before := all
				all.judge(t, s, c.truth)
				if all.doubted == before.doubted && all.wrong == before.wrong {
					sound++
				}
				if !slices.ContainsFunc(s.Tuning.Features, func(name string) bool { return name[0] == 'u' }) {
					lean++
				}
				t.Logf("seed %d: %.2g steps, %.2g to learn from %v; %q", seed, float64(s.Steps), float64(s.Tuning.Steps), s.Tuning.Features, s.Warnings)
			}
			t.Logf("%d of %d runs are right and not in doubt, and %d have no idle feature: %v", sound, seeds, lean, &all)
			assert.GreaterOrEqual(t, 10*sound, 9*seeds)
			assert.Zero(t, all.missed)
		})
	}
}

// A variable of the bare x would hold the walkers to one well of A and two of B, and so be off by ln 2.
func TestALearnedVariableGoesRoundWithThePotential(t *testing.T) {
	t.Parallel()
	energy := func(turn float64) float64 { return -5*math.Cos(2*turn) + 0.5*math.Cos(turn) }
	var inA, inB float64
	for turn := -math.Acos(0.95); turn < math.Acos(0.95); turn += 1e-4 {
		inA += math.Exp(-energy(turn))
		inB += math.Exp(-energy(turn + math.Pi))
	}
	s := runkit.Simulate(t, asymmetric, slices.Concat(twoStatesAlone, []string{
		"model={coordinates=['x'], start=[0], potential='-5*cos(4*pi*x/3.7) + 0.5*cos(2*pi*x/3.7)'}", "channels={at='x', all='x < 1e9'}",
		"states={A='cos(2*pi*x/3.7) > 0.95', B='cos(2*pi*x/3.7) < -0.95'}", "cycles=3000",
	})...)
	testkit.Agree(t, "free energy of B", measured(math.Log(inA/inB), 0), testkit.Measured(s.States["B"]), 0.1)
	assert.Contains(t, s.Tuning.Logit, "(2*pi/3.7*x)")
}

func TestALearnedVariableServesRETIS(t *testing.T) {
	testkit.Long(t)
	t.Parallel()
	s := runkit.Simulate(t, asymmetric, slices.Concat(twoStatesAlone, []string{asymmetricRETIS, "cycles=10000"})...)
	assert.Equal(t, "1", chosen(s, "exchange.trials"))
	testkit.Agree(t, "rate", asymmetricReference().Rate(0, 1), testkit.Measured(s.Samplers[0].Rate), 0.04)
	testkit.Agree(t, "rate from exchange shots", asymmetricReference().Rate(0, 1), testkit.Measured(s.Rates["A->B"]), 0.04)
}

// The steps for a precision are all those of a run, times (its scatter about the reference / that precision)².
// A run that ended at that precision would pay for its tuning iterations in full, so that estimate is logged too.
func TestAimingSavesFourFifthsOfTheSteps(t *testing.T) {
	testkit.Long(t)
	const seeds = 48
	var steps, learning, rateDeviation, fractionDeviation float64
	for seed := 1; seed <= seeds; seed++ {
		s := runkit.Simulate(t, "../examples/double-well-aimed.toml", fmt.Sprint("seed=", seed))
		assert.Empty(t, s.Doubts)
		steps += float64(s.Steps) / seeds
		learning += float64(s.Tuning.Steps) / seeds
		for _, pair := range []string{"A->B", "B->A"} {
			deviation := s.Rates[pair].Value/paperWell["rates."+pair] - 1
			rateDeviation += deviation * deviation / (2 * seeds)
		}
		deviation := s.Samplers[0].Channels["upper"].Value - 0.5
		fractionDeviation += deviation * deviation / seeds
		t.Logf("seed %d: %.3g steps, %v and %v, upper %v", seed, float64(s.Steps), s.Rates["A->B"], s.Rates["B->A"], s.Samplers[0].Channels["upper"])
	}
	rateFactor, fractionFactor := rateDeviation/(0.1*0.1), fractionDeviation/(0.05*0.05)
	forRate, forFraction := steps*rateFactor, steps*fractionFactor
	t.Logf("of %.3g steps, %.3g are the stages'; %.3g for 10%% in a rate, and %.3g for 0.05 in a share", steps, learning, forRate, forFraction)
	t.Logf("with the stages in full, %.3g and %.3g", learning+(steps-learning)*rateFactor, learning+(steps-learning)*fractionFactor)
	assert.Less(t, forRate, 1.1e8/5)
	assert.Less(t, forFraction, 4.8e7/5)
}
