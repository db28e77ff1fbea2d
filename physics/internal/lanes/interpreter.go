package lanes

import (
	"math"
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
		if n := len(free); n > 0 && code[i].op != opConst {
			t.cell[i], free = free[n-1], free[:n-1]
		} else {
			t.cell[i] = t.cells
			t.cells++
		}
		for _, arg := range code[i].args {
			if arg != 0 && uses.consume(arg) && code[arg].op != opConst {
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
		out, x := cell(Value(i)), cell(in.args[0])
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

// each is inlined, and with it the operation.
func each[Out, In any](out []Out, x, y []In, op func(x, y In) Out) {
	x, y = x[:len(out)], y[:len(out)]
	for l := range out {
		out[l] = op(x[l], y[l])
	}
}

func choose[T any](condition bool, yes, no T) T {
	if condition {
		return yes
	}
	return no
}

func arithmetic(op opcode, out, x, y, z []float64) {
	switch op {
	case opAdd:
		each(out, x, y, func(x, y float64) float64 { return x + y })
	case opSub:
		each(out, x, y, func(x, y float64) float64 { return x - y })
	case opMul:
		each(out, x, y, func(x, y float64) float64 { return x * y })
	case opDiv:
		each(out, x, y, func(x, y float64) float64 { return x / y })
	case opSqrt:
		each(out, x, y, func(x, _ float64) float64 { return math.Sqrt(x) })
	case opFloor:
		each(out, x, y, func(x, _ float64) float64 { return math.Floor(x) })
	case opMin:
		each(out, x, y, func(x, y float64) float64 { return choose(x < y, x, y) })
	case opMax:
		each(out, x, y, func(x, y float64) float64 { return choose(x > y, x, y) })
	default:
		productSign, termSign := choose(op == opNegMulAdd, -1.0, 1), choose(op == opMulSub, -1.0, 1)
		for l := range out {
			out[l] = math.FMA(productSign*x[l], y[l], termSign*z[l])
		}
	}
}

func compare(op opcode, out []uint64, x, y []float64) {
	const all = uint64(math.MaxUint64)
	switch op {
	case opLess:
		each(out, x, y, func(x, y float64) uint64 { return choose(x < y, all, 0) })
	case opLessEqual:
		each(out, x, y, func(x, y float64) uint64 { return choose(x <= y, all, 0) })
	case opEqual:
		each(out, x, y, func(x, y float64) uint64 { return choose(x == y, all, 0) })
	}
}

func bitwise(in *instruction, out, x, y, z []uint64) {
	shift := in.imm & 63
	switch in.op {
	case opAnd:
		each(out, x, y, func(x, y uint64) uint64 { return x & y })
	case opAndNot:
		each(out, x, y, func(x, y uint64) uint64 { return ^x & y })
	case opOr:
		each(out, x, y, func(x, y uint64) uint64 { return x | y })
	case opXor:
		each(out, x, y, func(x, y uint64) uint64 { return x ^ y })
	case opAddInt:
		each(out, x, y, func(x, y uint64) uint64 { return x + y })
	case opSubInt:
		each(out, x, y, func(x, y uint64) uint64 { return x - y })
	case opShiftLeft:
		each(out, x, y, func(x, _ uint64) uint64 { return x << shift })
	case opShiftRight:
		each(out, x, y, func(x, _ uint64) uint64 { return x >> shift })
	case opSelect:
		for l := range out {
			out[l] = x[l]&y[l] | ^x[l]&z[l]
		}
	}
}

func singles(op opcode, out, x, y, z []float32) {
	switch op {
	case opPairMulAdd, opPairMulSub, opPairNegMulAdd:
		productSign := choose[float32](op == opPairNegMulAdd, -1, 1)
		termSign := choose[float32](op == opPairMulSub, -1, 1)
		for l := range out {
			out[l] = mulAdd32(productSign*x[l], y[l], termSign*z[l])
		}
	case opPairMin:
		each(out, x, y, func(x, y float32) float32 { return choose(x < y, x, y) })
	case opPairMax:
		each(out, x, y, func(x, y float32) float32 { return choose(x > y, x, y) })
	case opPairLess:
		masks := unsafe.Slice((*uint32)(unsafe.Pointer(unsafe.SliceData(out))), len(out))
		each(masks, x, y, func(x, y float32) uint32 { return choose[uint32](x < y, math.MaxUint32, 0) })
	case opPairAdd:
		each(out, x, y, func(x, y float32) float32 { return x + y })
	case opPairSub:
		each(out, x, y, func(x, y float32) float32 { return x - y })
	case opPairMul:
		each(out, x, y, func(x, y float32) float32 { return x * y })
	case opPairDiv:
		each(out, x, y, func(x, y float32) float32 { return x / y })
	case opPairSqrt:
		each(out, x, y, func(x, _ float32) float32 { return float32(math.Sqrt(float64(x))) })
	}
}

func integers(in *instruction, out, x, y []uint32) {
	shift := in.imm & 31
	switch in.op {
	case opPairFromInt:
		each(out, x, y, func(x, _ uint32) uint32 { return math.Float32bits(float32(int32(x))) })
	case opPairAddInt:
		each(out, x, y, func(x, y uint32) uint32 { return x + y })
	case opPairShiftLeft:
		each(out, x, y, func(x, _ uint32) uint32 { return x << shift })
	case opPairShiftRight:
		each(out, x, y, func(x, _ uint32) uint32 { return x >> shift })
	case opPairSubInt:
		each(out, x, y, func(x, y uint32) uint32 { return x - y })
	case opPairShiftSigned:
		each(out, x, y, func(x, _ uint32) uint32 { return uint32(int32(x) >> shift) })
	}
}

// mulAdd32 is x·y + z rounded once, which Go has only for doubles. Rounding twice differs only
// if the double lands halfway between two singles; then what the sum lost breaks the tie.
func mulAdd32(x, y, z float32) float32 {
	product, term := float64(x)*float64(y), float64(z) // both exact
	sum := product + term
	// Halfway, the low 28 bits are zero; between two subnormal singles, more are.
	if math.Float64bits(sum)&(1<<28-1) == 0 {
		part := sum - product
		lost := (product - (sum - part)) + (term - part)
		if lost != 0 {
			sum = math.Nextafter(sum, math.Copysign(math.Inf(1), lost))
		}
	}
	return float32(sum)
}
