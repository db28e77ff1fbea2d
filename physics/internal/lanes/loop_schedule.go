package lanes

import "slices"

// loopScheduler orders the body of a loop by list scheduling (Gibbons and Muchnick). It takes the
// instruction that can start first; once the registers are full, only one that frees as many
// as it fills, or else the earliest written (Goodman and Hsu).
type loopScheduler struct {
	code      program
	registers int
	// before has, for each instruction, those that must come first.
	before  [][]int
	names   []Value // in the new order; 0 until it has a place there
	ready   []int   // when each result is
	readers []int   // how often each result has yet to be read
	live    int     // results that take a register
	// clock counts instructions. The divider works beside the others, and is busy until dividerFree.
	clock, dividerFree int
}

const (
	issuedPerCycle = 2
	dividerCycles  = 7
)

func (p program) scheduledWithin(registers int) program {
	s := &loopScheduler{
		code: p, registers: registers, before: p.predecessors(),
		names: make([]Value, len(p)), ready: make([]int, len(p)), readers: make([]int, len(p)),
	}
	for v, uses := range findUses(p) {
		s.readers[v] = len(uses)
	}
	out := program{{}}
	for len(out) < len(p) {
		i := s.next()
		s.issue(i)
		out = out.appendRenamed(p, i, s.names, 0)
	}
	return out
}

func (p program) predecessors() [][]int {
	before := make([][]int, len(p))
	for i, in := range p {
		for _, arg := range in.args {
			if arg != 0 {
				before[i] = append(before[i], int(arg))
			}
		}
		for j := 1; j < i && in.accessesMemory(); j++ {
			eitherStores := in.op == opStore || p[j].op == opStore
			if eitherStores && p[j].accessesMemory() && p[j].slot.Offset == in.slot.Offset {
				before[i] = append(before[i], j)
			}
		}
	}
	return before
}

func (s *loopScheduler) next() int {
	var best, first int
	crowded := s.live >= s.registers
	for i := 1; i < len(s.code); i++ {
		if s.names[i] != 0 || slices.ContainsFunc(s.before[i], func(j int) bool { return s.names[j] == 0 }) {
			continue
		}
		if s.code[i].staysInMemory() {
			return i
		}
		if first == 0 {
			first = i
		}
		if crowded && s.growth(i) > 0 {
			continue
		}
		if best == 0 || s.start(i) < s.start(best) {
			best = i
		}
	}
	return choose(best != 0, best, first)
}

// start is when instruction i could begin.
func (s *loopScheduler) start(i int) int {
	start := s.clock
	for _, arg := range s.code[i].args {
		start = max(start, s.ready[arg])
	}
	if s.code[i].divides() {
		start = max(start, s.dividerFree)
	}
	return start
}

// growth is how many more registers are taken after instruction i than before.
func (s *loopScheduler) growth(i int) int {
	in := s.code[i]
	growth := choose(in.op == opStore, 0, 1)
	for k, arg := range in.args {
		if arg == 0 || s.code[arg].staysInMemory() || slices.Index(in.args[:], arg) < k {
			continue
		}
		reads := 0
		for _, other := range in.args {
			reads += choose(other == arg, 1, 0)
		}
		growth -= choose(reads == s.readers[arg], 1, 0)
	}
	return growth
}

func (s *loopScheduler) issue(i int) {
	in := s.code[i]
	if in.staysInMemory() {
		return
	}
	start := s.start(i)
	s.live += s.growth(i)
	for _, arg := range in.args {
		s.readers[arg]--
	}
	s.clock = start + 1
	s.ready[i] = start + issuedPerCycle*in.latency()
	if in.divides() {
		s.dividerFree = start + issuedPerCycle*dividerCycles
	}
}

func (in instruction) accessesMemory() bool { return in.op == opLoad || in.op == opStore }

// staysInMemory is true of values that cost nothing until an instruction reads them.
func (in instruction) staysInMemory() bool {
	return in.op == opConst || in.op == opLoad || in.op == opNumber
}

func (in instruction) divides() bool { return in.op == opPairDiv || in.op == opPairSqrt }
