package sweep

import (
	"fmt"
	"path/filepath"
	"testing"

	"github.com/rs/zerolog"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spex/spex/internal/description"
	"github.com/spex/spex/internal/run"
	"github.com/spex/spex/internal/testkit"
)

func well(overrides ...string) description.Source {
	text := "cycles = 100\n" + testkit.ShallowWell + "[[walkers]]\ncount = 4\nbias = 'none'\n[[samplers]]\ncount = 4\n"
	return description.Source{Name: "well.toml", Text: []byte(text), Overrides: overrides}
}

func TestTheLastAxisVariesFastest(t *testing.T) {
	g, err := NewGrid(well(), []string{"model.start=[-1.0],[1.0]", "exchange.steps=10, 20"}, 1)
	require.NoError(t, err)
	var got []string
	for _, s := range g.Settings {
		got = append(got, fmt.Sprint(s.Sim.Start.Inputs, s.Sim.Protocol.Steps))
	}
	assert.Equal(t, []string{"[-1] 10", "[-1] 20", "[1] 10", "[1] 20"}, got)
	for cause, axes := range map[string][]string{"KEY=a,b,c": {"seed=1,,2"}, "twice": {"seed=1", "seed=2"}, "exchange.steps": {"exchange.steps=-1"}} {
		_, err := NewGrid(well(), axes, 1)
		assert.ErrorContains(t, err, cause)
	}
}

func TestARepeatIsTheRunWithItsSeedAndIsNotRunTwice(t *testing.T) {
	options := run.Options{Workers: 1, Log: zerolog.Nop()}
	dir := filepath.Join(t.TempDir(), "sweep")
	sweep := func(repeats int) *Outcome {
		g, err := NewGrid(well(), []string{"exchange.steps=20,50"}, repeats)
		require.NoError(t, err)
		o, err := Run(t.Context(), g, dir, options)
		require.NoError(t, err)
		require.Equal(t, 2*repeats, o.Done)
		return o
	}
	first := sweep(2)
	extended := sweep(3)
	assert.Equal(t, first.repeats[1][1].estimate("cpu_seconds").Value, extended.repeats[1][1].estimate("cpu_seconds").Value)

	alone, err := run.Start(t.Context(), extended.Settings[1].Sim.WithSeed(3), "", options)
	require.NoError(t, err)
	third := extended.repeats[1][2]
	assert.Equal(t, float64(alone.Steps), third.estimate("steps").Value)
	assert.Equal(t, alone.Samplers[0].PathTime.Value, third.estimate("path_time").Value)
}
