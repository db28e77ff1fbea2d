package spex_test

import (
	"math"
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
	asymmetric = "testdata/asymmetric.toml"
	doubleWell = "examples/double-well.toml"
)

func TestResultsDependOnInputAndSeedAlone(t *testing.T) {
	testkit.Slow(t)
	many := append(runkit.Counts(100, 90, 40), "walkers.0.height=0.5")
	for example, overrides := range map[string][]string{
		"double-well": many, "tilted-ring": many, "three-states": many,
		"retis":    {"cycles=40", "samplers.0.interfaces=auto", "samplers.0.move=one-way", "model.kT=0.2"},
		"umbrella": {"cycles=40", "samplers.1.move=wire-fencing", "samplers.1.swaps=infinite", "samplers.0.partners=[1]", "samplers.0.move=one-way"},
	} {
		results := func(options spex.Options, seed string) (string, *spex.Summary) {
			in, err := spex.LoadExample(example, append(slices.Clone(overrides), "seed="+seed)...)
			require.NoError(t, err)
			summary, err := spex.Run(t.Context(), in, "", options)
			require.NoError(t, err)
			content, err := summary.JSON()
			require.NoError(t, err)
			return string(content), summary
		}
		want, first := results(spex.Options{Workers: 1}, "1")
		for _, options := range []spex.Options{{Workers: 2}, {Workers: 7}, {Workers: 2, PureGo: true}} {
			got, _ := results(options, "1")
			assert.Equal(t, want, got, "%s with %+v", example, options)
		}
		_, other := results(spex.Options{}, "2")
		assert.NotEqual(t, first.Digest, other.Digest)
		assert.NotEqual(t, first.Steps, other.Steps)
	}
}

func TestInitialPathsTurnUpUnaided(t *testing.T) {
	testkit.Slow(t)
	for name, overrides := range map[string][]string{
		"over 40 kT":           {"samplers=[{count=1}]", "parameters.barrier=40"},
		"without walkers":      {"samplers=[{count=1}]", "walkers=[]"},
		"with a useless bias":  {"samplers=[{count=1}]", "walkers.0.variables='y^2'", "walkers.0.sigma=5"},
		"from a useless start": {"samplers=[{count=1, start=[-2.5, 0]}]"},
	} {
		t.Run(name, func(t *testing.T) {
			s := runkit.Simulate(t, doubleWell, append(overrides, "cycles=2")...)
			assert.Positive(t, s.Samplers[0].PathTime.Value)
		})
	}
}

func TestFailedRunsSayWhatToChange(t *testing.T) {
	for want, overrides := range map[string][]string{
		"no trajectory reached state B": {"states.B=(x - 1)^2 + y^2 < 1e-14"},
		"Raise dynamics.max_path_time":  {"dynamics.max_path_time=0.1"},
		"states A and B overlap":        {"states.A=x < 0.5 and y < 2", "states.B=x > -0.5"},
		"too long for the forces":       {"dynamics.timestep=1"},
		"selection must be positive":    {"samplers.0.selection=x"},
		"widen sigma, lower grid, or k": {"walkers.0.sigma=1e-8", "samplers=[]"},
	} {
		in, err := spex.Load(asymmetric, append([]string{"samplers.0.count=2"}, overrides...)...)
		require.NoError(t, err)
		_, err = spex.Run(t.Context(), in, "", spex.Options{})
		assert.ErrorContains(t, err, want)
	}
}

func TestParseNamesMistakes(t *testing.T) {
	_, err := spex.Parse("seed = 1\ncylces = 2")
	var mistake *spex.InputError
	require.ErrorAs(t, err, &mistake)
	assert.Equal(t, 2, mistake.Line)
}

func TestShortRunsWarn(t *testing.T) {
	s := runkit.Simulate(t, doubleWell, append(runkit.Counts(1, 1, 20), "dynamics.max_path_time=12")...)
	for _, want := range []string{"error estimates are unreliable", "not converged", "length limit", "no exchange was accepted", "no walker visited state B", "still growing"} {
		assert.Contains(t, strings.Join(s.Warnings, "\n"), want)
	}
	assert.True(t, math.IsNaN(s.Samplers[0].Channels["upper"].Error))
}
