package analysis

import (
	"github.com/spex/spex/internal/description"
	"github.com/spex/spex/internal/record"
)

// maxBlocks is into how many stretches the kept cycles are cut for the errors.
const maxBlocks = 256

// discarded is the block of a cycle that is left out of averages.
const discarded = -1

// Tally takes a run's records in order. Its memory does not grow with their number.
type Tally struct {
	sim            *description.Run
	first, planned int // kept cycles
	blocks         int
	walkers        int
	cycles         int
	steps          int64
	paths          *pathTally
	rates          *rateTally
	reweighter     *reweighter
	freeEnergies   *freeEnergyTally
	windows        *windowTally
	hills          *hillTally
	surveyor       *surveyor // nil unless asked for
}

// NewTally prepares for a run of the given length, which decides what is discarded.
func NewTally(sim *description.Run, cycles int, pureGo bool) *Tally {
	t := &Tally{sim: sim, first: int(sim.Discard * float64(cycles)), planned: cycles, walkers: len(sim.Protocol.WalkerTables())}
	t.blocks = min(cycles-t.first, maxBlocks)
	t.paths, t.rates = newPathTally(sim, t.blocks), newRateTally(sim, t.blocks)
	t.reweighter, t.freeEnergies = newReweighter(sim.Protocol), newFreeEnergyTally(sim, t.blocks, t.walkers*(cycles-t.first), pureGo)
	t.windows, t.hills = newWindowTally(sim, cycles-t.first, t.blocks, pureGo), newHillTally(sim.Protocol, cycles)
	return t
}

// Add takes the next cycle.
func (t *Tally) Add(r *record.Record) {
	block := discarded
	if t.cycles >= t.first {
		block = (t.cycles - t.first) * t.blocks / (t.planned - t.first)
		var weights []float64
		if t.reweighter != nil {
			weights = t.reweighter.of(r)
			t.freeEnergies.add(r.Frames, 0, weights, block)
			t.rates.add(r, weights, block)
		}
		if t.surveyor != nil {
			t.surveyor.add(r, weights)
		}
		if t.windows != nil {
			t.windows.add(r, block)
		}
	}
	t.hills.add(r, t.cycles)
	t.steps += int64(t.walkers*t.sim.Protocol.Steps) + t.paths.add(r, block)
	t.cycles++
}

// Summary is the results, once all cycles are in.
func (t *Tally) Summary(digest string) *Summary {
	s := &Summary{Cycles: t.cycles, Steps: t.steps, Digest: digest, Warnings: []string{}}
	t.paths.summarize(s)
	t.rates.summarize(s)
	f := FreeEnergies{map[string]Estimate{}, map[string][]ProfilePoint{}}
	var warnings []string
	if t.windows != nil {
		f, warnings = t.windows.summarize()
		s.MBAR = &FreeEnergies{f.States, f.FreeEnergy}
		for _, warning := range warnings {
			s.Warnings = append(s.Warnings, "umbrella windows and fixed biases: "+warning)
		}
	}
	if t.reweighter != nil {
		f, warnings = t.freeEnergies.summarize()
		s.Warnings = append(s.Warnings, warnings...)
	}
	s.States, s.FreeEnergy, s.Warnings = f.States, f.FreeEnergy, append(s.Warnings, t.hills.warnings()...)
	return s
}

// PathSpread is how many transition paths the first table's averages rest on, and the variance
// of their durations. It follows on Summary.
func (t *Tally) PathSpread() (count, variance float64) {
	table := &t.paths.tables[0]
	return table.settled[paths], table.lengthVariance() * t.sim.FrameTime() * t.sim.FrameTime()
}

// Switches is how often one sampler of the first table has changed channel so far.
func (t *Tally) Switches() float64 {
	return t.paths.tables[0].switches / float64(t.sim.Protocol.Samplers[0].Count)
}
