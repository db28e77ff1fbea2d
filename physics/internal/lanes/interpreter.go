package lanes

import (
	"unsafe"
)

// batch is how many lanes the interpreter takes through an instruction at once.
const batch = 32

// interpreter is the pure-Go twin of the machine code.
type interpreter struct {
	code      program
	cell      []int // where in scratch each value lives
	cells     int
	constants []Value
}

func newInterpreter(code program) *interpreter {
	t := &interpreter{code: code, cell: make([]int, len(code)), cells: 1}
	uses := findUses(code)
	var free []int
	for i := 1; i < len(code); i++ {
		if code[i].op == opConst {
			t.constants = append(t.constants, Value(i))
		}
		if len(free) > 0 && code[i].op != opConst {
			t.cell[i] = pop(&free)
		} else {
			t.cell[i] = t.cells
			t.cells++
		}
		for _, arg := range code[i].args {
			if arg == 0 || code[arg].op == opConst {
				continue
			}
			uses.consume(arg)
			if len(uses[arg]) == 0 {
				free = append(free, t.cell[arg])
			}
		}
	}
	return t
}

func (t *interpreter) scratchSize() int { return t.cells * batch }

// run takes a table only for a loop.
func (t *interpreter) run(m *Memory, lanes, rows int, table []uint32) {
	for _, c := range t.constants {
		cell := asBits(m.scratch[t.cell[c]*batch:][:min(lanes, batch)])
		for l := range cell {
			cell[l] = t.code[c].imm
		}
	}
	for row := range rows {
		entries := table[row*(len(table)/rows):]
		for first := 0; first < lanes; first += batch {
			t.runBatch(m, entries, row, first, min(batch, lanes-first))
		}
	}
}

func (t *interpreter) runBatch(m *Memory, entries []uint32, row, first, n int) {
	cell := func(v Value) []float64 { return m.scratch[t.cell[v]*batch:][:n] }
	for i := 1; i < len(t.code); i++ {
		in := &t.code[i]
		out := cell(Value(i))
		x := cell(in.args[0])
		switch {
		case in.op == opConst:
		case in.op == opLoad:
			copy(out, m.Data[in.slot.start(row, entries)+first:])
		case in.op == opStore:
			copy(m.Data[in.slot.start(row, entries)+first:], x)
		case in.op == opNumber:
			both := halves[uint32](out)
			for l := range both {
				both[l] = entries[in.slot.column-1]
			}
		case in.op == opGather:
			for l, index := range asBits(x) {
				table := m.Tables[first+l]
				out[l] = table[min(uint64(uint32(index)), uint64(len(table)-gatherWidth))+in.imm]
			}
		case in.op < opLess:
			arithmetic(in.op, out, x, cell(in.args[1]), cell(in.args[2]))
		case in.op < opSelect:
			compare(in.op, asBits(out), x, cell(in.args[1]))
		case in.op < opPairAdd:
			bitwise(in, asBits(out), asBits(x), asBits(cell(in.args[1])), asBits(cell(in.args[2])))
		case in.op < opPairFromInt:
			singles(in.op, halves[float32](out), halves[float32](x), halves[float32](cell(in.args[1])), halves[float32](cell(in.args[2])))
		default:
			integers(in, halves[uint32](out), halves[uint32](x), halves[uint32](cell(in.args[1])))
		}
	}
}

// start is where the slot begins in a row, given that row's entries if it is one of a loop.
func (s Slot) start(row int, entries []uint32) int {
	if s.column != 0 {
		return s.Offset + int(entries[s.column-1])/8
	}
	return s.Offset + row*s.Stride
}

func asBits(x []float64) []uint64 {
	return unsafe.Slice((*uint64)(unsafe.Pointer(unsafe.SliceData(x))), len(x))
}

func halves[T float32 | uint32](x []float64) []T {
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(x))), 2*len(x))
}
