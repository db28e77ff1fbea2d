package sweep

import (
	"encoding/json"
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/spex/spex/internal/analysis"
	"github.com/spex/spex/internal/input"
	"github.com/spex/spex/internal/record"
	"github.com/spex/spex/physics/sampling"
)

// number is null in JSON where it is not finite.
type number float64

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

func (x number) MarshalJSON() ([]byte, error) {
	if !finite(float64(x)) {
		return []byte("null"), nil
	}
	return strconv.AppendFloat(nil, float64(x), 'g', -1, 64), nil
}

func (x *number) UnmarshalJSON(content []byte) error {
	*x = number(math.NaN())
	return json.Unmarshal(content, (*float64)(x))
}

// repeat is all that is kept of one run.
type repeat struct {
	Setting int      `json:"setting"`
	Repeat  int      `json:"repeat"`
	Figures []figure `json:"figures"`
	// The first table's averages rest on Paths, whose durations have PathVariance.
	Paths        number `json:"paths"`
	PathVariance number `json:"path_variance"`
	// WalkerTime is that of all walkers together, in which they made WalkerChanges between states.
	WalkerTime    float64 `json:"walker_time"`
	WalkerChanges float64 `json:"walker_changes"`
	// At each stage: the switches of one sampler so far, and the first channel's share of all paths so far.
	Switches []float64 `json:"switches"`
	Shares   []number  `json:"shares"`
}

type figure struct {
	Name  string `json:"name"`
	Value number `json:"value"`
	Error number `json:"error"`
}

func (r *repeat) figure(name string) analysis.Estimate {
	for _, f := range r.Figures {
		if f.Name == name {
			return analysis.Estimate{Value: float64(f.Value), Error: float64(f.Error)}
		}
	}
	return analysis.Estimate{Value: math.NaN(), Error: math.NaN()}
}

// stageEnd is the cycles done at the end of a stage, counted from 0.
func stageEnd(stage, cycles int) int { return (stage + 1) * cycles / min(cycles, stages) }

const stages = 20

// watcher follows a repeat through its cycles.
type watcher struct {
	sim     *input.Simulation
	tally   *analysis.Tally
	repeat  repeat
	watches []sampling.StateWatch
	// Of the first table.
	samplers     int
	paths, first float64
}

func newWatcher(sim *input.Simulation, fresh sampling.StateWatch) *watcher {
	w := &watcher{sim: sim, tally: analysis.NewTally(&sim.Run, sim.Cycles, false), watches: slices.Repeat([]sampling.StateWatch{fresh}, len(sim.Protocol.WalkerTables()))}
	if p := sim.Protocol; len(p.Samplers) > 0 && p.Channels != nil {
		w.samplers = p.Samplers[0].Chains()
	}
	return w
}

func (w *watcher) take(r *record.Record, after *sampling.State) {
	w.tally.Add(r)
	if w.samplers == 0 {
		return
	}
	r.EachTrial(w.sim.Protocol.Trials, func(sampler int, t *sampling.Trial, _ *record.Exchange) {
		if sampler < w.samplers && t.From != t.To {
			if w.paths++; t.Channel == 0 {
				w.first++
			}
		}
	})
	if after.Cycles == stageEnd(len(w.repeat.Shares), w.sim.Cycles) {
		w.repeat.Switches, w.repeat.Shares = append(w.repeat.Switches, w.tally.Switches()), append(w.repeat.Shares, number(w.first/w.paths))
	}
}

func (w *watcher) finish(cpuSeconds float64) *repeat {
	r, s := &w.repeat, w.tally.Summary("")
	add := func(name string, e analysis.Estimate) {
		r.Figures = append(r.Figures, figure{name, number(e.Value), number(e.Error)})
	}
	exact := func(name string, x float64) { add(name, analysis.Estimate{Value: x, Error: math.NaN()}) }
	addAll := func(prefix string, estimates map[string]analysis.Estimate) {
		for _, name := range slices.Sorted(maps.Keys(estimates)) {
			add(prefix+name, estimates[name])
		}
	}
	if len(s.Samplers) > 0 {
		first := &s.Samplers[0]
		add("path_time", first.PathTime)
		add("shooting_acceptance", first.ShootingAcceptance)
		add("exchange_acceptance", first.ExchangeAcceptance)
		addAll("channels.", first.Channels)
		addAll("transitions.", first.Transitions)
		if exact("channel_switches", first.ChannelSwitches); first.Rates != nil {
			add("flux", first.Flux)
			add("crossing_probability", first.CrossingProbability)
			add("rate", first.Rate)
		}
		if w.sim.Protocol.Samplers[0].Swaps {
			add("swap_acceptance", first.SwapAcceptance)
		}
		count, variance := w.tally.PathSpread()
		r.Paths, r.PathVariance = number(count), number(variance)
	}
	addAll("rates.", s.Rates)
	addAll("state_free_energy.", s.States)
	exact("steps", float64(s.Steps))
	exact("cpu_seconds", cpuSeconds)
	for _, watch := range w.watches {
		r.WalkerChanges += float64(watch.Changes)
	}
	r.WalkerTime = float64(len(w.watches)) * float64(s.Cycles) * float64(w.sim.Protocol.Steps) * w.sim.Timestep
	return r
}
