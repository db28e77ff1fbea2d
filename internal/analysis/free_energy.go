package analysis

import (
	"fmt"
	"math"
	"slices"

	"github.com/spex/spex/internal/description"
	"github.com/spex/spex/internal/record"
	"github.com/spex/spex/physics/formula"
	"github.com/spex/spex/physics/sampling"
)

// freeEnergyTally sums the weights of frames: in each state, and in bins along some variables.
type freeEnergyTally struct {
	states    []string
	evaluator formula.Evaluator
	program   *formula.Program
	// The program's results for each frame: its state, then each profile's variable.
	results [][]float64

	// populations has the total weight, that outside all states, then a column for each state.
	populations sums
	profiles    []*profile
}

func newFreeEnergyTally(sim *description.Run, blocks, frames int, pureGo bool) *freeEnergyTally {
	states := sim.Protocol.States
	t := &freeEnergyTally{states: states.Names, populations: newSums(blocks, 2+len(states.Names))}
	formulas := []*formula.Formula{formula.FirstTrue(states.Conditions)}
	for _, v := range sim.Output.Profiles {
		formulas = append(formulas, v.Formula)
		t.profiles = append(t.profiles, newProfile(v, blocks, frames))
	}
	t.program, t.results, t.evaluator.PureGo = formula.NewProgram(formulas...), make([][]float64, len(formulas)), pureGo
	return t
}

// add takes a frame for each weight, from the frame first on.
func (t *freeEnergyTally) add(columns [][]float64, first int, weights []float64, block int) {
	t.evaluate(columns, first, len(weights))
	row := t.populations[block]
	for i, weight := range weights {
		row[0] += weight
		row[2+int(t.results[0][i])] += weight
	}
	for i, profile := range t.profiles {
		profile.add(t.results[1+i], weights, block)
	}
}

func (t *freeEnergyTally) evaluate(columns [][]float64, first, count int) {
	for i := range t.results {
		t.results[i] = slices.Grow(t.results[i][:0], count)[:count]
	}
	t.evaluator.Over(t.program, nil, columns, first, t.results...)
}

func (t *freeEnergyTally) summarize() (f FreeEnergies, warnings []string) {
	f.States, f.FreeEnergy = map[string]Estimate{}, map[string][]ProfilePoint{}
	var reference []float64
	for i, name := range t.states {
		population := t.populations.column(2 + i)
		switch {
		case orderedSum(population) == 0:
			f.States[name] = Estimate{math.NaN(), math.NaN()}
			warnings = append(warnings, fmt.Sprintf("no walker was in state %s, so free energies and rates leave it out; run more cycles, or raise the bias", name))
		case reference == nil:
			reference, f.States[name] = population, Estimate{}
		default:
			f.States[name] = ratio(population, reference).minusLog()
		}
	}
	for _, profile := range t.profiles {
		f.FreeEnergy[profile.variable.Name] = profile.points(t.populations.column(0))
	}
	return f, warnings
}

// reweighter gives the equilibrium weight 1/w of each walker's frame. It is 0 for the walkers
// that do not cover all states.
type reweighter struct {
	tableOf []int
	counted []bool
	weights []float64
}

// newReweighter is nil if no walker counts.
func newReweighter(p *sampling.Protocol) *reweighter {
	if counted := reweighted(p); slices.Contains(counted, true) {
		return &reweighter{tableOf: p.WalkerTables(), counted: counted}
	}
	return nil
}

// of is valid until the next call.
func (w *reweighter) of(r *record.Record) []float64 {
	w.weights = w.weights[:0]
	for walker, table := range w.tableOf {
		weight := 0.0
		if w.counted[table] {
			weight = math.Exp(-r.LogWeights[walker] - r.Offsets[table])
		}
		w.weights = append(w.weights, weight)
	}
	return w.weights
}
