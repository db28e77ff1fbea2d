package input

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/spex/spex/physics/formula"
)

// jump is a place that walkers can reach, at which a formula changes by size over no distance.
type jump struct {
	at   []float64
	size float64
	// ofAngle says that an angle wraps around there.
	ofAngle bool
}

// survey is what a search has seen of a formula.
type survey struct {
	// crossings has one for each switch that was looked at, so most sizes may be next to nothing.
	crossings []jump
	// values are those that the formula took.
	values       []float64
	goalsReached int
}

// survey looks for the jumps of a formula. Metropolis chains roam the landscape, and bisect each
// move on which a branch of the formula changes. They get hotter until they reach all goals, so a
// jump on a high barrier is found, and one far up the outer walls is not.
func (l *landscape) survey(f *formula.Formula) survey {
	const mostDoublings = 6
	turns, others := f.Branches()
	branches := slices.Concat(turns, others)
	if len(branches) == 0 && !slices.ContainsFunc(l.inputs, func(r inputRange) bool { return r.periodic }) {
		return survey{}
	}
	program := formula.NewProgram(slices.Concat([]*formula.Formula{l.energy, f}, branches, l.goals)...)
	best := survey{goalsReached: -1}
	work := 0
	for doublings := 0; doublings <= mostDoublings && best.goalsReached < len(l.goals); doublings++ {
		s := &jumpSearch{landscape: l, program: program, turns: len(turns), branches: len(branches), work: work}
		s.roam(math.Ldexp(l.temperatureFactor*l.kT, doublings))
		work = s.work
		if s.goalsReached > best.goalsReached {
			best = s.survey
		}
	}
	return best
}

// jumpSearch is one search at one raised temperature. Its seed is fixed, so an input always gets the same answer.
type jumpSearch struct {
	*landscape
	survey
	// program gives the energy, the formula, its branches with the turns first, and the goals.
	program         *formula.Program
	turns, branches int

	evaluator formula.Evaluator
	rng       *rand.Rand
	// crossed counts the crossings of each branch.
	crossed []int
	// work is about the operations spent on evaluations, at this temperature and all lower ones.
	work int
}

// spot is a frame, with the program's values there.
type spot struct{ frame, values []float64 }

func (p spot) energy() float64 { return p.values[0] }

func (p spot) value() float64 { return p.values[1] }

func (p spot) branch(i int) float64 { return p.values[2+i] }

func (s *jumpSearch) spotAt(frame []float64) spot {
	p := spot{frame: frame, values: make([]float64, 2+s.branches+len(s.goals))}
	s.evaluator.At(s.program, nil, frame, p.values)
	s.work += len(frame) + len(p.values)
	return p
}

func (s *jumpSearch) along(p spot, input int, x float64) spot {
	frame := slices.Clone(p.frame)
	frame[input] = x
	return s.spotAt(frame)
}

// roam alternates cold stretches, in which a chain drops into small states, with hot ones.
func (s *jumpSearch) roam(hotKT float64) {
	const chains, stretches = 8, 12
	const mostWork = 8_000_000                    // some seconds, which only a model of many particles takes
	moves := min(max(50*len(s.inputs), 100), 400) // in a stretch
	s.evaluator.PureGo = true
	s.rng = rand.New(rand.NewPCG(1, 1))
	s.crossed = make([]int, s.branches)
	reached := map[int]bool{}
	for range chains {
		here := s.spotAt(s.firstFrame())
		strides := slices.Repeat([]float64{10}, len(s.inputs))
		for stretch := range stretches {
			kT := hotKT
			if stretch%3 == 0 {
				kT = s.kT
			}
			settling := stretch == 0 && s.start == nil
			for move := 0; move < moves && s.work < mostWork; move++ {
				here = s.move(here, strides, kT, settling)
				if !settling {
					s.note(here, reached)
				}
			}
		}
	}
	s.goalsReached = len(reached)
}

func (s *jumpSearch) firstFrame() []float64 {
	frame := make([]float64, len(s.inputs))
	for i, r := range s.inputs {
		if s.start == nil {
			frame[i] = r.low + (r.high-r.low)*s.rng.Float64()
		} else {
			frame[i] = s.start[i] + 0.01*r.step*s.rng.NormFloat64() // a start often lies on a switch
		}
	}
	return frame
}

func (s *jumpSearch) note(here spot, reached map[int]bool) {
	if !math.IsNaN(here.value()) {
		s.values = append(s.values, here.value())
	}
	for goal, holds := range here.values[2+s.branches:] {
		if holds == 1 {
			reached[goal] = true
		}
	}
}

// move tries a step along one input. Strides, in first steps, adapt so that about half are accepted.
func (s *jumpSearch) move(here spot, strides []float64, kT float64, settling bool) spot {
	const longestStride = 1e4
	input := s.rng.IntN(len(s.inputs))
	r := s.inputs[input]
	ceiling := here.energy() + kT*s.rng.ExpFloat64()
	x := here.frame[input] + strides[input]*r.step*s.rng.NormFloat64()
	there := s.along(here, input, min(max(x, r.low), r.high))
	passable := settling || s.crossSwitches(here, there, input, ceiling)
	if !passable || !(there.energy() <= ceiling) || there.frame[input] != x && !r.periodic {
		strides[input] *= 0.8
		return here
	}
	strides[input] = min(1.25*strides[input], longestStride)
	if there.frame[input] == x {
		return there
	}
	// A torsion has come to its end, and goes on from the other.
	beyond := s.along(there, input, -there.frame[input])
	if !settling {
		s.record(there, beyond, true)
	}
	if !(beyond.energy() <= ceiling) {
		return here
	}
	return beyond
}

// crossSwitches looks at those between two spots, and reports whether all lie below an energy.
func (s *jumpSearch) crossSwitches(from, to spot, input int, ceiling float64) bool {
	const alwaysLookedAt = 24
	coarse := math.Abs(to.frame[input]-from.frame[input]) / 64
	fine := 1e-8 * s.inputs[input].step
	for branch := range s.branches {
		if !(math.Abs(from.branch(branch)-to.branch(branch)) > 0) {
			continue
		}
		// Each look costs many evaluations, so looks get rarer as a switch proves to be harmless.
		if s.rng.IntN(s.crossed[branch]+1) >= alwaysLookedAt {
			s.crossed[branch]++
			continue
		}
		near, far := s.bisect(from, to, input, branch, coarse)
		if !(near.energy() <= ceiling) {
			return false
		}
		near, far = s.bisect(near, far, input, branch, fine)
		if !(near.energy() <= ceiling) {
			return false
		}
		s.crossed[branch]++
		s.record(near, far, branch < s.turns)
	}
	return true
}

// bisect narrows the way between two spots down to a gap, in which the branch changes.
func (s *jumpSearch) bisect(near, far spot, input, branch int, gap float64) (spot, spot) {
	const mostHalvings = 60 // by which the numbers have run out of digits
	for i := 0; i < mostHalvings && math.Abs(far.frame[input]-near.frame[input]) > gap; i++ {
		middle := s.along(near, input, (near.frame[input]+far.frame[input])/2)
		if middle.branch(branch) == near.branch(branch) {
			near = middle
		} else {
			far = middle
		}
	}
	return near, far
}

func (s *jumpSearch) record(near, far spot, ofAngle bool) {
	size := math.Abs(far.value() - near.value())
	if math.IsNaN(size) || math.IsInf(size, 0) {
		return // the run itself refuses what is not finite
	}
	s.crossings = append(s.crossings, jump{at: near.frame, size: size, ofAngle: ofAngle})
	s.values = append(s.values, near.value(), far.value())
}
