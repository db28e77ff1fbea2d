package analysis

import (
	"github.com/spex/spex/internal/description"
	"github.com/spex/spex/internal/record"
	"github.com/spex/spex/physics/sampling"
)

// The columns of a table's sums. Those of the channels, the transitions, the pairings with each
// table of walkers, and the crossings of TIS follow.
const (
	// Of transition paths.
	paths = iota
	frames
	squaredFrames
	// Each kind of trial has a column for all, and the next for those accepted.
	shots
	acceptedShots
	exchanges
	acceptedExchanges
	swaps
	acceptedSwaps
	others
	_
	tooLong
	unchanneled
	firstChannel
)

var kindColumn = [...]int{
	sampling.ShootingMove: shots, sampling.ExchangeMove: exchanges, sampling.SwapMove: swaps,
	sampling.ReversalMove: others, sampling.OtherMove: others,
}

const (
	maxGroups = 32
	// fewestGroups is the least whose spread says anything.
	fewestGroups = 4
	// fewEvents is the count below which an error bar is itself too uncertain to trust.
	fewEvents = 30
)

// pathTally averages over the samplers' paths. The path held after each move counts, so a
// rejected move counts the old path again.
type pathTally struct {
	sim              *description.Run
	states, channels []string
	tables           []samplerSums
	samplers         []samplerSeat
	walkerTables     []int
	block            int
}

// samplerSeat is what the tally knows of one sampler.
type samplerSeat struct {
	table    *samplerSums
	group    []float64
	ensemble int
	// Changes of channel are followed in the last ensemble of a set.
	followed    bool
	lastChannel int16
}

// samplerSums has the same totals twice: by blocks of cycles, and by groups of independent sets.
// Trials count in their group, and a block gets what all groups have gained during it.
type samplerSums struct {
	byBlock, byGroup sums
	settled          []float64
	outcomes         Outcomes
	// Changes of channel: in all cycles, and in those kept.
	switches, keptSwitches float64
	crossings              *crossings // nil unless it is TIS
}

func newPathTally(sim *description.Run, blocks int) *pathTally {
	p := sim.Protocol
	t := &pathTally{sim: sim, states: p.States.Names, channels: p.ChannelNames(), walkerTables: p.WalkerTables()}
	for _, table := range p.Samplers {
		s, columns := samplerSums{}, t.pairColumn(len(p.Walkers))
		if table.Interfaces != nil {
			s.crossings = &crossings{InterfaceSet: table.Interfaces, first: columns}
			columns = s.crossings.end()
		}
		s.byBlock, s.byGroup = newSums(blocks, columns), newSums(min(table.Count, maxGroups), columns)
		s.settled = make([]float64, columns)
		t.tables = append(t.tables, s)
	}
	for _, seat := range p.Seats() {
		table := &t.tables[seat.Table]
		t.samplers = append(t.samplers, samplerSeat{
			table: table, group: table.byGroup[seat.Set%len(table.byGroup)], ensemble: seat.Ensemble,
			followed: seat.Ensemble == len(p.Samplers[seat.Table].Ensembles)-1, lastChannel: sampling.NoChannel,
		})
	}
	return t
}

func (t *pathTally) transitionColumn(a, b int) int {
	from, to := min(a, b), max(a, b)
	return firstChannel + len(t.channels) + to*(to-1)/2 + from
}

// pairColumn counts the exchanges with a table of walkers, and the next column those accepted.
func (t *pathTally) pairColumn(walkers int) int {
	return t.transitionColumn(0, len(t.states)) + 2*walkers
}

// add returns the steps that the cycle's moves took.
func (t *pathTally) add(r *record.Record, block int) (steps int64) {
	if block > t.block {
		t.settle()
		t.block = block
	}
	r.EachTrial(t.sim.Protocol.Trials, func(sampler int, trial *sampling.Trial, exchange *record.Exchange) {
		steps += int64(trial.Steps)
		seat := &t.samplers[sampler]
		if last := seat.lastChannel; trial.Channel != last && trial.Channel != sampling.NoChannel && seat.followed {
			if seat.lastChannel = trial.Channel; last != sampling.NoChannel {
				if seat.table.switches++; block != discarded {
					seat.table.keptSwitches++
				}
			}
		}
		if block != discarded {
			t.count(seat, trial, exchange)
		}
	})
	return steps
}

func (t *pathTally) settle() {
	for n := range t.tables {
		s := &t.tables[n]
		for column, before := range s.settled {
			total := 0.0
			for _, group := range s.byGroup {
				total += group[column]
			}
			s.byBlock[t.block][column] += total - before
			s.settled[column] = total
		}
	}
}

func (t *pathTally) count(seat *samplerSeat, trial *sampling.Trial, exchange *record.Exchange) {
	row, accepted := seat.group, 0.0
	seat.table.outcomes[trial.Kind][trial.Outcome]++
	switch trial.Outcome {
	case sampling.Accepted:
		accepted = 1
	case sampling.TooLong:
		row[tooLong]++
	}
	row[kindColumn[trial.Kind]]++
	row[kindColumn[trial.Kind]+1] += accepted
	if exchange != nil {
		pair := t.pairColumn(t.walkerTables[exchange.Walker])
		row[pair]++
		row[pair+1] += accepted
	}
	if trial.From != trial.To {
		row[paths]++
		length := float64(trial.Interior + 1)
		row[frames] += length
		row[squaredFrames] += length * length
		row[firstChannel+int(trial.Channel)]++
		row[t.transitionColumn(int(trial.From), int(trial.To))]++
	}
	if c := seat.table.crossings; c != nil {
		c.count(row, seat.ensemble, trial)
	}
}
