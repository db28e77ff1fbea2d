package model

import (
	"math"
	"math/bits"

	"github.com/spex/spex/physics/dynamics"
	"github.com/spex/spex/physics/internal/lanes"
)

// laneGroup runs the segments of one variant. The lanes in use are always the first ones.
type laneGroup struct {
	*kernels
	engine  *engine
	memory  lanes.Memory
	active  int
	waiting queue
	clock   int // steps that the laneGroup has taken
	waited  int
	// earliest is never after any lane is due.
	earliest int
	entered  bool // some lanes are fresh

	// For each lane. Most blocks end with nothing to do, and touch only these.
	segments [width]*dynamics.Segment
	began    [width]int // on the clock
	due      [width]int // when the segment needs a look, even if it hits nothing
	// columns has, for each coordinate and then each velocity, the memory of each segment's frames. All rows of a
	// block are copied there, from filled on, before it is known how many of them count.
	columns   [][width][]float64
	filled    [width]int
	recording uint64 // a bit for each lane that has frames

	frame   []float64
	discard [blockSteps]float64
}

func newLaneGroup(e *engine, k *kernels) *laneGroup {
	g := &laneGroup{kernels: k, engine: e, frame: make([]float64, k.dimensions)}
	g.memory.Reserve(k.size())
	g.memory.Tables = make([][]float64, width)
	if g.keepVelocities {
		g.columns = make([][width][]float64, 2*k.dimensions)
	} else if g.stop != nil {
		g.columns = make([][width][]float64, k.dimensions)
	}
	g.recording = 1<<width - 1
	for lane := range width {
		g.vacate(lane)
	}
	return g
}

func (g *laneGroup) load() int { return g.active + g.waiting.length }

// add lets the later segments of a shot go first: its job is older than any that waits, and its
// memory is still in the cache.
func (g *laneGroup) add(s *dynamics.Segment) {
	g.waiting.push(s, g.stops && (!s.Reversed || s.Frames != nil))
}

// nextDue is how many steps the lanes can take until one needs a look.
func (g *laneGroup) nextDue() int {
	steps := math.MaxInt
	for lane := range g.active {
		steps = min(steps, g.due[lane]-g.clock)
	}
	return steps
}

func (g *laneGroup) runBlock() {
	g.refill()
	if g.engine.failure != nil {
		return // a lane has no room for its frames
	}
	steps := g.integrate()
	for i := range g.columns {
		g.backend.Transpose(g.columns[i][:], g.filled[:], &g.memory, g.position(1, i), g.recording, steps)
	}

	data := g.memory.Data
	ended := len(g.engine.finished)
	last := g.row(steps)
	g.clock += steps
	for alerts := g.alerts(last); alerts != 0; alerts &= alerts - 1 {
		lane := bits.TrailingZeros64(alerts)
		if g.collect(lane, steps) {
			g.engine.finished = append(g.engine.finished, g.segments[lane])
			g.vacate(lane)
		} else {
			g.filled[lane] -= steps * int(g.recording>>lane&1) // collect has counted them
		}
	}
	for rest := g.recording; rest != 0; rest &= rest - 1 {
		g.filled[bits.TrailingZeros64(rest)] += steps
	}
	copy(data[g.position(0, 0).Offset:], last)
	if len(g.engine.finished) > ended {
		g.closeGaps()
	}
}

// integrate returns how many rows it has filled.
func (g *laneGroup) integrate() (steps int) {
	if g.integrator.Metropolis {
		g.runStretches()
		return stretch
	}
	steps = blockSteps
	if g.stop == nil || !g.stops && g.model.Stride == 1 {
		// Whole draws of noise only, so that a lane's stream does not depend on its neighbours.
		const draw = lanes.NormalsPerDraw
		steps = (min(steps, max(g.nextDue(), 1)) + draw - 1) / draw * draw
	}
	g.noise.Run(&g.memory, g.active, steps*g.dimensions/lanes.NormalsPerDraw)
	g.step.Run(&g.memory, g.active, steps)
	return steps
}

func (g *laneGroup) row(n int) []float64 {
	return g.memory.Data[g.position(n, 0).Offset:][:g.rowStride()]
}

// alerts has a bit for each lane that hit a region or is due; for all, if one has blown up.
func (g *laneGroup) alerts(last []float64) (alerts uint64) {
	const exponent = 0x7FF << 52
	used := uint64(1)<<g.active - 1
	vectors := (g.active + 3) &^ 3
	for i := range g.dimensions {
		if lanes.Flags(last[i*width:][:vectors], exponent, true)&used != 0 {
			return used
		}
	}
	if g.clock >= g.earliest {
		g.earliest = math.MaxInt
		for lane, due := range g.due[:g.active] {
			if due <= g.clock {
				alerts |= 1 << lane
			} else {
				g.earliest = min(g.earliest, due)
			}
		}
	}
	return alerts | lanes.Flags(g.memory.Data[inPlace(hitsField).Offset:][:vectors], math.MaxUint64, false)&used
}

// closeGaps gives each free lane a waiting segment, or else the last lane's.
func (g *laneGroup) closeGaps() {
	for lane := g.active - 1; lane >= 0; lane-- {
		switch {
		case g.segments[lane] != nil:
		case g.waiting.length > 0:
			g.enter(lane)
		default:
			g.active--
			g.move(g.active, lane)
			g.vacate(g.active)
		}
	}
}

func (g *laneGroup) move(from, to int) {
	data := g.memory.Data[:g.position(1, 0).Offset]
	for field := 0; field < len(data); field += width {
		data[field+to] = data[field+from]
	}
	g.segments[to] = g.segments[from]
	g.memory.Tables[to] = g.memory.Tables[from]
	g.began[to] = g.began[from]
	g.due[to] = g.due[from]
	g.filled[to] = g.filled[from]
	g.recording = g.recording&^(1<<to) | g.recording>>from&1<<to
	for i := range g.columns {
		g.columns[i][to] = g.columns[i][from]
	}
}

func (g *laneGroup) vacate(lane int) {
	g.segments[lane] = nil
	g.memory.Tables[lane] = g.discard[:] // or each lane would keep an old bias grid alive
	if g.recording>>lane&1 == 0 {
		return
	}
	g.recording &^= 1 << lane
	g.filled[lane] = 0
	for i := range g.columns {
		g.columns[i][lane] = g.discard[:]
	}
}

func (g *laneGroup) refill() {
	for ; g.active < width && g.waiting.length > 0; g.active++ {
		g.enter(g.active)
	}
	if g.entered && !g.integrator.Overdamped {
		g.prime.Run(&g.memory, g.active, 1)
	}
	g.entered = false
}

// enter starts the segment that has waited longest.
func (g *laneGroup) enter(lane int) {
	s := g.waiting.pop()
	s.Result.Region = dynamics.Nowhere
	s.Result.Err = nil
	s.Result.Rejected = 0
	g.segments[lane] = s
	g.began[lane] = g.clock
	g.entered = true
	g.plan(lane)

	data := g.memory.Data[lane:]
	for w := range lanes.GeneratorWords {
		data[inPlace(generatorField+w).Offset] = math.Float64frombits(uint64(s.Noise.Child(w)))
	}
	data[inPlace(freshField).Offset] = 1
	data[inPlace(hitsField).Offset] = 0
	data[inPlace(phaseField).Offset] = 0
	for i, x := range s.Start.Inputs {
		data[g.position(0, i).Offset] = x
	}
	if s.Bias != nil {
		for i, p := range s.Bias.Parameters {
			data[g.parameter(i).Offset] = p
		}
		if s.Bias.Table != nil {
			g.memory.Tables[lane] = s.Bias.Table
		}
	}
	if g.workInRows {
		data[g.work(0).Offset] = 0
	}
	switch {
	case g.integrator.Metropolis:
		g.enterTested(data, s)
	case !g.integrator.Overdamped:
		g.enterVelocities(data, s)
	}
}

func (g *laneGroup) enterVelocities(data []float64, s *dynamics.Segment) {
	g.engine.source = keySource{key: s.Thermal}
	s.Result.StartVelocities = s.Result.StartVelocities[:0]
	for i, thermal := range g.thermal {
		var v float64
		if len(s.Velocities) == 0 {
			v = thermal * g.engine.random.NormFloat64()
		} else {
			v = s.Velocities[i] / g.units[i]
		}
		if s.Reversed {
			v = -v
		}
		data[inPlace(momentumField+i).Offset] = v
		if g.keepVelocities {
			s.Result.StartVelocities = append(s.Result.StartVelocities, v*g.units[i])
		}
	}
}

// keySource draws the children of a key in turn.
type keySource struct {
	key   dynamics.Key
	drawn int
}

func (s *keySource) Uint64() uint64 {
	s.drawn++
	return uint64(s.key.Child(s.drawn))
}
