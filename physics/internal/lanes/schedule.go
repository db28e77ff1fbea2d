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
		in := from[j]
		for k, arg := range in.args {
			in.args[k] = names[arg]
		}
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

// scheduled takes, of the next few instructions, always the one whose arguments are ready first.
// A longer view would hold more values than there are registers.
func (p program) scheduled() program {
	const view = 40
	const perCycle = 3
	out, names, ready := program{{}}, make([]Value, len(p)), make([]int, len(p))
	var pending []int
	for next, clock := 1, 0; next < len(p) || len(pending) > 0; clock++ {
		for ; next < len(p) && len(pending) < view; next += p[next].length() {
			pending = append(pending, next)
		}
		best, earliest := -1, 0
		for n, i := range pending {
			start, blocked := clock, p.conflicts(i, pending[:n])
			for _, arg := range p[i].args {
				start, blocked = max(start, ready[arg]), blocked || arg != 0 && names[arg] == 0
			}
			if !blocked && (best < 0 || start < earliest) {
				best, earliest = n, start
			}
		}
		i := pending[best]
		pending, out, clock = slices.Delete(pending, best, best+1), out.appendRenamed(p, i, names, 0), earliest
		for j := i; j < i+p[i].length(); j++ {
			ready[j] = clock + perCycle*p[i].latency()
		}
	}
	return out
}

// conflicts reports whether instruction i uses the same memory as one that has to come before.
func (p program) conflicts(i int, earlier []int) bool {
	accesses := func(i int) bool { return p[i].op == opLoad || p[i].op == opStore }
	return accesses(i) && slices.ContainsFunc(earlier, func(j int) bool { return accesses(j) && p[j].slot == p[i].slot })
}
