package input

import (
	"math"
	"slices"

	"github.com/spex/spex/physics/model"
)

const (
	defaultPathFrames = 100_000
	maxPathSteps      = 2_000_000_000
	maxPathNumbers    = 100_000_000 // frames times inputs
	maxStride         = 1_000_000
)

var dynamicsKeys = []string{"integrator", "timestep", "friction", "stride", "max_path_time"}

func (r *reader) readModel(top table) {
	t := top.table("model")
	n := len(r.sim.Inputs)
	m := &model.Model{Potential: t.formula("potential"), KT: t.positiveOr("kT", 1), Masses: slices.Repeat([]float64{1}, n)}
	if t.has("mass") {
		m.Masses = t.vector("mass", n, "coordinates", true, table.positive)
	}
	r.sim.Start.Inputs = t.vector("start", n, "coordinates", false, table.number)
	if err := r.finiteAt(m.Potential, r.sim.Start.Inputs); err != nil {
		t.failf("potential", "%v", err)
	}

	d := top.table("dynamics")
	d.allow(dynamicsKeys...)
	m.Overdamped = d.option("integrator", "langevin", "overdamped") == "overdamped"
	m.Friction = d.positive("friction")
	r.readTimes(d, func(float64) float64 { return defaultPathFrames })
	m.Timestep = r.sim.Timestep
	m.Stride = r.sim.Protocol.Stride
	r.sim.Model = m
	r.sim.Protocol.KT = m.KT
	r.sim.Protocol.CheapSteps = m.Stride < 4
}

// readTimes reads the timestep, the stride, and the longest path.
func (r *reader) readTimes(d table, defaultFrames func(frameTime float64) float64) {
	p := r.sim.Protocol
	r.sim.Timestep = d.positive("timestep")
	p.Timestep = r.sim.Timestep
	p.MeasuresWork = r.sim.Source.Rules().MeasuresWork
	p.Stride = d.count("stride", 1, 1, maxStride)
	frameTime := r.sim.FrameTime()
	maxFrames := r.sim.mostFrames()
	limit := d.within("max_path_time", min(max(defaultFrames(frameTime), 2), maxFrames)*frameTime, 2*frameTime, maxFrames*frameTime)
	p.MaxInterior = int(math.Floor(limit/frameTime*(1+1e-12))) - 1
}

func (s *Simulation) mostFrames() float64 {
	return float64(min(maxPathNumbers/len(s.Inputs), maxPathSteps/s.Protocol.Stride))
}

// LongestPathTime is the most that dynamics.max_path_time may be.
func (s *Simulation) LongestPathTime() float64 { return s.mostFrames() * s.FrameTime() }
