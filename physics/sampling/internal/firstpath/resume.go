package firstpath

import (
	"slices"

	"github.com/spex/spex/physics/dynamics"
)

// exploration is a scout's state between two legs. Its lists only grow, so a copy stays valid.
type exploration struct {
	// Legs are all that a push needs to come to the same state again.
	Legs       []pastLeg
	At         dynamics.Configuration
	Velocities []float64
	Way        trail
	Draws      int
	Findings   findings
}

type pastLeg struct {
	// From has the inputs that it began with.
	From     []float64
	Rejected int
}

// save notes the state before the next leg.
func (s *scout) save(past []pastLeg, leg *leg, way trail) {
	e := exploration{Legs: past, Velocities: slices.Clone(leg.velocities), Way: way, Draws: s.draws, Findings: *s.report()}
	e.At.Set(leg.at)
	s.work.Save(e)
}

// restore puts the scout, its leg and its push where they were.
func (s *scout) restore(e *exploration, with push, leg *leg) error {
	for n, past := range e.Legs {
		if err := s.prepareLeg(with, n, dynamics.Configuration{Inputs: past.From}, &leg.segment); err != nil {
			return err
		}
		leg.segment.Result.Rejected = past.Rejected
	}
	leg.at = e.At
	leg.velocities = e.Velocities
	s.draws = e.Draws
	s.note(func(f *findings) { *f = e.Findings })
	return nil
}
