package analysis

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestWhatCountsAsAnEstimatesError(t *testing.T) {
	withTable := func(table SamplerSummary) Summary {
		table.PathTime = Estimate{10, 0.1}
		return Summary{Samplers: []SamplerSummary{table}}
	}
	profile := map[string][]ProfilePoint{"x": {{0, 0, 0.02}, {1, 2, 0.07}, {2, 9, 0.9}}}
	for _, c := range []struct {
		summary  Summary
		estimate string
		fraction float64
	}{
		{Summary{Rates: map[string]Estimate{"A->B": {2e-9, 1e-10}, "B->A": {1, 0.01}}}, "rates.A->B", 0.05},
		{Summary{Rates: map[string]Estimate{"A->B": {1, 0.1}, "A->C": {0, math.NaN()}}}, "rates.A->C", math.Inf(1)},
		{Summary{States: map[string]Estimate{"A": {}, "B": {0.001, 0.04}}, FreeEnergy: profile}, "state_free_energy.B", 0.04},
		{Summary{FreeEnergy: profile}, "free_energy.x", 0.07},
		{withTable(SamplerSummary{Transitions: map[string]Estimate{"A-B": {1, math.NaN()}}}), "samplers.0.path_time", 0.01},
		{withTable(SamplerSummary{Channels: map[string]Estimate{"up": {0.1, 0.03}}}), "samplers.0.channels.up", 0.06},
		{withTable(SamplerSummary{Rates: map[string]Estimate{"A->B": {4, 1}}}), "samplers.0.rates.A->B", 0.25},
		{Summary{}, "", math.Inf(1)},
	} {
		estimate, fraction := LeastPrecise(&c.summary)
		assert.Equal(t, c.estimate, estimate)
		assert.InDelta(t, 1/c.fraction, 1/fraction, 1e-9, c.estimate)
	}
}

func TestADoubtMissesAnyTarget(t *testing.T) {
	s := &Summary{Rates: map[string]Estimate{"A->B": {1, 0.001}}, Doubts: map[string]string{"free_energy.x": "it drifts"}}
	Judge(s, 0.5)
	assert.False(t, s.Until.Met)
	assert.Contains(t, s.Warnings[0], "free_energy.x is in doubt (it drifts)")
}
