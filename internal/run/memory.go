package run

import (
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"

	"github.com/spex/spex/internal/input"
	"github.com/spex/spex/internal/memory"
	"github.com/spex/spex/physics/bias"
	"github.com/spex/spex/physics/sampling"
)

// chainBytes is what a walker or a sampler takes apart from its frames: its tasks and its messages.
const chainBytes = 1000

// Need is the bytes that one part of a run takes. What lies between the two bounds depends on
// where the dynamics go.
type Need struct {
	Part, Why   string
	Least, Most float64
}

// Needs estimates a run's memory, with an engine for each core. A molecule must be bound, or its
// atoms are left out.
func Needs(sim *input.Simulation) []Need {
	p := sim.Protocol
	needs := []Need{chainsNeed(sim)}
	for t, table := range p.Walkers {
		if table.Bias != nil && len(table.Bias.Form.Axes) > 0 {
			needs = append(needs, gridNeed(sim, t))
		}
	}
	if len(p.Samplers) > 0 {
		needs = append(needs, pathNeeds(sim)...)
	}
	return needs
}

// Total adds needs up.
func Total(needs []Need) (total Need) {
	for _, need := range needs {
		total.Least += need.Least
		total.Most += need.Most
	}
	return total
}

// CheckMemory refuses a run whose least need is over the budget.
func CheckMemory(sim *input.Simulation) error {
	needs := Needs(sim)
	least := Total(needs).Least
	if least <= float64(memory.Budget()) {
		return nil
	}
	largest := slices.MaxFunc(needs, func(a, b Need) int { return int(a.Least - b.Least) })
	return fmt.Errorf("%s: %w. The largest part is %s (%s)",
		sim.Source.Name, &memory.Error{Needed: int64(least), Budget: memory.Budget()}, largest.Part, largest.Why)
}

// checkInitialPaths refuses more paths than the budget holds. Samplers share their first ones, but
// each soon has its own, and a checkpoint has a copy for each.
func checkInitialPaths(sim *input.Simulation, paths []*sampling.Path) error {
	frames := 0
	for _, path := range paths {
		frames += path.Len()
	}
	bytes := float64(frames) * frameBytes(sim)
	if bytes <= float64(memory.Budget()) {
		return nil
	}
	return fmt.Errorf("%s: %w. Its %d paths have about %d frames each: lower samplers.count, or raise dynamics.stride",
		sim.Source.Name, &memory.Error{Needed: int64(bytes), Budget: memory.Budget()}, len(paths), frames/len(paths))
}

// frameBytes is the most that a frame of a path takes.
func frameBytes(sim *input.Simulation) float64 {
	bytes := float64(8*len(sim.Inputs) + 4*len(sim.Start.Atoms))
	if slices.ContainsFunc(sim.Protocol.Samplers, func(t sampling.SamplerTable) bool { return t.KeepVelocities }) {
		return 2 * bytes
	}
	return bytes
}

func chainsNeed(sim *input.Simulation) Need {
	walkers, samplers := float64(len(sim.Protocol.WalkerTables())), float64(len(sim.Protocol.SamplerTables()))
	walker := float64(72 + 16*len(sim.Inputs) + 12*len(sim.Start.Atoms)) // with velocities
	cycle := float64(sim.Layout.Size) + walkers*walker + 8*samplers
	chains := (walkers + samplers) * chainBytes
	return Need{
		Part:  "walkers, samplers and records",
		Why:   fmt.Sprintf("%s for each of up to %d cycles in progress", memory.Size(cycle), memory.CyclesInProgress),
		Least: chains + float64(min(sim.Cycles, 2))*cycle,
		Most:  2*chains + (memory.CyclesInProgress+2)*cycle, // and the walkers as they began, and as they are
	}
}

func gridNeed(sim *input.Simulation, table int) Need {
	walkers := &sim.Protocol.Walkers[table]
	need := Need{Part: fmt.Sprint("bias of walkers.", table)}
	if walkers.Metadynamics == nil {
		need.Least = 8 * float64(len(walkers.Bias.Table))
		need.Most = need.Least
		need.Why = "one frozen grid"
		return need
	}
	least, most := gridNodes(walkers)
	copies := gridCopies(sim, walkers)
	need.Least = 8 * least * float64(min(walkers.Lag, sim.Cycles))
	need.Most = 8 * most * float64(copies)
	need.Why = fmt.Sprintf("up to %d copies of a grid of %s", copies, describeGrid(walkers.Metadynamics))
	return need
}

// splitAxes returns the open axes, and the nodes of the periodic ones together.
func splitAxes(m *bias.Metadynamics) (open []bias.Axis, periodic float64) {
	const repeated = 3 // nodes at the ends of a period
	periodic = 1
	for _, axis := range m.Axes {
		if axis.Period > 0 {
			periodic *= math.Round(axis.Period/axis.Spacing) + repeated
		} else {
			open = append(open, axis)
		}
	}
	return open, periodic
}

// nodesOver is the size of a grid that spans so many σ along each open axis.
func nodesOver(m *bias.Metadynamics, sigmas float64) float64 {
	open, nodes := splitAxes(m)
	for _, axis := range open {
		nodes *= sigmas * axis.Sigma / axis.Spacing
	}
	return nodes
}

// gridNodes bounds a grid's size, from that of one hill or of the hills that it starts with.
func gridNodes(walkers *sampling.WalkerTable) (least, most float64) {
	const hillWidth = 7.2 // in σ; a kernel's is more
	least = max(nodesOver(walkers.Metadynamics, hillWidth), float64(len(walkers.Bias.Table)))
	if open, _ := splitAxes(walkers.Metadynamics); len(open) == 0 {
		return least, least
	}
	return least, bias.MaxNodes
}

// describeGrid gives a grid's size. One with an open axis grows, so it has a usual size and a largest.
func describeGrid(m *bias.Metadynamics) string {
	const usualSigmas = 40
	open, periodic := splitAxes(m)
	if len(open) == 0 {
		return memory.Size(8 * periodic)
	}
	over := func(sigmas float64) string {
		var spans []string
		for _, axis := range open {
			spans = append(spans, fmt.Sprintf("%.3g in %s", sigmas*axis.Sigma, axis.Name))
		}
		return fmt.Sprintf("%s over %s", memory.Size(8*nodesOver(m, sigmas)), strings.Join(spans, " by "))
	}
	mostSigmas := math.Pow(bias.MaxNodes/nodesOver(m, 1), 1/float64(len(open)))
	if mostSigmas < usualSigmas {
		return over(mostSigmas) + ", its limit"
	}
	return over(usualSigmas) + "; its limit is " + over(mostSigmas)
}

// gridCopies counts the snapshots that the run began with, those of the cycles under way and to
// come, and those of walkers that lay hills within a cycle.
func gridCopies(sim *input.Simulation, walkers *sampling.WalkerTable) int {
	traits := walkers.BiasTraits()
	copies := traits.Grids * (walkers.Lag + memory.CyclesInProgress + walkers.Lag)
	steps := sim.Protocol.Steps
	pace := walkers.Metadynamics.Pace
	switch {
	case !traits.PrivateGrids || pace%steps == 0:
		return copies
	case sim.Molecular: // a walk keeps each, in case its engine dies
		return copies + walkers.Count*((steps+pace-1)/pace)
	}
	return copies + walkers.Count
}

func pathNeeds(sim *input.Simulation) []Need {
	p := sim.Protocol
	samplers := len(p.SamplerTables())
	frame := frameBytes(sim)
	longest := frame * float64(p.MaxInterior+2)
	engines := runtime.GOMAXPROCS(0)
	traits := sim.Traits()
	jobs := 1 // an engine with one lane starts a job only when it has finished the one before
	if traits.Lanes > 1 {
		jobs = traits.Lanes * memory.JobsPerLane
	}
	shots := min(samplers, engines*jobs)
	searches := min(samplers, traits.Searches)
	spare := float64(engines * memory.SpareFrameBytes)
	held := Need{
		Part: "current paths",
		Why: fmt.Sprintf("%d, and those of the cycles in progress: %s per unit of path time, and %s at the maximum length",
			samplers, memory.Size(frame/sim.FrameTime()), memory.Size(longest)),
		Most: float64(samplers*(1+memory.CyclesInProgress)) * longest,
	}
	// The room for a half doubles as it grows.
	inProgress := Need{Part: "shots in progress", Why: fmt.Sprintf("up to %d", shots), Most: 2*float64(shots)*longest + spare}
	return []Need{held, inProgress, searchNeed(sim, searches, frame, longest)}
}

func searchNeed(sim *input.Simulation, searches int, frame, longest float64) Need {
	nodes := 0.0
	for _, table := range sim.Protocol.Walkers {
		if table.Metadynamics != nil {
			_, most := gridNodes(&table)
			nodes = max(nodes, most)
		}
	}
	// A search has a grid and its clone; a large one may be growing as well.
	grids := 8 * (2*float64(searches)*min(nodes, memory.SmallGridNodes) + 3*float64(min(searches, memory.LargeGrids))*nodes)
	frames := float64(searches) * (frame*float64(memory.TrailFrames+memory.SearchSegmentSteps/sim.Protocol.Stride) + 2*longest)
	return Need{Part: "initial-path search", Why: fmt.Sprintf("%d independent searches, each with its path and its own bias", searches), Most: grids + frames}
}
