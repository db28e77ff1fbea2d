package validation_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spex/spex"
	"github.com/spex/spex/internal/testkit"
	"github.com/spex/spex/internal/testkit/runkit"
)

const (
	fencing   = "samplers.0.move=wire-fencing"
	infinite  = "samplers.0.swaps=infinite"
	noSwaps   = "samplers.0.ensemble=tis"
	noWalkers = "walkers=[]"
)

func simulateRETIS(t *testing.T, overrides ...string) *spex.Summary {
	t.Helper()
	return runkit.Simulate(t, asymmetric, append([]string{asymmetricRETIS, "cycles=5000"}, overrides...)...)
}

func TestFencingAndInfiniteSwapsAgreeWithUnbiasedDynamics(t *testing.T) {
	t.Parallel()
	for name, overrides := range map[string][]string{
		"fencing alone":                {noWalkers, fencing, noSwaps, "samplers.0.reversal=0", "cycles=8000"},
		"fencing under a cap":          {noWalkers, fencing, "samplers.0.cap=0", "samplers.0.jumps=3"},
		"fencing with exchange":        {fencing, "samplers.0.selection=bias", "samplers.0.jumps=1"},
		"exchanges alone":              {fencing, noSwaps, "exchange.trials=0", "walkers.0.count=40", "cycles=30000"},
		"infinite swaps":               {noWalkers, infinite, "cycles=10000"},
		"infinite swaps with exchange": {infinite, "samplers.0.move=one-way", "cycles=10000"},
		"both":                         {noWalkers, fencing, infinite, "exchange.trials=2", "cycles=2500"},
		"both with aimed exchange":     {fencing, infinite, "samplers.0.cap=0.3", "exchange.aim='0.2 + 0.8*exp(-4*x^2)'", "walkers.0.count=40"},
	} {
		t.Run(name, func(t *testing.T) {
			testkit.LongAmong(t, name, "exchanges alone", "fencing under a cap", "fencing with exchange", "infinite swaps with exchange")
			s := simulateRETIS(t, overrides...)
			agreeOnCrossings(t, asymmetricReference(), s.Samplers[0])
			testkit.Agree(t, "upper share", asymmetricReference().Upper(), testkit.Measured(s.Samplers[0].Channels["upper"]), 0.15)
			if !slices.Contains(overrides, noWalkers) {
				testkit.Agree(t, "rate from exchange shots", asymmetricReference().Rate(0, 1), testkit.Measured(s.Rates["A->B"]), 0.04)
			}
		})
	}
}

func TestFencingMissesNoPath(t *testing.T) {
	t.Parallel()
	t.Run("that jumps the fence", func(t *testing.T) {
		s := simulateRETIS(t, noWalkers, fencing, noSwaps, "dynamics.stride=15", "samplers.0.cap=-0.15", "cycles=12000")
		agreeOnCrossings(t, stridedReference(), s.Samplers[0])
	})
	// The lower channel reaches B without passing an interface, and A lies on both sides of the first.
	t.Run("that goes round it", func(t *testing.T) {
		s := simulateRETIS(t, noWalkers, fencing, infinite, "samplers.0.order=y", "samplers.0.interfaces=[0.1, 0.4, 0.6]", "samplers.0.cap=0.8", "cycles=10000")
		agreeOnTransitions(t, s.Samplers[0])
		assert.Contains(t, strings.Join(s.Warnings, "\n"), "found no frame between the interface and the cap")
	})
	t.Run("in overdamped dynamics", func(t *testing.T) {
		testkit.Long(t)
		s := simulateRETIS(t, noWalkers, fencing, infinite, "dynamics.integrator=overdamped", "dynamics.timestep=0.002", "samplers.0.jumps=1", "cycles=16000")
		agreeOnCrossings(t, overdampedReference(), s.Samplers[0])
	})
}

func agreeOnTransitions(t *testing.T, s spex.SamplerSummary) {
	t.Helper()
	testkit.Agree(t, "rate", asymmetricReference().Rate(0, 1), testkit.Measured(s.Rate), 0.05)
	testkit.Agree(t, "path time", asymmetricReference().PathTime(), testkit.Measured(s.PathTime), 0.02)
	testkit.Agree(t, "upper share", asymmetricReference().Upper(), testkit.Measured(s.Channels["upper"]), 0.15)
}

func TestInfiniteSwapsServeMoreThanADozenEnsembles(t *testing.T) {
	t.Parallel()
	var interfaces []string
	for i := range 16 {
		interfaces = append(interfaces, fmt.Sprint(-0.7+0.05*float64(i)))
	}
	s := simulateRETIS(t, noWalkers, fencing, infinite, "samplers.0.interfaces=["+strings.Join(interfaces, ",")+"]", "cycles=1500")
	agreeOnTransitions(t, s.Samplers[0])
}

func TestPlacedInterfacesKeepClearOfTheCap(t *testing.T) {
	t.Parallel()
	s := simulateRETIS(t, noWalkers, fencing, infinite, "samplers.0.state=B", "samplers.0.interfaces=auto", "samplers.0.cap=0.5").Samplers[0]
	testkit.Agree(t, "rate", asymmetricReference().Rate(1, 0), testkit.Measured(s.Rates["B->A"]), 0.04)
	require.GreaterOrEqual(t, len(s.Interfaces), 2)
	assert.Greater(t, s.Interfaces[len(s.Interfaces)-1].At, 0.5)
}

// The limit cuts a quarter of the transitions, so standard shots are the reference.
func TestFencingCutsTheSamePathsAsShooting(t *testing.T) {
	t.Parallel()
	const limit = "dynamics.max_path_time=2.5"
	shot := simulateRETIS(t, noWalkers, limit, "cycles=10000").Samplers[0]
	s := simulateRETIS(t, noWalkers, limit, fencing, infinite)
	testkit.Agree(t, "rate", testkit.Measured(shot.Rate), testkit.Measured(s.Samplers[0].Rate), 0.04)
	testkit.Agree(t, "path time", testkit.Measured(shot.PathTime), testkit.Measured(s.Samplers[0].PathTime), 0.01)
	assert.Contains(t, s.Doubts["samplers.0.rate"], "length limit")
}

func TestFencingAmongThreeStates(t *testing.T) {
	testkit.Long(t)
	t.Parallel()
	s := runkit.Simulate(t, "../examples/three-states.toml", noWalkers, "cycles=3000",
		"samplers=[{count=8, ensemble='retis', state='B', order='hypot(x + 1, y - 1.732)', interfaces=[0.7, 1.1, 1.5]}]", fencing, infinite)
	testkit.Agree(t, "B->A", threeStatesReference().Rate(1, 0), testkit.Measured(s.Samplers[0].Rates["B->A"]), 0.1)
	testkit.Agree(t, "B->C", threeStatesReference().Rate(1, 2), testkit.Measured(s.Samplers[0].Rates["B->C"]), 0.1)
}
