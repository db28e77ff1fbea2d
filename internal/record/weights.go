package record

import (
	"fmt"
	"slices"

	"github.com/spex/spex/physics/sampling"
)

// Weights are what the paths of a cycle count for, in a run with wire fencing or infinite swaps.
type Weights struct {
	// Multiplicities has, for each sampler, that of the path held after each of its own moves, after
	// the swaps, and after the exchanges. It is nil without wire fencing.
	Multiplicities []uint32
	// SwapWeights has the Weights of the infinite swaps of each table, set after set.
	SwapWeights [][]float32
}

// The stages of a cycle that follow a sampler's own moves, counted from the last of those.
const afterSwaps, afterExchanges, laterStages = 0, 1, 2

func (l *Layout) placeWeights(c *cursor) (w Weights) {
	p := l.protocol
	if slices.ContainsFunc(p.Samplers, func(t sampling.SamplerTable) bool { return t.Fenced() }) {
		w.Multiplicities = take[uint32](c, "multiplicities", "<u4", l.samplers, p.Trials+laterStages)
	}
	w.SwapWeights = make([][]float32, len(p.Samplers))
	for t, table := range p.Samplers {
		if table.InfiniteSwaps {
			w.SwapWeights[t] = take[float32](c, fmt.Sprintf("swap_weights_%d", t), "<f4", table.Chains(), sampling.SeatsAtOnce(len(table.Ensembles)))
		}
	}
	return w
}

// OwnMultiplicities is the room for those after a sampler's own moves, or nil.
func (w *Weights) OwnMultiplicities(trials, sampler int) []uint32 {
	if w.Multiplicities == nil {
		return nil
	}
	return w.Multiplicities[sampler*(trials+laterStages):][:trials]
}

// NoteSwapped takes the path that a sampler holds after the swaps.
func (w *Weights) NoteSwapped(trials, sampler int, held *sampling.Attempt) {
	w.note(trials, sampler, afterSwaps, held)
}

// NoteExchanged takes the path that a sampler holds after the exchanges.
func (w *Weights) NoteExchanged(trials, sampler int, held *sampling.Attempt) {
	w.note(trials, sampler, afterExchanges, held)
}

func (w *Weights) note(trials, sampler, stage int, held *sampling.Attempt) {
	if w.Multiplicities != nil {
		w.Multiplicities[sampler*(trials+laterStages)+trials+stage] = sampling.Multiplicity(held.Ensemble, held.Path)
	}
}

// Held is the path that a sampler holds after a move.
type Held struct {
	*sampling.Trial
	Sampler int
	// Exchange is nil for other moves.
	Exchange *Exchange
	// Weight is 1/m, its weight among the paths of the sampler's ensemble.
	Weight float64
	// LastOwn says that the swaps come next.
	LastOwn bool
}

// EachHeld is EachTrial with the paths' weights.
func (r *Record) EachHeld(trials int, visit func(Held)) {
	own := 0
	r.EachTrial(trials, func(sampler int, trial *sampling.Trial, exchange *Exchange) {
		stage := trials + afterSwaps
		if own < len(r.Shots) {
			stage = own - sampler*trials
			own++
		} else if exchange != nil {
			stage = trials + afterExchanges
		}
		held := Held{Trial: trial, Sampler: sampler, Exchange: exchange, Weight: 1, LastOwn: stage == trials-1}
		if r.Multiplicities != nil {
			held.Weight /= float64(r.Multiplicities[sampler*(trials+laterStages)+stage])
		}
		visit(held)
	})
}

// EachSeat visits the ensembles in which an infinite swap could have put the path that it gave a
// sampler. The weight is the probability of that, over the path's multiplicity there.
func (r *Record) EachSeat(p *sampling.Protocol, seat sampling.Seat, visit func(ensemble int, weight float64)) {
	ensembles := len(p.Samplers[seat.Table].Ensembles)
	width := sampling.SeatsAtOnce(ensembles)
	first, end := sampling.SwapGroup(ensembles, seat.Ensemble, int(*r.Cycle))
	for j, weight := range r.SwapWeights[seat.Table][(seat.Set*ensembles+seat.Ensemble)*width:][:min(end-first, width)] {
		if weight > 0 {
			visit(first+j, float64(weight))
		}
	}
}
