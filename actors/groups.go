package actors

import (
	"slices"

	"github.com/asynkron/protoactor-go/actor"

	"github.com/spex/spex/physics/sampling"
)

// groups shares out the walkers, or the samplers, of all runs among actors. It changes no result.
type groups struct {
	// bounds has the first chain of each group, and then the number of chains.
	bounds          []int
	of              []int32 // for each chain
	pids            []*actor.PID
	affinityDrivers []*driver // nil for a group that has none
}

// newGroups makes about so many, of even size. Each starts with a chain for which mayStart holds.
func newGroups(chains, count int, mayStart func(chain int) bool) *groups {
	g := &groups{bounds: []int{0}, of: make([]int32, chains)}
	for i := 1; i <= count; i++ {
		end := i * chains / count
		for end < chains && !mayStart(end) {
			end++
		}
		g.bounds = append(g.bounds, end)
	}
	g.bounds = slices.Compact(g.bounds)
	for group := range g.count() {
		for chain := g.bounds[group]; chain < g.bounds[group+1]; chain++ {
			g.of[chain] = int32(group)
		}
	}
	return g
}

func (g *groups) count() int { return len(g.bounds) - 1 }

func (g *groups) span(group int) (first, end int) { return g.bounds[group], g.bounds[group+1] }

// groupChains keeps the samplers of a set together, since they swap.
func groupChains(runs []Run) (walkers, samplers *groups) {
	p := runs[0].Protocol
	seats := p.Seats()
	allWalkers := len(runs) * len(runs[0].From.Walkers)
	allSamplers := len(runs) * len(seats)
	walkers = newGroups(allWalkers, groupsFor(p, allWalkers), func(int) bool { return true })
	samplers = newGroups(allSamplers, groupsFor(p, allSamplers), func(chain int) bool { return seats[chain%len(seats)].Ensemble == 0 })
	return walkers, samplers
}

func groupsFor(p *sampling.Protocol, chains int) int {
	const mostIfScattered = 4
	count := max(1, chains/sampling.ChainsInBlock)
	if p.Blocks() == 1 && p.Exchanges() >= 2*sampling.ChainsInBlock {
		// Each group then writes to all others, and messages would carry single chains.
		return min(count, mostIfScattered)
	}
	return count
}
