package model

import (
	"errors"
	"math/rand/v2"

	"golang.org/x/sys/cpu"

	"github.com/spex/spex/physics/bias"
	"github.com/spex/spex/physics/dynamics"
	"github.com/spex/spex/physics/internal/lanes"
)

// engine has a group of lanes for each variant of segment that it has met.
type engine struct {
	model    *Model
	backend  lanes.Backend
	groups   []*laneGroup
	load     int // of all groups, when Advance began
	finished []*dynamics.Segment
	failure  error // that ends the engine's work
	weigher  bias.Weigher
	source   keySource
	random   *rand.Rand
	_        [2]cpu.CacheLinePad // engines lie side by side in memory, and run on different cores
}

// NewEngine returns an engine for the model. With pureGo it uses no SIMD code, and gives
// the same bits.
func (m *Model) NewEngine(pureGo bool) dynamics.Engine {
	e := &engine{model: m, backend: backend(pureGo)}
	e.weigher.PureGo = pureGo
	e.random = rand.New(&e.source)
	return e
}

func (e *engine) Lanes() int { return width }

func (e *engine) Close() error { return nil }

func (e *engine) Start(s *dynamics.Segment) {
	v := e.model.variantOf(s, e.backend)
	if v.integrator.Metropolis && (s.KeepVelocities || s.MeasureWork || s.Stop != nil && len(s.Stop.Conditions) > 0) {
		e.failure = errors.New("a segment with a Metropolis test cannot stop in a region, keep velocities or measure work")
		return
	}
	parameters := 0
	if s.Bias != nil {
		parameters = len(s.Bias.Parameters)
	}
	for _, g := range e.groups {
		if g.variant == v {
			g.add(s)
			return
		}
	}
	e.groups = append(e.groups, newLaneGroup(e, e.model.kernelsFor(v, parameters)))
	e.Start(s)
}

// Advance runs a block of the fullest group. A block costs much the same however few lanes are
// in use, so the other groups run only once they are full, or have waited long.
func (e *engine) Advance() ([]*dynamics.Segment, error) {
	const patience, longestRun = 8 * width, 16
	e.finished = e.finished[:0]
	most := 0
	e.load = 0
	for _, g := range e.groups {
		most = max(most, min(g.load(), width))
		e.load += g.load()
	}
	for _, g := range e.groups {
		load := g.load()
		g.waited += load
		if load == 0 || load < most && g.waited < patience {
			continue
		}
		g.waited = 0
		g.runBlock()
		for blocks := 1; blocks < longestRun && e.worthGoingOn(g); blocks++ {
			g.runBlock()
		}
	}
	return e.finished, e.failure
}

func (e *engine) worthGoingOn(g *laneGroup) bool {
	if !g.stops {
		// Short segments that started together end together, if they are not held up.
		return g.active > 0 && g.nextDue() < 4*blockSteps && g.clock != g.began[0]
	}
	// With its lanes full, a group loses nothing by handing over many segments at once.
	// Nor does one that has all the work, and nothing to hand over.
	return g.waiting.length > 0 && len(e.finished) < width || len(e.finished) == 0 && g.active == e.load
}
