package analysis

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/spex/spex/internal/record"
)

func TestADoubtReachesAllThatIsComputedFromItsEstimateInAnyOrder(t *testing.T) {
	s := &Summary{Doubts: map[string]string{}}
	s.derive("rate", basinWeight("A"))
	s.doubt("too few shots", basinWeight("A"))
	s.derive("part", "rate", "other part")
	s.derive("other part", "part")
	s.derive("sound", "unrelated")
	s.doubt("a symptom", "part")
	s.propagateDoubts()
	assert.Equal(t, map[string]string{"rate": "too few shots", "part": "too few shots", "other part": "too few shots"}, s.Doubts)
	assert.Equal(t, []string{"too few shots"}, s.Warnings)
}

func TestADriftOfTheBasinsPutsTheRatesInDoubt(t *testing.T) {
	// In the second half, one in ten of the shots from A comes from B instead. The states' weights stay as they are.
	drifting := func(r *record.Record, rng *rand.Rand) {
		for i := range r.Exchanges {
			if e := &r.Exchanges[i]; *r.Cycle > 1200 && e.Backward == 0 && e.Forward == 0 && rng.Float64() < 0.1 {
				e.Backward = 1
			}
		}
	}
	s := scripted(t, describe(t, someWalkers, someSamplers), 2000, hopping(0.3), shooting(0.3, 0.25), exchanging(0.005, 20), drifting)
	assert.NotContains(t, s.Doubts, "state_free_energy.B")
	for _, path := range []string{"basin_free_energy.B", "rates.A->B", "rates.B->A"} {
		assert.Contains(t, s.Doubts[path], "the free energy of the basin of B", path)
	}
}
