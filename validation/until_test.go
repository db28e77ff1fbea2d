package validation_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spex/spex"
	"github.com/spex/spex/internal/testkit"
)

func TestErrorsHoldWhereATargetEndsARun(t *testing.T) {
	t.Parallel()
	const target = 0.15
	seeds := 24
	if *testkit.Validate {
		seeds = 300
	}
	unbiased := asymmetricReference()
	var estimates, withinOne, withinTwo float64
	for seed := 1; seed <= seeds; seed++ {
		in, err := spex.Load(asymmetric, fmt.Sprint("seed=", seed), "cycles=1e6", "walkers.0.count=4", "samplers.0.count=4", "exchange.trials=0")
		require.NoError(t, err)
		require.NoError(t, in.Until(target))
		s, err := spex.Run(t.Context(), in, "", spex.Options{Workers: 1})
		require.NoError(t, err)
		require.True(t, s.Until.Met)
		assert.Less(t, s.Cycles, 10000)
		for want, got := range map[testkit.Measured]spex.Estimate{
			unbiased.Rate(0, 1): s.Rates["A->B"], unbiased.Rate(1, 0): s.Rates["B->A"], unbiased.FreeEnergy(1): s.States["B"], unbiased.PathTime(): s.Samplers[0].PathTime,
		} {
			estimates++
			deviation := math.Abs(got.Value-want.Value) / got.Error
			if deviation < 1 {
				withinOne++
			}
			if deviation < 2 {
				withinTwo++
			}
		}
	}
	t.Logf("%.3f of the figures are within one error, and %.3f within two", withinOne/estimates, withinTwo/estimates)
	// A run's four estimates are worth about two independent ones.
	least := func(fraction float64) float64 { return fraction - 3*math.Sqrt(fraction*(1-fraction)/(estimates/2)) }
	assert.Greater(t, withinOne/estimates, least(0.683))
	assert.Greater(t, withinTwo/estimates, least(0.954))
}
