package initialpath

import (
	"slices"

	"github.com/spex/spex/physics/dynamics"
)

// exploration is a searcher's state between two intervals. Its lists only grow, so a copy stays valid.
type exploration struct {
	// Intervals are all that a forcing needs to come to the same state again.
	Intervals  []pastInterval
	At         dynamics.Configuration
	Velocities []float64
	Way        trail
	Draws      int
	Findings   findings
}

type pastInterval struct {
	// From has the inputs that it began with.
	From     []float64
	Rejected int
}

// save notes the state before the next interval.
func (s *searcher) save(past []pastInterval, interval *interval, way trail) {
	e := exploration{Intervals: past, Velocities: slices.Clone(interval.velocities), Way: way, Draws: s.draws, Findings: *s.report()}
	e.At.Set(interval.at)
	s.work.Save(e)
}

// restore puts the searcher, its interval and its forcing where they were.
func (s *searcher) restore(e *exploration, with forcing, interval *interval) error {
	for n, past := range e.Intervals {
		if err := s.prepareInterval(with, n, dynamics.Configuration{Inputs: past.From}, &interval.segment); err != nil {
			return err
		}
		interval.segment.Result.Rejected = past.Rejected
	}
	interval.at = e.At
	interval.velocities = e.Velocities
	s.draws = e.Draws
	s.note(func(f *findings) { *f = e.Findings })
	return nil
}
