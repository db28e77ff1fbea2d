package lanes

import "slices"

// A processor looks only so far ahead. Left in the order in which it was written, a program
// would keep it waiting on one chain of results at a time.

// interleaved weaves together copies of the program that work on neighbouring vectors.
func (p program) interleaved(copies, vectorLanes int) program {
	woven := program{{}}
	renamed := make([][]Value, copies)
	for c := range renamed {
		renamed[c] = make([]Value, len(p))
	}
	for i := 1; i < len(p); i += p[i].length() {
		for c, names := range renamed {
			if p[i].op == opConst && c > 0 {
				names[i] = renamed[0][i]
			} else {
				woven = woven.appendRenamed(p, i, names, c*vectorLanes)
			}
		}
	}
	return woven
}

// length is how many instructions, from this one on, must stay together.
func (in instruction) length() int { return choose(in.op == opGather, gatherWidth, 1) }

func (p program) appendRenamed(from program, i int, names []Value, firstLane int) program {
	for j := i; j < i+from[i].length(); j++ {
		in := from[j].renamed(names)
		in.slot.Offset += firstLane
		names[j] = Value(len(p))
		p = append(p, in)
	}
	return p
}

// latency is roughly the cycles until an instruction's result is ready.
func (in instruction) latency() int {
	switch in.op {
	case opConst, opLoad, opStore, opNumber:
		return 0
	case opAnd, opAndNot, opOr, opXor, opAddInt, opSubInt, opPairSubInt, opSelect,
		opShiftLeft, opShiftRight, opPairShiftSigned, opRotateLeft, opTernary,
		opPairAddInt, opPairShiftLeft, opPairShiftRight, opPairRotateLeft:
		return 1
	case opDiv, opSqrt, opPairDiv, opPairSqrt, opGather:
		return 14
	}
	return 4
}

// scheduler is a list scheduler with a short view. A longer one would hold more values than there
// are registers.
type scheduler struct {
	code    program
	pending []int
	names   []Value // in the new order; 0 until it has a place there
	ready   []int   // when each result is
	clock   int     // counts instructions
}

// scheduled takes, of the next few instructions, always the one whose arguments are ready first.
func (p program) scheduled() program {
	const view = 40
	const perCycle = 3
	s := scheduler{code: p, names: make([]Value, len(p)), ready: make([]int, len(p))}
	out := program{{}}
	for next := 1; next < len(p) || len(s.pending) > 0; {
		for next < len(p) && len(s.pending) < view {
			s.pending = append(s.pending, next)
			next += p[next].length()
		}
		place, start := s.earliest()
		i := s.pending[place]
		s.pending = slices.Delete(s.pending, place, place+1)
		out = out.appendRenamed(p, i, s.names, 0)
		for j := i; j < i+p[i].length(); j++ {
			s.ready[j] = start + perCycle*p[i].latency()
		}
		s.clock = start + 1
	}
	return out
}

// earliest returns the place among the pending instructions of the one that can start first, and when.
func (s *scheduler) earliest() (place, when int) {
	place = -1
	for n, i := range s.pending {
		args := s.code[i].args
		waits := slices.ContainsFunc(args[:], func(arg Value) bool { return arg != 0 && s.names[arg] == 0 })
		if waits || s.code.conflicts(i, s.pending[:n]) {
			continue
		}
		start := max(s.clock, s.ready[args[0]], s.ready[args[1]], s.ready[args[2]])
		if place < 0 || start < when {
			place = n
			when = start
		}
	}
	return place, when
}

// conflicts reports whether instruction i uses the same memory as one that has to come before.
func (p program) conflicts(i int, earlier []int) bool {
	return p[i].accessesMemory() && slices.ContainsFunc(earlier, func(j int) bool { return p[j].accessesMemory() && p[j].slot == p[i].slot })
}
