package benchmarks

import (
	"fmt"
	"testing"
	"time"

	"github.com/rs/zerolog"
	"github.com/stretchr/testify/require"

	"github.com/spex/spex/actors"
	"github.com/spex/spex/internal/description"
	"github.com/spex/spex/internal/input"
	"github.com/spex/spex/internal/record"
	"github.com/spex/spex/internal/testkit"
	"github.com/spex/spex/physics/dynamics"
	"github.com/spex/spex/physics/sampling"
)

// sleeper stands in for an engine on a core of its own. It runs a model's segment, which is quick,
// and then sleeps for what those steps would cost a molecule.
type sleeper struct {
	dynamics.Engine
	stepTime time.Duration
	timed    *bool
}

func (sleeper) Lanes() int { return 1 }

func (s sleeper) Advance() (done []*dynamics.Segment, err error) {
	start := time.Now()
	for len(done) == 0 && err == nil {
		done, err = s.Engine.Advance()
	}
	for _, segment := range done {
		if *s.timed {
			time.Sleep(time.Duration(segment.Result.Steps)*s.stepTime - time.Since(start))
		}
	}
	return done, err
}

// BenchmarkEmulatedScaling is the fraction of the engines' time that goes into steps. The shots are real
// ones, of the double well at 5 kT, whose longest take ten times the mean.
func BenchmarkEmulatedScaling(b *testing.B) {
	for _, engines := range []int{8, 64, 256} {
		for _, pairs := range []int{1, 2, 4} {
			b.Run(fmt.Sprintf("%d engines/%d pairs each", engines, pairs), func(b *testing.B) {
				f := testkit.Figures{}
				for b.Loop() {
					f.Add("efficiency", emulate(b, engines, pairs))
				}
				f.Report(b)
			})
		}
	}
}

func emulate(b *testing.B, engines, pairsEach int) float64 {
	const stepCost = 50 * time.Microsecond
	pairs := engines * pairsEach
	e := emulation{engines: engines, cycles: 40, wrap: func(engine dynamics.Engine, timed *bool) dynamics.Engine {
		return sleeper{engine, stepCost, timed}
	}}
	steps := e.stepsInSecond(b, "parameters.barrier=5", "exchange.steps=1000", "walkers.0.pace=1000",
		fmt.Sprint("walkers.0.count=", pairs), fmt.Sprint("samplers.0.count=", pairs))
	return steps * stepCost.Seconds()
}

// emulation is the real actors around engines that sleep once they are timed.
type emulation struct {
	engines, cycles int
	wrap            func(engine dynamics.Engine, timed *bool) dynamics.Engine
	housed          bool
}

// stepsInSecond are those of each engine, on the double well.
func (e emulation) stepsInSecond(b *testing.B, overrides ...string) float64 {
	const warmUp = 30
	source, err := description.FromFile(doubleWell)
	require.NoError(b, err)
	source.Overrides = overrides
	sim, err := input.Load(source)
	require.NoError(b, err)
	// Shots then keep their frames and are never run twice, so all steps are counted.
	sim.Protocol.CheapSteps = false
	pool := actors.NewPool(false, zerolog.Nop())
	timed := false
	steps := 0
	defer func() { require.NoError(b, pool.Close()) }()
	for range e.engines {
		pool.Add("", e.wrap(sim.Model.NewEngine(false), &timed))
	}
	if e.housed {
		pool.MakeHomes()
	}
	run := actors.Run{Protocol: sim.Protocol, Layout: sim.Layout, Cycles: warmUp, Sink: func(r *record.Record, _ *sampling.State) error {
		steps += len(r.LogWeights) * sim.Protocol.Steps
		r.EachTrial(sim.Protocol.Trials, func(_ int, t *sampling.Trial, _ *record.Exchange) { steps += int(t.Steps) })
		return nil
	}}
	run.From, err = sim.Protocol.Begin(sampling.Beginning{
		Start: sim.Start, Scouts: 32, Tell: func(string) {}, Drive: func(t dynamics.Task) error { return pool.Drive(b.Context(), t) },
	})
	require.NoError(b, err)
	states, err := pool.Run(b.Context(), run)
	require.NoError(b, err)

	run.From = states[0]
	run.Cycles = warmUp + e.cycles
	timed = true
	steps = 0
	start := time.Now()
	_, err = pool.Run(b.Context(), run)
	require.NoError(b, err)
	return float64(steps) / time.Since(start).Seconds() / float64(e.engines)
}
