package committor

import (
	"context"
	"math"
	"slices"

	"github.com/spex/spex/internal/analysis"
	"github.com/spex/spex/internal/description"
	"github.com/spex/spex/internal/formats/text"
	"github.com/spex/spex/internal/record"
	"github.com/spex/spex/internal/store"
	"github.com/spex/spex/internal/view/report"
	"github.com/spex/spex/physics/dynamics"
	"github.com/spex/spex/physics/sampling"
)

// Choice is what to take from a run or a file.
type Choice struct {
	// States and Features are empty for all that there are.
	States, Features []string
	MostPoints       int
	// For a CSV file: the Outcome's column, and NAME or NAME=PERIOD for each periodic feature.
	Outcome  string
	Periodic []string
}

// FromRun labels the walker's point of each exchange with the state that the backward half
// reached. The forward half may be cut short, so its outcome would be biased.
func FromRun(ctx context.Context, folder *store.Folder, choice Choice, progress Progress) (*Data, error) {
	sim := folder.Run
	d := &Data{Source: folder.Dir}
	p := sim.Protocol
	if p.Exchanges() == 0 {
		return nil, d.mistake("", "this run has no exchange shots to learn from; it needs walkers, samplers and exchange")
	}
	pair, err := d.pickStates(p.States.Names, choice.States)
	if err != nil {
		return nil, err
	}
	if d.variables, err = d.pickVariables(sim, choice.Features); err != nil {
		return nil, err
	}
	upTo, err := folder.Recorded()
	if err != nil {
		return nil, err
	}
	frames := make([][]float64, len(sim.Inputs))
	seats := p.Seats()
	records := sim.Output.RecordsOf(upTo.Cycles())
	share := float64(choice.MostPoints) / float64(records*p.Exchanges())
	shots := 0
	step := progress.begin("reading the run", records)
	d.run, err = report.Read(ctx, folder, sim, report.Reading{Visit: func(r *record.Record) {
		step()
		for _, e := range r.Exchanges {
			seat := seats[e.Sampler]
			shots++
			if e.Kind == sampling.NoMove || p.Samplers[seat.Table].Ensembles[seat.Ensemble].Stop() != p.States || dynamics.Key(0).Child(shots).Uniform() > share {
				continue
			}
			if !slices.Contains(pair, int(e.Backward)) {
				d.LeftOut++
				continue
			}
			d.outcomes = append(d.outcomes, int(e.Backward) == pair[1])
			for i := range frames {
				frames[i] = append(frames[i], r.Frames[i][e.Walker])
			}
		}
	}})
	if err != nil {
		return nil, err
	}
	for _, v := range d.variables {
		values := analysis.Values(v.Formula, frames)
		if slices.ContainsFunc(values, func(x float64) bool { return !(math.Abs(x) <= math.MaxFloat64) }) {
			return nil, d.mistake(v.Name, "this variable is not finite at every shot; leave it out with --features")
		}
		d.Features = append(d.Features, Feature{Name: v.Name, Period: v.Period})
		d.columns = append(d.columns, values)
	}
	return d, d.check()
}

func (d *Data) pickStates(known, asked []string) (pair []int, err error) {
	if len(asked) == 0 {
		asked = known
	}
	if len(asked) != 2 || asked[0] == asked[1] {
		return nil, d.mistake("--states", "pick two different states of %q, as in --states %s,%s", known, known[0], known[1])
	}
	for i, name := range asked {
		pair = append(pair, slices.Index(known, name))
		d.States[i] = name
		if pair[i] < 0 {
			return nil, d.mistake("--states", "there is no state %q%s", name, text.Suggest(name, known))
		}
	}
	return pair, nil
}

func (d *Data) pickVariables(sim *description.Run, asked []string) (picked []*description.Variable, err error) {
	var known []string
	for _, v := range sim.Variables {
		known = append(known, v.Name)
	}
	if len(asked) == 0 {
		return sim.Variables, nil
	}
	for _, name := range asked {
		i := slices.Index(known, name)
		if i < 0 {
			return nil, d.mistake("--features", "the run has no variable %q%s", name, text.Suggest(name, known))
		}
		if !slices.Contains(picked, sim.Variables[i]) {
			picked = append(picked, sim.Variables[i])
		}
	}
	return picked, nil
}
