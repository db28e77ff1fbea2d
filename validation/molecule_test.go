package validation_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spex/spex"
	"github.com/spex/spex/internal/testkit"
	"github.com/spex/spex/internal/testkit/runkit"
)

const alanine = "../examples/alanine.toml"

// agreeWithAlanine compares with a figure from 32 ns of plain dynamics. The long checks allow only three errors.
func agreeWithAlanine(t *testing.T, what string, want testkit.Measured, got spex.Estimate, precision float64) {
	t.Helper()
	testkit.Agree(t, what, want, testkit.Measured(got), precision)
	if *testkit.Validate {
		assert.InDelta(t, want.Value, got.Value, 3*math.Hypot(want.Error, got.Error), what)
	}
}

func TestAlanineReferences(t *testing.T) {
	t.Parallel()
	testkit.Python(t)
	cycles, pathPrecision, ratePrecision := "cycles=400", 0.1, 0.35
	if *testkit.Validate {
		cycles, pathPrecision, ratePrecision = "cycles=3600", 0.03, 0.12
	}
	s := runkit.Simulate(t, alanine, cycles)
	agreeWithAlanine(t, "path time", measured(0.922, 0.007), s.Samplers[0].PathTime, pathPrecision)
	agreeWithAlanine(t, "rate C7eq->C5", measured(0.071, 0.002), s.Rates["C7eq->C5"], ratePrecision)
	agreeWithAlanine(t, "rate C5->C7eq", measured(0.187, 0.005), s.Rates["C5->C7eq"], ratePrecision)
}

// alanineRETIS orders paths by their distance from the centre of C7eq.
const alanineRETIS = "samplers=[{count=1, ensemble='retis', selection='uniform', state='C7eq', " +
	"order='sqrt(wrap(phi + 1.35)^2 + wrap(psi - 0.95)^2)', interfaces=[0.6, 0.9, 1.3]}]"

func TestAlanineRETIS(t *testing.T) {
	t.Parallel()
	testkit.Python(t)
	testkit.Long(t)
	rate := runkit.Simulate(t, alanine, alanineRETIS, "walkers.0.count=2", "cycles=2000").Samplers[0].Rate
	agreeWithAlanine(t, "rate C7eq->C5", measured(0.071, 0.002), rate, 0.2)
}

func TestMoleculeDigestDoesNotDependOnEngines(t *testing.T) {
	t.Parallel()
	testkit.Python(t)
	for name, overrides := range map[string][]string{
		"Reference": nil, "CPU": {"molecule.platform=CPU"},
		"RETIS and windows": {alanineRETIS, "samplers.0.move=one-way", "walkers=[{bias='umbrella', variables='psi', centers=[1.5, 2], spring=20}]"},
	} {
		in, err := spex.Load(alanine, slices.Concat(runkit.Counts(2, 2, 4), []string{"molecule.equilibration=1"}, overrides)...)
		require.NoError(t, err)
		one, err := spex.Run(t.Context(), in, "", spex.Options{Workers: 1})
		require.NoError(t, err)
		two, err := spex.Run(t.Context(), in, "", spex.Options{Workers: 2})
		require.NoError(t, err)
		assert.Equal(t, one.Digest, two.Digest, name)
	}
}
