package run

import (
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/rs/zerolog"

	"github.com/spex/spex/internal/input"
	"github.com/spex/spex/physics/dynamics"
	"github.com/spex/spex/physics/formula"
)

// The steps that shots which reach no state may take before that is worth a warning.
const modelLostSteps, moleculeLostSteps = 10_000_000, 200_000

// lostShots warns once of shots that run into their length limit, and says where they end. Each takes so long that
// a metastable state which the input does not declare would otherwise look like a stall.
type lostShots struct {
	log zerolog.Logger

	mutex        sync.Mutex
	count, steps int
	warned       bool
}

// watchedEngine shows the segments that end to a lostShots.
type watchedEngine struct {
	dynamics.Engine
	sim  *input.Simulation
	lost *lostShots
	// fewestSteps are those of a half shot that has had most of the limit for a path.
	fewestSteps int
}

func (l *lostShots) watch(engine dynamics.Engine, sim *input.Simulation) dynamics.Engine {
	return &watchedEngine{Engine: engine, sim: sim, lost: l, fewestSteps: sim.Protocol.MaxInterior * sim.Protocol.Stride / 2}
}

func (e *watchedEngine) Advance() ([]*dynamics.Segment, error) {
	ended, err := e.Engine.Advance()
	for _, s := range ended {
		r := &s.Result
		if r.Steps > e.fewestSteps && r.Steps == s.Steps && r.Region == dynamics.Nowhere && r.Err == nil && s.Stop != nil && len(s.Stop.Names) > 0 {
			e.lost.add(e.sim, s)
		}
	}
	return ended, err
}

func (l *lostShots) add(sim *input.Simulation, s *dynamics.Segment) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	l.count++
	l.steps += s.Steps
	enough := moleculeLostSteps
	if sim.Molecule == nil {
		enough = modelLostSteps
	}
	if l.warned || l.steps < enough {
		return
	}
	end := endOf(sim, s)
	if end == nil {
		return
	}
	l.warned = true
	limit := fmt.Sprintf("%.4g", float64(sim.Protocol.MaxInterior+1)*sim.FrameTime())
	if sim.Molecule != nil {
		limit += " ps"
	}
	l.log.Warn().Msgf("shots are reaching no state within the limit of %s (%d so far), which slows the run down. The last one ended at %s. "+
		"If that is a metastable state, add it to [states], or widen a state to include it; variables = \"auto\" allows only two states. "+
		"Otherwise raise dynamics.max_path_time", limit, l.count, describePoint(sim, end))
}

// endOf is the last frame of a segment, or nil if that is not to be had cheaply.
func endOf(sim *input.Simulation, s *dynamics.Segment) []float64 {
	if s.Frames != nil && s.Frames.Len() > 0 {
		var end dynamics.Configuration
		s.Frames.Read(s.Frames.Len()-1, &end)
		return end.Inputs
	}
	if sim.Model == nil {
		return s.Result.End.Inputs
	}
	again := &dynamics.Segment{Start: s.Start, Velocities: s.Velocities, Thermal: s.Thermal, Reversed: s.Reversed, Noise: s.Noise, Steps: s.Steps}
	engine := sim.Model.NewEngine(false)
	engine.Start(again)
	for {
		if ended, err := engine.Advance(); len(ended) > 0 || err != nil {
			return again.Result.End.Inputs
		}
	}
}

// describePoint begins with the variables that the states depend on.
func describePoint(sim *input.Simulation, point []float64) string {
	const most = 8
	var ofStates, others []string
	for i, name := range sim.Inputs {
		value := fmt.Sprintf("%s = %.3g", name, point[i])
		if slices.ContainsFunc(sim.Protocol.States.Conditions, func(c *formula.Formula) bool { return c.Uses(i) }) {
			ofStates = append(ofStates, value)
		} else {
			others = append(others, value)
		}
	}
	all := slices.Concat(ofStates, others)
	described := strings.Join(all[:min(len(all), most)], ", ")
	if sim.Molecule != nil {
		described += " (in radians and nm)"
	}
	return described
}
