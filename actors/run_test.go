package actors_test

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/rs/zerolog"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spex/spex/actors"
	"github.com/spex/spex/internal/description"
	"github.com/spex/spex/internal/input"
	"github.com/spex/spex/internal/record"
	"github.com/spex/spex/internal/store"
	"github.com/spex/spex/internal/testkit"
	"github.com/spex/spex/physics/dynamics"
	"github.com/spex/spex/physics/sampling"
)

// meddler wraps an engine. With one lane, every engine of a pool gets work.
type meddler struct {
	dynamics.Engine
	lanes   int
	advance func(dynamics.Engine) ([]*dynamics.Segment, error)
}

func (m meddler) Lanes() int                            { return m.lanes }
func (m meddler) Advance() ([]*dynamics.Segment, error) { return m.advance(m.Engine) }

// dawdle holds some results back, so that jobs finish in another order.
func dawdle(seed uint64) func(dynamics.Engine) ([]*dynamics.Segment, error) {
	rng := rand.New(rand.NewPCG(seed, 0))
	var held []*dynamics.Segment
	return func(e dynamics.Engine) ([]*dynamics.Segment, error) {
		done, err := e.Advance()
		held = append(held, done...)
		rng.Shuffle(len(held), func(i, j int) { held[i], held[j] = held[j], held[i] })
		n := rng.IntN(len(held) + 1)
		done, held = slices.Clone(held[:n]), held[n:]
		return done, err
	}
}

type fixture struct {
	sim   *input.Simulation
	pool  *actors.Pool
	state *sampling.State
	chain store.Chain
	watch func(*record.Record, *sampling.State) error

	prepare func(*record.Record)
	tallies []func(*record.Record, *sampling.State) error
}

func newFixture(t *testing.T, engines int, wrap func(int, dynamics.Engine) dynamics.Engine, overrides ...string) *fixture {
	t.Helper()
	return fixtureOf(t, asymmetric(t, overrides...), 3, engines, wrap)
}

func asymmetric(t *testing.T, overrides ...string) description.Source {
	source, err := description.FromFile("../testdata/asymmetric.toml")
	require.NoError(t, err)
	source.Overrides = overrides
	return source
}

func fixtureOf(t *testing.T, source description.Source, searches, engines int, wrap func(int, dynamics.Engine) dynamics.Engine) *fixture {
	t.Helper()
	var err error
	r := &fixture{watch: func(*record.Record, *sampling.State) error { return nil }}
	r.sim, err = input.Load(source)
	require.NoError(t, err)
	r.pool = actors.NewPool(false, zerolog.Nop())
	for i := range engines {
		engine := r.sim.Model.NewEngine(false)
		if wrap != nil {
			engine = wrap(i, engine)
		}
		r.pool.Add("", engine)
	}
	t.Cleanup(func() { assert.NoError(t, r.pool.Close()) })
	r.state, err = r.sim.Protocol.Begin(sampling.Beginning{
		Start: r.sim.Start, Scouts: searches, Tell: func(string) {},
		Drive: func(task dynamics.Task) error { return r.pool.Drive(t.Context(), task) },
	})
	require.NoError(t, err)
	return r
}

func (r *fixture) run(ctx context.Context, cycles int) error {
	states, err := r.pool.Run(ctx, actors.Run{
		Protocol: r.sim.Protocol, Layout: r.sim.Layout, From: r.state, Cycles: cycles, Prepare: r.prepare, Tallies: r.tallies,
		Sink: func(rec *record.Record, after *sampling.State) error {
			r.chain.Add(rec)
			return r.watch(rec, after)
		},
	})
	r.state = states[0]
	return err
}

func (r *fixture) digest(t *testing.T, cycles int) string {
	t.Helper()
	require.NoError(t, r.run(t.Context(), cycles))
	return store.Digest(r.state, r.chain)
}

func TestOrderOfCompletionChangesNothing(t *testing.T) {
	testkit.Slow(t)
	for _, overrides := range [][]string{
		{},
		{"walkers.0.count=1", "samplers.0.count=1"},
		{"walkers.0.count=3", "walkers.0.pace=20", "exchange.trials=2"},
		{"samplers=[{count=2}, {count=3, selection='uniform'}]", "walkers.0.pace=130"},
		{"walkers=[{count=2, bias='none'}, {count=3, variables='y', sigma=0.2, height=0.1, bias_factor=3}]"},
		{"samplers=[{count=2, ensemble='retis', order='x', interfaces=[-0.6, -0.3], move='wire-fencing', swaps='infinite'}]"},
		{"walkers=[]"}, {"samplers=[]"}, {"exchange.enabled=false"},
	} {
		want := newFixture(t, 1, nil, overrides...).digest(t, 150)
		for engines, lanes := range map[int]int{2: 4, 7: 1} {
			r := newFixture(t, engines, func(i int, e dynamics.Engine) dynamics.Engine {
				return meddler{e, lanes, dawdle(uint64(i))}
			}, overrides...)
			assert.Equal(t, want, r.digest(t, 150), "%v on %d engines", overrides, engines)
		}
	}
}

func TestStoppingAtAnyMomentLosesNothing(t *testing.T) {
	want, r := newFixture(t, 1, nil).digest(t, 400), newFixture(t, 2, nil)
	for stop := 1; stop < 60; stop += 7 {
		ctx, cancel := context.WithCancel(t.Context())
		r.watch = func(_ *record.Record, after *sampling.State) error {
			if after.Cycles >= stop {
				cancel()
			}
			return nil
		}
		if err := r.run(ctx, r.state.Cycles+40); err != nil {
			require.ErrorIs(t, err, context.Canceled)
		}
		cancel()
	}
	assert.Equal(t, want, r.digest(t, 400))
}

func TestAcceptedExchangeTradesThePoints(t *testing.T) {
	assert.Greater(t, newFixture(t, 2, nil, "exchange.trials=0").checkTrades(t, 300), 50)
}

// checkTrades is for a run with no other moves. It returns how many exchanges were accepted.
func (r *fixture) checkTrades(t *testing.T, cycles int) int {
	onInterior := func(p *sampling.Path, x float64) bool { return slices.Contains(p.Columns[0][1:p.Len()-1], x) }
	before, accepted := slices.Clone(r.state.Paths), 0
	r.watch = func(rec *record.Record, after *sampling.State) error {
		for _, e := range rec.Exchanges {
			offered, walker := rec.Frames[0][e.Walker], after.Walkers[e.Walker]
			if e.Outcome != sampling.Accepted {
				assert.Same(t, before[e.Sampler], after.Paths[e.Sampler])
				assert.Equal(t, offered, walker.Inputs[0])
				continue
			}
			accepted++
			assert.True(t, onInterior(after.Paths[e.Sampler], offered), "the new path passes through y")
			assert.True(t, onInterior(before[e.Sampler], walker.Inputs[0]), "the walker goes on from the old path")
			assert.Empty(t, walker.Velocities)
		}
		copy(before, after.Paths)
		return nil
	}
	require.NoError(t, r.run(t.Context(), cycles))
	return accepted
}

func TestFailuresEndTheRunWithTheirCause(t *testing.T) {
	failing := func(fail func() error) *fixture {
		calls := 0
		return newFixture(t, 1, func(_ int, e dynamics.Engine) dynamics.Engine {
			return meddler{e, e.Lanes(), func(e dynamics.Engine) ([]*dynamics.Segment, error) {
				if calls++; calls > 200 {
					return nil, fail()
				}
				return e.Advance()
			}}
		}, "samplers=[]")
	}
	broken := errors.New("broken")
	require.ErrorIs(t, failing(func() error { return broken }).run(t.Context(), 1e6), broken)
	require.ErrorContains(t, failing(func() error { panic("in an engine") }).run(t.Context(), 1e6), "in an engine")

	r := newFixture(t, 2, nil)
	r.watch = func(_ *record.Record, after *sampling.State) error {
		if after.Cycles == 5 {
			panic("in the sink")
		}
		return nil
	}
	require.ErrorContains(t, r.run(t.Context(), 1e6), "in the sink")
	assert.Equal(t, 4, r.state.Cycles)
}
