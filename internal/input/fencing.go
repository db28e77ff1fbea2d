package input

import (
	"math"

	"github.com/spex/spex/physics/sampling"
)

const (
	defaultJumps, maxJumps = 2, 1000
	// shotsBesideFencing is the fraction of a fenced ensemble's new paths that come from standard shots. Only
	// they reach a path with no frame in the fence.
	shotsBesideFencing = 0.1
)

var fencingKeys = []string{"cap", "jumps"}

// readFencing returns the moves that together take this fraction of the trials.
func readFencing(t table, samplers *sampling.SamplerTable, fraction float64) []sampling.Move {
	jumps := t.count("jumps", defaultJumps, 1, maxJumps)
	if set := samplers.Interfaces; set != nil {
		set.Fence(readCap(t, set))
	} else {
		t.failf("move", `wire fencing needs interfaces; set ensemble = "tis" or "retis", or choose another move`)
	}
	return []sampling.Move{sampling.WireFencing(fraction*(1-shotsBesideFencing), jumps), sampling.TwoWay(fraction * shotsBesideFencing)}
}

// readCap is NaN if there is none. Interfaces that are yet to be placed will keep clear of it.
func readCap(t table, set *sampling.InterfaceSet) float64 {
	if !t.has("cap") {
		return math.NaN()
	}
	at := t.number("cap")
	t.checkRadians("cap", set.Order.Below(at))
	if n := len(set.Interfaces); n > 0 {
		last := set.Interfaces[n-1]
		if float32(at) == float32(last) || (at > last) != (last > set.Interfaces[0]) {
			t.failf("cap", "it must lie beyond the last interface, %g, on the way to the next state; or leave it out", last)
		}
	}
	return at
}

func readSwaps(t table, samplers *sampling.SamplerTable) {
	if !samplers.Swaps {
		t.forbid(`without swaps; set ensemble = "retis"`, "swaps")
	}
	samplers.InfiniteSwaps = t.option("swaps", "neighbours", "infinite") == "infinite"
}
