package analysis

import (
	"math"

	"github.com/spex/spex/internal/record"
	"github.com/spex/spex/physics/dynamics"
	"github.com/spex/spex/physics/sampling"
)

// rateTally estimates rates from exchange shots. With a TPS ensemble,
//
//	k(i→j) = Σ [accepted, joining i and j] / min(W(X), W(X′))  ÷  2Δt·Σ [backward half ended in i] / w(y)
//
// With the ensembles of TIS that leave i, all shots from i to j count, with 1/W(X′) and without the 2.
//
// The accepted shots of TPS, with those weights, are also a fair sample of transition paths that
// owes nothing to the samplers' first paths.
type rateTally struct {
	// Squares has the sums of the terms' squares, in the columns of Sums.
	Sums, Squares *ledger

	protocol   *sampling.Protocol
	reweighter *reweighter
	states     int
	origin     []int // for each sampler: the state whose rates it tells, or one of the below
	rowOf      []int // for each walker, where its group's row starts
	// The first columns for the denominators, the numerators of each ordered pair, and the weight
	// of each basin; then for the sample of paths: its weight, frames, and weight in each channel.
	origins, transitions, basins, paths, frames, channels int
}

const noOrigin, anyOrigin = -1, -2

func newRateTally(p *sampling.Protocol, w *reweighter) *rateTally {
	t := &rateTally{protocol: p, reweighter: w, states: len(p.States.Names), rowOf: make([]int, len(w.tableOf))}
	var columns columnCounter
	t.origins = columns.take(t.states)
	t.transitions = columns.take(t.states * t.states)
	t.basins = columns.take(t.states)
	t.paths = columns.take(1)
	t.frames = columns.take(1)
	t.channels = columns.take(len(p.ChannelNames()))
	t.Sums = newLedger(walkerGroups(w), int(columns))
	t.Squares = newLedger(1, int(columns))
	for i, walker := range w.walkers {
		t.rowOf[walker] = i % t.Sums.Groups * t.Sums.Columns
	}
	for _, seat := range p.Seats() {
		t.origin = append(t.origin, originOf(&p.Samplers[seat.Table], seat.Ensemble))
	}
	return t
}

func walkerGroups(w *reweighter) int { return min(len(w.walkers), maxGroups) }

func originOf(table *sampling.SamplerTable, ensemble int) int {
	if _, tps := table.Ensembles[ensemble].(sampling.Transitions); tps {
		return anyOrigin
	}
	if table.Interfaces != nil && ensemble > 0 {
		return table.Interfaces.State
	}
	return noOrigin
}

func (t *rateTally) transition(from, to int) int { return t.transitions + from*t.states + to }

func (t *rateTally) add(r *record.Record, weights []float64, stretch int) {
	rows := t.Sums.rows(stretch)
	squares := t.Squares.rows(stretch)
	for i := range r.Exchanges {
		e := &r.Exchanges[i]
		table := t.reweighter.tableOf[e.Walker]
		origin := t.origin[e.Sampler]
		from, to := int(e.Backward), int(e.Forward)
		if e.Kind == sampling.NoMove || !t.reweighter.counted[table] || from == dynamics.Nowhere || origin == noOrigin {
			continue
		}
		row := rows[t.rowOf[e.Walker]:]
		count := func(column int, term float64) {
			row[column] += term
			squares[column] += term * term
		}
		count(t.basins+from, weights[e.Walker])
		if origin == anyOrigin || origin == from {
			count(t.origins+from, weights[e.Walker])
		}
		switch {
		case origin == anyOrigin && e.Outcome == sampling.Accepted:
			weight := math.Exp(-e.LogWeight - r.Offsets[table])
			count(t.transition(from, to), weight/2)
			count(t.transition(to, from), weight/2)
			count(t.paths, weight)
			count(t.frames, weight*float64(e.Interior+1))
			if e.Channel != sampling.NoChannel {
				count(t.channels+int(e.Channel), weight)
			}
		case origin == from && to != dynamics.Nowhere && to != from:
			count(t.transition(from, to), math.Exp(-e.LogWeight-r.Offsets[table]))
		}
	}
}

// tells reports whether any pairing bears on the rates out of a state.
func (t *rateTally) tells(state int) bool {
	for sampler, table := range t.protocol.SamplerTables() {
		origin := t.origin[sampler]
		for walkers, counted := range t.reweighter.counted {
			if counted && t.protocol.MayPair(walkers, table) && (origin == anyOrigin || origin == state) {
				return true
			}
		}
	}
	return false
}

// shots are the tally's sums over the kept cycles.
type shots struct {
	*rateTally
	totals
	squares totals
}

func (t *rateTally) over(k kept) *shots { return &shots{t, t.Sums.totals(k), t.Squares.totals(k)} }

// effective is the number of equally weighted shots that those in a column are worth.
func (s *shots) effective(column int) float64 {
	return effectiveCount(s.total(column), s.squares.total(column))
}

// rate is for each frame.
func (s *shots) rate(from, to int) statistic { return ratioOf(s.transition(from, to), s.origins+from) }
