package committor

import (
	"slices"

	"github.com/spex/spex/physics/dynamics"
)

// shot is a frame, and the states that its two halves reached.
type shot struct {
	frame    []float64
	ends     [2]side
	priority float64
}

// sample is a uniform reservoir sample of the shots, kept in their order. How many there are to choose
// from is not known beforehand, since an aim leaves exchanges untried. So each gets a random priority, and the lowest are kept.
type sample struct {
	most, offered int
	kept          []shot
	// A shot whose priority is limit or more is discarded at once.
	limit float64
}

func newSample(most int) *sample { return &sample{most: most, limit: 1} }

func (s *sample) offer(frames [][]float64, walker int, ends [2]side) {
	s.offered++
	priority := dynamics.Key(0).Child(s.offered).Uniform()
	if priority >= s.limit {
		return
	}
	frame := make([]float64, len(frames))
	for i, column := range frames {
		frame[i] = column[walker]
	}
	s.kept = append(s.kept, shot{frame: frame, ends: ends, priority: priority})
	if len(s.kept) > s.most+s.most/2 {
		s.trim()
	}
}

func (s *sample) trim() {
	if len(s.kept) <= s.most {
		return
	}
	priorities := make([]float64, len(s.kept))
	for i, each := range s.kept {
		priorities[i] = each.priority
	}
	slices.Sort(priorities)
	s.limit = priorities[s.most]
	s.kept = slices.DeleteFunc(s.kept, func(each shot) bool { return each.priority >= s.limit })
}

func (s *sample) shots() []shot {
	s.trim()
	return s.kept
}
