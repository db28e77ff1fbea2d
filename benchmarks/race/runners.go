package main

import (
	"context"
	"fmt"
	"math"

	"golang.org/x/sync/errgroup"

	"github.com/spex/spex/actors"
	"github.com/spex/spex/internal/analysis"
	"github.com/spex/spex/internal/input"
	"github.com/spex/spex/internal/record"
	"github.com/spex/spex/internal/run"
	"github.com/spex/spex/physics/molecule"
	"github.com/spex/spex/physics/sampling"
)

// team is runs that differ in their seeds alone, and go in step so that they fill the lanes.
type team struct {
	simulator *run.Simulator
	runs      []actors.Run
	tallies   []*analysis.Tally
	// preparation is the steps of one run before its first cycle. Its summary has those of the tuning iterations.
	preparation, learning float64
	// stepsInCycle are those of one run, so far.
	stepsInCycle float64
}

// newTeams has one team for all seeds, unless each seed must learn for itself.
func newTeams(ctx context.Context, s system, m method) (teams []*team, err error) {
	source, err := input.FromExample(s.inputs, s.input)
	if err != nil {
		return nil, err
	}
	var built *molecule.System
	for seed := 1; seed <= s.seeds; {
		source.Overrides = append(m.overrides(s), "cycles=1e9", fmt.Sprint("seed=", seed))
		sim, err := input.Load(source)
		if err != nil {
			return nil, err
		}
		size := s.seeds
		if sim.Open.Any() {
			size = 1
		}
		t, err := newTeam(ctx, sim, built, size)
		if err != nil {
			return nil, err
		}
		teams = append(teams, t)
		built = t.simulator.System()
		seed += size
	}
	return teams, nil
}

// newTeam places the interfaces once, and charges each run for all of that.
func newTeam(ctx context.Context, sim *input.Simulation, built *molecule.System, size int) (*team, error) {
	simulator, err := run.NewSimulator(ctx, sim, built, run.Options{})
	if err != nil {
		return nil, err
	}
	t := &team{simulator: simulator, runs: make([]actors.Run, size), preparation: float64(simulator.PreparationSteps())}
	if err := simulator.Tune(ctx); err != nil {
		return nil, err
	}
	if tuning := simulator.Sim.Source.Tuning; tuning != nil {
		t.learning = float64(tuning.Steps)
	}
	if err := simulator.Open(ctx, nil); err != nil {
		return nil, err
	}
	before := simulator.PreparationSteps()
	var beginnings errgroup.Group
	for i := range t.runs {
		own := simulator.Sim.WithSeed(sim.Seed + int64(i))
		own.Output.Profiles = nil
		tally := analysis.NewTally(&own.Run)
		t.tallies = append(t.tallies, tally)
		t.runs[i] = actors.Run{Protocol: own.Protocol, Layout: own.Layout, Sink: func(r *record.Record, _ *sampling.State) error {
			tally.Add(r)
			return nil
		}}
		beginnings.Go(func() (err error) {
			t.runs[i].From, err = simulator.Begin(ctx, own.Protocol)
			return err
		})
	}
	err = beginnings.Wait()
	t.preparation += float64(simulator.PreparationSteps()-before) / float64(size)
	return t, err
}

// runTo goes on until each run's cycles have taken about so many steps.
func (t *team) runTo(ctx context.Context, steps float64) ([]result, error) {
	const firstCycles = 4
	if t.stepsInCycle == 0 {
		if _, err := t.runCycles(ctx, firstCycles); err != nil {
			return nil, err
		}
	}
	return t.runCycles(ctx, max(t.runs[0].Cycles, int(steps/t.stepsInCycle)))
}

func (t *team) runCycles(ctx context.Context, cycles int) (results []result, err error) {
	for i := range t.runs {
		t.runs[i].Cycles = cycles
	}
	states, err := t.simulator.Pool.Run(ctx, t.runs...)
	if err != nil {
		return nil, err
	}
	t.stepsInCycle = 0
	for i, tally := range t.tallies {
		t.runs[i].From = states[i]
		all, err := tally.Results(ctx, states[i], func(string) {})
		if err != nil {
			return nil, err
		}
		r := t.resultOf(all.Summary)
		results = append(results, r)
		t.stepsInCycle += r.Steps / float64(cycles*len(t.runs))
	}
	return results, nil
}

// resultOf takes the rate of RETIS if there is one, and else that of the exchange shots.
func (t *team) resultOf(s *analysis.Summary) result {
	rate := s.Samplers[0].Rate
	if s.Samplers[0].Rates == nil {
		states := t.simulator.Sim.Protocol.States.Names
		rate = s.Rates[states[0]+"->"+states[1]]
	}
	orZero := func(x float64) float64 {
		if math.IsNaN(x) || math.IsInf(x, 0) {
			return 0
		}
		return x
	}
	return result{
		Preparation: t.preparation + t.learning, Steps: float64(s.Steps) - t.learning,
		Rate: orZero(rate.Value), Share: orZero(s.Samplers[0].Channels["upper"].Value),
	}
}
