package model

import (
	"fmt"
	"math"
	"slices"

	"github.com/spex/spex/physics/dynamics"
	"github.com/spex/spex/physics/formula"
)

// blowUp explains a lane whose position is no longer finite, from the sound frames of its last block.
func (g *laneGroup) blowUp(lane, taken, steps int) error {
	data := g.memory.Data[lane:]
	s := g.segments[lane]
	g.readFrame(data, 0)
	frames := [][]float64{slices.Clone(g.frame)}
	for len(frames) < steps && g.readFrame(data, len(frames)) {
		frames = append(frames, slices.Clone(g.frame))
	}
	return fmt.Errorf("%w. Likely cause: %s. It happened %d steps after %.6g, and the last finite position was %.6g",
		dynamics.ErrBlowUp, g.model.causeOfBlowUp(s, frames), taken+len(frames), s.Start.Inputs, frames[len(frames)-1])
}

// causeOfBlowUp tells an instability, which first throws the particle to where the forces are huge, from a step
// out of the domain of a formula, where they are ordinary until they have no value.
func (m *Model) causeOfBlowUp(s *dynamics.Segment, frames [][]float64) string {
	const mostThermalSteps = 5 // that the force of a stable step moves a particle by
	own := m.integratorOf(s)
	program := formula.NewProgram(m.Potential.Gradient(len(m.Masses))...)
	evaluator := formula.Evaluator{PureGo: true}
	gradient := make([]float64, len(m.Masses))
	unstable, undefined := false, false
	for _, frame := range frames {
		evaluator.At(program, nil, frame, gradient)
		for i, slope := range gradient {
			// The force's displacement over the thermal one is F·Δt/√(m·kT), or if overdamped F·√(Δt/(2·m·γ·kT)).
			ratio := math.Abs(slope) * own.Timestep / math.Sqrt(m.Masses[i]*m.KT)
			if own.Overdamped {
				ratio /= math.Sqrt(2 * own.Friction * own.Timestep)
			}
			finite := !math.IsNaN(slope) && !math.IsInf(slope, 0)
			undefined = undefined || !finite
			unstable = unstable || finite && ratio > mostThermalSteps || math.Abs(frame[i]) > 1e4
		}
	}
	tooLong := fmt.Sprintf("the time step of %g is too long for the forces (lower dynamics.timestep)", own.Timestep)
	switch {
	case unstable && s.Bias != nil:
		return tooLong + ", the bias is too steep or too high (raise sigma, or lower height or barrier), or the potential falls without bound"
	case unstable:
		return tooLong + ", or the potential falls without bound"
	case undefined:
		return "the potential has no finite derivative there, as sqrt or log at 0 or below"
	case s.Bias != nil:
		return "a biased variable or a wall has no finite derivative there, or the bias is too steep"
	}
	return tooLong
}
