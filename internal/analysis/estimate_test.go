package analysis

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat"
)

func TestErrorMatchesTheStdDevOfCorrelatedSeries(t *testing.T) {
	const repeats = 2000
	rng, ones := rand.New(rand.NewPCG(1, 1)), slices.Repeat([]float64{1}, maxBlocks)
	for _, memory := range []float64{0, 0.5, 0.85} {
		var values, variances []float64
		for range repeats {
			series, x := make([]float64, maxBlocks), rng.NormFloat64()
			for i := range series {
				x = memory*x + math.Sqrt(1-memory*memory)*rng.NormFloat64()
				series[i] = 10 + x
			}
			e := ratio(series, ones)
			values, variances = append(values, e.Value), append(variances, e.Error*e.Error)
		}
		// Summing only positive pairs of lags errs on the cautious side, by up to a tenth.
		excess, tolerance := math.Sqrt(stat.Mean(variances, nil))/stat.StdDev(values, nil), 4/math.Sqrt(2*repeats)
		assert.Greater(t, excess, 1-tolerance, "memory %v", memory)
		assert.Less(t, excess, 1.1+tolerance, "memory %v", memory)
	}
}

func TestStuckSamplersShowInTheError(t *testing.T) {
	s := totals{byBlock: newSums(100, 2), byGroup: sums{{100, 100}, {0, 100}, {100, 100}, {0, 100}}}
	for i := range s.byBlock {
		s.byBlock[i] = []float64{2, 4}
	}
	assert.InDelta(t, 0.5/math.Sqrt(3), s.measure(ratioOf(0, 1)).Error, 1e-12)
}

func TestEstimatesAsText(t *testing.T) {
	for want, e := range map[string]Estimate{
		"13.099 ± 0.037": {13.0991, 0.0372}, "(7.36 ± 0.43)e-8": {7.361e-8, 4.3e-9}, "1234 ± 56": {1234.2, 56.1},
		"-0.045 ± 0.077": {-0.045, 0.077}, "1": {1, 0}, "0 ± unknown": {0, math.NaN()}, "no data": {math.NaN(), math.NaN()},
	} {
		assert.Equal(t, want, e.String())
	}
	content, err := json.Marshal(Estimate{1, math.NaN()})
	require.NoError(t, err)
	assert.JSONEq(t, `{"value": 1, "error": null}`, string(content))
}

func TestASlowModeBehindAQuickSwingShowsInTheError(t *testing.T) {
	s := totals{byBlock: newSums(240, 2)}
	for i, row := range s.byBlock {
		quick := 3 * math.Sin(math.Pi*float64(i)/2)
		slow := math.Sin(2 * math.Pi * float64(i) / 240)
		row[0] = 100 + quick + slow
		row[1] = 1
	}
	assert.Less(t, ratioOf(0, 1)(s.byBlock).overTime().Error, 0.2, "the swing must hide the slow mode")
	assert.Greater(t, s.measure(ratioOf(0, 1)).Error, 0.3)
}

func TestWalkersThatRememberTheirStartWidenAFreeEnergy(t *testing.T) {
	// A thousand walkers change state once each in 1,000 cycles, so they relax twice.
	q := equilibrium{
		kept:    timeline{Cycles: 1000, Span: 2}.keep(0),
		traffic: &traffic{links: sums{{0, 1000}, {1000, 0}}, since: []float64{5e5, 5e5}, cycles: 1000},
	}
	meanOffset := (1 - math.Exp(-2)) / 2 // of exp(−2t/T) over the run
	assert.InDelta(t, math.Hypot(math.Sqrt(2.0/1000), 2*meanOffset), q.balance(0, 1, Estimate{1, 0.001}).Error, 1e-12)
}
