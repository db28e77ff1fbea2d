package symbolic

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
)

// The paper's probabilities of the genetic operators. The rest are copies.
const crossing, regrowing, hoisting, mutating = 0.7, 0.1, 0.05, 0.1

// evolution is one run of the search.
type evolution struct {
	Settings
	*evaluator
	rng *rand.Rand
	// known has the error of each program met so far: a population is mostly copies.
	known map[uint64]float64
	front front
}

type individual struct {
	program
	cost float64
}

func (e *evolution) run(ctx context.Context) {
	parents, children := make([]individual, e.Population), make([]individual, e.Population)
	for generation := range e.Generations {
		for i := range children {
			switch {
			case ctx.Err() != nil:
				return
			case generation == 0:
				children[i] = e.judge(e.grow())
			default:
				children[i] = e.judge(e.breed(parents))
			}
		}
		parents, children = children, parents
		if e.AfterGeneration != nil {
			e.AfterGeneration()
		}
	}
}

func (e *evolution) judge(p program) individual {
	const largest = 200
	if len(p) > largest {
		return individual{p, math.Inf(1)}
	}
	hash := p.hash()
	meanSquare, known := e.known[hash]
	if !known {
		meanSquare = e.meanSquare(p)
		e.known[hash] = meanSquare
		e.front.offer(Formula{p, meanSquare})
	}
	return individual{p, meanSquare + e.Parsimony*float64(len(p))}
}

func (e *evolution) leaf() node {
	if index := e.rng.IntN(len(e.features) + 1); index < len(e.features) {
		return node{operation: feature, index: int32(index)}
	}
	return number(2 * math.Pi * (2*e.rng.Float64() - 1))[0]
}

// grow makes a random tree, from two to five deep. Half of them are full.
func (e *evolution) grow() (p program) {
	full := e.rng.IntN(2) == 0
	var branch func(depth int)
	branch = func(depth int) {
		if depth == 0 || len(p) > 0 && !full && e.rng.IntN(int(feature)+len(e.features)) >= int(feature) {
			p = append(p, e.leaf())
			return
		}
		o := operation(e.rng.IntN(int(feature)))
		p = append(p, node{operation: o})
		for range o.arity() {
			branch(depth - 1)
		}
	}
	branch(2 + e.rng.IntN(4))
	return p
}

func (e *evolution) winner(population []individual) program {
	best := &population[e.rng.IntN(len(population))]
	for range e.Tournament - 1 {
		if rival := &population[e.rng.IntN(len(population))]; rival.cost < best.cost {
			best = rival
		}
	}
	return best.program
}

// subtree is nine times as likely to start at a function as at a leaf.
func (e *evolution) subtree(p program) (start, end int) {
	start = e.rng.IntN(len(p))
	for p[start].arity() == 0 && e.rng.IntN(9) > 0 {
		start = e.rng.IntN(len(p))
	}
	return start, p.end(start)
}

func (e *evolution) breed(population []individual) program {
	parent := e.winner(population)
	start, end := e.subtree(parent)
	var donor program
	switch u := e.rng.Float64(); {
	case u < crossing:
		donor = e.winner(population)
	case u < crossing+regrowing:
		donor = e.grow()
	case u < crossing+regrowing+hoisting:
		donor = parent[start:end]
	case u < crossing+regrowing+hoisting+mutating:
		return e.mutate(parent)
	default:
		return parent
	}
	from, to := e.subtree(donor)
	return slices.Concat(parent[:start], donor[from:to], parent[end:])
}

// mutate replaces one node in twenty with another of the same arity.
func (e *evolution) mutate(parent program) program {
	child := slices.Clone(parent)
	for i, n := range child {
		if e.rng.IntN(20) == 0 {
			child[i] = []node{e.leaf(), {operation: sine + operation(e.rng.IntN(2))}, {operation: operation(e.rng.IntN(4))}}[n.arity()]
		}
	}
	return child
}
