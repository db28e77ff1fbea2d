package sweep

import (
	"context"
	"maps"
	"math"
	"slices"

	"github.com/spex/spex/internal/analysis"
	"github.com/spex/spex/internal/input"
	"github.com/spex/spex/internal/record"
	"github.com/spex/spex/physics/sampling"
)

// watcher follows a repeat through its cycles.
type watcher struct {
	sim     *input.Simulation
	tally   *analysis.Tally
	repeat  repeat
	watches []sampling.StateWatch
	// hasChannels says that there are paths to sort into channels.
	hasChannels bool
}

func newWatcher(sim *input.Simulation, fresh sampling.StateWatch) *watcher {
	p := sim.Protocol
	w := &watcher{sim: sim, tally: analysis.NewTally(&sim.Run)}
	w.watches = slices.Repeat([]sampling.StateWatch{fresh}, len(p.WalkerTables()))
	w.hasChannels = len(p.Samplers) > 0 && p.Channels != nil
	return w
}

func (w *watcher) take(r *record.Record, after *sampling.State) error {
	w.tally.Add(r)
	if w.hasChannels && after.Cycles == milestoneCycles(len(w.repeat.Shares), w.sim.Cycles) {
		w.repeat.Switches = append(w.repeat.Switches, w.tally.Switches())
		w.repeat.Shares = append(w.repeat.Shares, number(w.tally.FirstShare()))
	}
	return nil
}

// finish fails only if the context ends. The repeat holds on to nothing of the watcher.
func (w *watcher) finish(ctx context.Context, after *sampling.State, cpuSeconds float64, tell func(string)) (*repeat, error) {
	results, err := w.tally.Results(ctx, after, tell)
	if err != nil {
		return nil, err
	}
	s := results.Summary
	r := w.repeat
	if len(s.Samplers) > 0 {
		r.addPathEstimates(s, &w.sim.Protocol.Samplers[0])
		count, variance := results.PathSpread()
		r.Paths = number(count)
		r.PathVariance = number(variance)
	}
	r.addAll(s, "", "rates", s.Rates)
	r.addAll(s, "", "state_free_energy", s.States)
	r.addExact("steps", float64(s.Steps))
	r.addExact("cpu_seconds", cpuSeconds)
	doubts := slices.Collect(maps.Values(s.Doubts))
	r.Warnings = slices.DeleteFunc(s.Warnings, func(sentence string) bool { return slices.Contains(doubts, sentence) })
	for _, watch := range w.watches {
		r.WalkerChanges += float64(watch.Changes)
	}
	r.WalkerTime = float64(len(w.watches)) * float64(s.Cycles) * float64(w.sim.Protocol.Steps) * w.sim.MeanWalkerTimestep()
	return &r, nil
}

// add takes an estimate whose path in the summary is its name after a prefix.
func (r *repeat) add(s *analysis.Summary, prefix, name string, e analysis.Estimate) {
	r.Figures = append(r.Figures, estimate{name, number(e.Value), number(e.Error), s.Doubts[prefix+name]})
}

func (r *repeat) addAll(s *analysis.Summary, prefix, field string, estimates map[string]analysis.Estimate) {
	for _, name := range slices.Sorted(maps.Keys(estimates)) {
		r.add(s, prefix, field+"."+name, estimates[name])
	}
}

func (r *repeat) addExact(name string, x float64) {
	r.Figures = append(r.Figures, estimate{Name: name, Value: number(x), Error: number(math.NaN())})
}

// addPathEstimates takes those of the first table.
func (r *repeat) addPathEstimates(s *analysis.Summary, settings *sampling.SamplerTable) {
	const table = "samplers.0."
	first := &s.Samplers[0]
	r.add(s, table, "path_time", first.PathTime)
	r.add(s, table, "shooting_acceptance", first.ShootingAcceptance)
	r.add(s, table, "exchange_acceptance", first.ExchangeAcceptance)
	r.addAll(s, table, "channels", first.Channels)
	r.addAll(s, table, "transitions", first.Transitions)
	r.addExact("channel_switches", first.ChannelSwitches)
	if first.Rates != nil {
		r.add(s, table, "flux", first.Flux)
		r.add(s, table, "crossing_probability", first.CrossingProbability)
		r.add(s, table, "rate", first.Rate)
	}
	if settings.Fenced() {
		r.add(s, table, "fencing_acceptance", first.FencingAcceptance)
	}
	if settings.Swaps {
		r.add(s, table, "swap_acceptance", first.SwapAcceptance)
	}
}
