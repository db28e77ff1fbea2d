package analysis

import (
	"fmt"
	"math"
	"slices"

	"github.com/spex/spex/internal/description"
	"github.com/spex/spex/internal/record"
	"github.com/spex/spex/physics/dynamics"
	"github.com/spex/spex/physics/sampling"
)

// rateTally estimates rates from exchange shots. With a TPS ensemble,
//
//	k(i→j) = Σ [accepted, joining i and j] / min(W(X), W(X′))  ÷  2Δt·Σ [backward half ended in i] / w(y)
//
// With the ensembles of TIS that leave i, all shots from i to j count, with 1/W(X′) and without the 2.
type rateTally struct {
	sim     *description.Run
	states  []string
	tableOf []int
	counted []bool // for each table of walkers
	origin  []int  // for each sampler: the state whose rates it tells, or one of the below
	// A column for each state, and for each ordered pair of states.
	origins, transitions sums
	events               []int
}

const noOrigin, anyOrigin = -1, -2

// reweighted picks the tables of walkers that can be trusted to cover all states, so that 1/w
// alone makes their frames an equilibrium sample: those with hills; or else one with a fixed
// bias, if no other has a bias; or else, if none has, all.
func reweighted(p *sampling.Protocol) []bool {
	withHills, biased := make([]bool, len(p.Walkers)), 0
	for t, table := range p.Walkers {
		if withHills[t] = table.Bias != nil && !isFixed(table); table.Bias != nil || len(table.Windows) > 0 {
			biased++
		}
	}
	if slices.Contains(withHills, true) || biased > 1 {
		return withHills
	}
	counted := make([]bool, len(p.Walkers))
	for t, table := range p.Walkers {
		counted[t] = table.Bias != nil || biased == 0
	}
	return counted
}

func isFixed(table sampling.WalkerTable) bool {
	return table.Bias != nil && len(table.Bias.Form.Axes) == 0
}

func newRateTally(sim *description.Run, blocks int) *rateTally {
	p, n := sim.Protocol, len(sim.Protocol.States.Names)
	t := &rateTally{
		sim: sim, states: p.States.Names, tableOf: p.WalkerTables(), counted: reweighted(p),
		origins: newSums(blocks, n), transitions: newSums(blocks, n*n), events: make([]int, n*n),
	}
	for _, seat := range p.Seats() {
		table, origin := &p.Samplers[seat.Table], noOrigin
		if _, tps := table.Ensembles[seat.Ensemble].(sampling.Transitions); tps {
			origin = anyOrigin
		} else if table.Interfaces != nil && seat.Ensemble > 0 {
			origin = table.Interfaces.State
		}
		t.origin = append(t.origin, origin)
	}
	return t
}

func (t *rateTally) add(r *record.Record, weights []float64, block int) {
	for i := range r.Exchanges {
		e := &r.Exchanges[i]
		table, origin, from, to := t.tableOf[e.Walker], t.origin[e.Sampler], int(e.Backward), int(e.Forward)
		if e.Kind == sampling.NoMove || !t.counted[table] || from == dynamics.Nowhere || origin != anyOrigin && origin != from {
			continue
		}
		t.origins[block][from] += weights[e.Walker]
		count := func(from, to int, share float64) {
			t.transitions[block][from*len(t.states)+to] += share * math.Exp(-e.LogWeight-r.Offsets[table])
			t.events[from*len(t.states)+to]++
		}
		if origin == anyOrigin && e.Outcome == sampling.Accepted {
			count(from, to, 0.5)
			count(to, from, 0.5)
		} else if origin == from && to != dynamics.Nowhere && to != from {
			count(from, to, 1)
		}
	}
}

// tells reports whether any pairing bears on the rates out of a state.
func (t *rateTally) tells(state int) bool {
	p := t.sim.Protocol
	for sampler, table := range p.SamplerTables() {
		for walkers, counted := range t.counted {
			if origin := t.origin[sampler]; counted && p.MayPair(walkers, table) && (origin == anyOrigin || origin == state) {
				return true
			}
		}
	}
	return false
}

func (t *rateTally) summarize(s *Summary) {
	s.Rates = map[string]Estimate{}
	for i, from := range t.states {
		if !t.tells(i) {
			continue
		}
		for j, to := range t.states {
			if pair := i*len(t.states) + j; i != j {
				s.Rates[from+"->"+to] = ratio(t.transitions.column(pair), t.origins.column(i)).scaled(1 / t.sim.FrameTime())
				if n := t.events[pair]; n > 0 && n < fewEvents {
					s.Warnings = append(s.Warnings, fmt.Sprintf("the rate from %s to %s rests on %d exchange shots; run more cycles", from, to, n))
				}
			}
		}
	}
}
