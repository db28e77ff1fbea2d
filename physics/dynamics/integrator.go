package dynamics

import "errors"

// StretchSteps is how many steps one Metropolis test accepts or rejects. The last stretch of a
// segment may be shorter.
const StretchSteps = 8

// Integrator replaces the system's own dynamics in a segment that only has to sample configurations.
type Integrator struct {
	Timestep, Friction float64
	// Overdamped chooses Brownian dynamics, which only models have.
	Overdamped bool
	// Metropolis accepts each stretch of steps with the probability min(1, exp(−W/kT)), where W is its
	// shadow work. A rejected stretch stays where it began, with its velocities reversed. This is
	// generalized hybrid Monte Carlo, whose distribution is exact at any time step. Only models have it,
	// and the segment can neither stop in a region nor keep velocities.
	Metropolis bool
}

// FitsMolecule returns an error if the segment asks for what only a model's engine can do.
func (s *Segment) FitsMolecule() error {
	switch own := s.Integrator; {
	case own != nil && (own.Overdamped || own.Metropolis):
		return errors.New("a molecule has neither overdamped dynamics nor a Metropolis test")
	case own != nil && s.KeepVelocities:
		return errors.New("a molecule's frames keep their velocities only under its own dynamics")
	case s.MeasureWork && (own == nil || own.Friction != 0 || s.Bias != nil):
		return errors.New("a molecule's shadow work is measured only without friction and bias")
	}
	return nil
}
