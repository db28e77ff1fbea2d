package actors_test

import (
	"context"
	"errors"
	"runtime"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spex/spex/internal/analysis"
	"github.com/spex/spex/internal/record"
	"github.com/spex/spex/physics/dynamics"
	"github.com/spex/spex/physics/sampling"
)

var large = []string{"walkers.0.count=400", "samplers.0.count=300", "walkers.0.tempering=at-once"}

func TestGroupsGiveTheSameBitsOnAnyEngines(t *testing.T) {
	const cycles = 12
	for _, overrides := range [][]string{
		large,
		{"walkers.0.count=260", "samplers.0.count=530"},
		{"walkers.0.count=3", "samplers.0.count=300"},
		{"walkers=[{count=300, bias='opes', variables='x', barrier=6, sigma=0.2}]", "samplers.0.count=2"},
		{"walkers.0.count=256", "samplers=[{count=256, partners=[0]}]"},
		{"walkers.0.count=256", "samplers=[{count=95, ensemble='retis', order='x', interfaces=[-0.6, -0.3]}]"},
		{"walkers=[]", "samplers=[{count=95, ensemble='retis', order='x', interfaces=[-0.6, -0.3], swaps='infinite'}]"},
	} {
		want := newFixture(t, 1, nil, overrides...).digest(t, cycles)
		r := newFixture(t, 5, func(i int, e dynamics.Engine) dynamics.Engine { return meddler{e, 7, dawdle(uint64(i))} }, overrides...)
		assert.Equal(t, want, r.digest(t, cycles), "%v", overrides)
	}
}

func TestGroupsGiveTheDigestOfTheRelease(t *testing.T) {
	if runtime.GOARCH != "amd64" {
		t.Skip("another architecture has other bits")
	}
	// From `spex run` at fae6ab9, which had one actor of each kind and no blocks.
	const released = "79eb5667aa2816a7d01287ee39d525f1ed282fdf389af9e5004170fd7311a449"
	const searches = 32
	source := asymmetric(t, "walkers.0.count=400", "samplers.0.count=300")
	source.Format = 1
	assert.Equal(t, released, fixtureOf(t, source, searches, 2, nil).digest(t, 12))
}

func TestExchangesAcrossGroupsAreRecordedForTheirChains(t *testing.T) {
	r := newFixture(t, 2, nil, append([]string{"exchange.trials=0"}, large...)...)
	assert.Greater(t, r.checkTrades(t, 20), 50)
}

func TestTheAnalysisInPartsIsThatOfOneTally(t *testing.T) {
	r := newFixture(t, 3, nil, large...)
	parted := analysis.NewTally(&r.sim.Run)
	parted.KeepSurvey()
	r.prepare = parted.Prepare
	for _, add := range parted.Parts() {
		r.tallies = append(r.tallies, func(rec *record.Record, _ *sampling.State) error {
			add(rec)
			return nil
		})
	}
	whole := analysis.NewTally(&r.sim.Run)
	r.watch = func(rec *record.Record, _ *sampling.State) error {
		whole.Add(rec)
		return nil
	}
	require.NoError(t, r.run(t.Context(), 20))
	want, err := whole.Save()
	require.NoError(t, err)
	got, err := parted.Save()
	require.NoError(t, err)
	assert.Equal(t, want, got)
}

// countingTallies gives a fixture tallies that each note how many cycles they have had.
func countingTallies(t *testing.T, r *fixture, count int) []int {
	taken := make([]int, count)
	for i := range taken {
		r.tallies = append(r.tallies, func(rec *record.Record, _ *sampling.State) error {
			assert.Equal(t, taken[i], int(*rec.Cycle))
			taken[i]++
			return nil
		})
	}
	return taken
}

func TestAStoppedRunHasJustItsCyclesInEveryTally(t *testing.T) {
	const cycles = 30
	want := newFixture(t, 1, nil, large...).digest(t, cycles)
	r := newFixture(t, 2, nil, large...)
	taken := countingTallies(t, r, 20)
	stop := func() {}
	r.tallies = append(r.tallies, func(*record.Record, *sampling.State) error {
		stop()
		return nil
	})
	for r.state.Cycles < cycles/2 {
		ctx, cancel := context.WithCancel(t.Context())
		stop = cancel
		if err := r.run(ctx, cycles); err != nil {
			require.ErrorIs(t, err, context.Canceled)
		}
		for _, count := range taken {
			require.Equal(t, r.state.Cycles, count)
		}
	}
	assert.Equal(t, want, r.digest(t, cycles))
}

func TestAFailingTallyEndsTheRunBeforeItsCycle(t *testing.T) {
	for cause, fail := range map[string]func() error{
		"no space":   func() error { return errors.New("no space") },
		"in a tally": func() error { panic("in a tally") },
	} {
		for _, overrides := range [][]string{nil, large} {
			r := newFixture(t, 2, nil, overrides...)
			countingTallies(t, r, 3)
			r.tallies = append(r.tallies, func(_ *record.Record, after *sampling.State) error {
				if after.Cycles == 5 {
					return fail()
				}
				return nil
			})
			require.ErrorContains(t, r.run(t.Context(), 1e6), cause)
			assert.Equal(t, 4, r.state.Cycles)
		}
	}
}
