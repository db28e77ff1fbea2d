package lanes

import "encoding/binary"

// The roles of the general registers. call_amd64.s sets the first five.
const (
	dataRegister    = rdi
	scratchRegister = rsi
	tablesRegister  = rdx // the lanes' tables; in a loop, the current row of its table
	endRegister     = rcx // bytes of the lanes in use
	rowsRegister    = r8
	laneRegister    = rax // bytes of the lanes before the current ones
	poolRegister    = r12 // the constants
)

// rowRegisters follow the rows, one for each stride other than zero.
var rowRegisters = []int{r9, r10, r11}

var simpleOps = map[opcode]encoding{
	opAdd: doubleOp(0x58), opSub: doubleOp(0x5C), opMul: doubleOp(0x59), opDiv: doubleOp(0x5E),
	opSqrt: doubleOp(0x51), opMin: doubleOp(0x5D), opMax: doubleOp(0x5F),
	opAnd: doubleOp(0xDB), opAndNot: doubleOp(0xDF), opOr: doubleOp(0xEB), opXor: doubleOp(0xEF),
	opAddInt: doubleOp(0xD4), opSubInt: doubleOp(0xFB),
	opPairAdd: singleOp(0x58), opPairSub: singleOp(0x5C), opPairMul: singleOp(0x59), opPairDiv: singleOp(0x5E),
	opPairSqrt: singleOp(0x51), opPairFromInt: singleOp(0x5B), opPairSubInt: int32Op(0xFA),
	opPairMin: singleOp(0x5D), opPairMax: singleOp(0x5F), opPairAddInt: int32Op(0xFE),
}

var shiftOps = map[opcode]struct {
	encoding
	kind int
}{
	opShiftLeft: {doubleOp(0x73), 6}, opShiftRight: {doubleOp(0x73), 2},
	opPairShiftSigned: {int32Op(0x72), 4}, opRotateLeft: {doubleOp(0x72), 1},
	opPairShiftLeft: {int32Op(0x72), 6}, opPairShiftRight: {int32Op(0x72), 2}, opPairRotateLeft: {int32Op(0x72), 1},
}

// fusedOps are the forms that overwrite the term. The form that overwrites a factor is 0x10 less.
var fusedOps = map[opcode]encoding{
	opMulAdd: fusedOp(0xB8), opMulSub: fusedOp(0xBA), opNegMulAdd: fusedOp(0xBC),
	opPairMulAdd: fusedSingleOp(0xB8), opPairMulSub: fusedSingleOp(0xBA), opPairNegMulAdd: fusedSingleOp(0xBC),
}

var predicates = map[opcode]byte{opEqual: 0, opLess: 1, opLessEqual: 2, opPairLess: 1}

// translator turns a program into a loop over rows and lanes, followed by its constants.
type translator struct {
	*allocator
	code    program
	strides []int
	pool    []byte
}

// translate returns the machine code, and how many numbers of scratch memory it needs.
func translate(code program, s shape) (text []byte, scratch int) {
	code = code.unrolled(s.rows)
	if s.backend == AVX512 {
		code = code.withWideInstructions()
	}
	code = code.interleaved(s.copies, s.backend.vectorLanes()).scheduled()
	return assemble(code, s, 0)
}

// translateLoop is translate for a loop whose table has so many columns.
func translateLoop(code program, backend Backend, columns int) (text []byte, scratch int) {
	if backend == AVX512 {
		code = code.withWideInstructions()
	}
	return assemble(code.scheduledWithin(backend.registers()), shape{backend: backend, copies: 1}, columns)
}

func assemble(code program, s shape, columns int) (text []byte, scratch int) {
	a := &assembler{bytes: 8 * s.backend.vectorLanes()}
	t := &translator{allocator: newAllocator(a, code), code: code}

	a.emit(0x4C, 0x8D, 0x25, 0, 0, 0, 0) // lea r12, [rip + …], filled in below
	afterPoolAddress := len(a.text)
	for _, r := range rowRegisters {
		a.move(r, register(dataRegister))
	}
	nextRow := len(a.text)
	a.zero(laneRegister)
	nextLanes := len(a.text)
	for i := 1; i < len(code); i++ {
		t.instruction(Value(i))
		t.finish(code[i].args)
	}
	a.add(laneRegister, s.copies*a.bytes)
	a.compare(laneRegister, register(endRegister))
	a.jump(ifBelow, nextLanes)
	for i, stride := range t.strides {
		a.add(rowRegisters[i], 8*stride)
	}
	if columns > 0 {
		a.add(tablesRegister, entryBytes*columns)
	}
	a.add(rowsRegister, -1)
	a.jump(ifNotZero, nextRow)
	a.leave()

	for len(a.text)%64 != 0 {
		a.emit(0xCC)
	}
	binary.LittleEndian.PutUint32(a.text[afterPoolAddress-4:], uint32(len(a.text)-afterPoolAddress))
	return append(a.text, t.pool...), (t.spills + 1) * a.bytes / 8
}

func (t *translator) slotAddress(s Slot) operand {
	if s.Stride == 0 {
		at := address(dataRegister, laneRegister, 8*s.Offset)
		at.column = s.column
		return at
	}
	for i, stride := range t.strides {
		if stride == s.Stride {
			return address(rowRegisters[i], laneRegister, 8*s.Offset)
		}
	}
	t.strides = append(t.strides, s.Stride)
	return t.slotAddress(s)
}

func (t *translator) instruction(v Value) {
	in := t.code[v]
	x, y := in.args[0], in.args[1]
	switch in.op {
	case opConst:
		t.setHome(v, address(poolRegister, noIndex, len(t.pool)))
		for range t.bytes / 8 {
			t.pool = binary.LittleEndian.AppendUint64(t.pool, in.imm)
		}
	case opLoad:
		t.setHome(v, t.slotAddress(in.slot))
	case opNumber:
		entry := tableEntry(in.slot.column)
		entry.single = true
		t.setHome(v, entry)
	case opStore:
		target := t.slotAddress(in.slot)
		t.vacate(target)
		t.vector(storeVector, t.inRegister(x), 0, target)
	case opGather:
		if in.imm == 0 {
			t.gather(v, x, in.slot.Offset)
		}
	case opMulAdd, opMulSub, opNegMulAdd, opPairMulAdd, opPairMulSub, opPairNegMulAdd:
		t.fused(v, in)
	case opSelect:
		t.selectByMask(v, in)
	case opTernary:
		t.ternary(v, in.args, byte(in.imm))
	case opLess, opLessEqual, opEqual, opPairLess:
		t.comparison(v, in)
	case opFloor:
		const downAndQuiet = 9
		source := t.anywhere(x)
		t.vector(roundOp, t.result(v, in.args), 0, source, downAndQuiet)
	case opSqrt, opPairSqrt, opPairFromInt:
		source := t.anywhere(x)
		t.vector(simpleOps[in.op], t.result(v, in.args), 0, source)
	case opShiftLeft, opShiftRight, opPairShiftLeft, opPairShiftRight, opPairShiftSigned, opRotateLeft, opPairRotateLeft:
		shift, source := shiftOps[in.op], t.inRegister(x)
		t.vector(shift.encoding, shift.kind, t.result(v, in.args), register(source), byte(in.imm))
	default:
		left, right := t.inRegister(x), t.anywhere(y)
		t.vector(simpleOps[in.op], t.result(v, in.args), left, right)
	}
}

// fused emits a multiply-add, which overwrites one of its operands.
func (t *translator) fused(v Value, in instruction) {
	x, y, z := in.args[0], in.args[1], in.args[2]
	form := fusedOps[in.op]
	if !t.expendable(x) && t.expendable(y) {
		x, y = y, x
	}
	if t.expendable(x) && !t.expendable(z) {
		factor, term := t.inRegister(y), t.anywhere(z)
		form.code -= 0x10
		t.vector(form, t.overwrite(v, x), factor, term)
		return
	}
	left, right := t.inRegister(x), t.anywhere(y)
	t.vector(form, t.overwrite(v, z), left, right)
}

func (t *translator) comparison(v Value, in instruction) {
	left, right := t.inRegister(in.args[0]), t.anywhere(in.args[1])
	compare, toVector := compareOp, maskToVector
	if in.op == opPairLess {
		compare, toVector = compareSinglesOp, maskToSinglesVector
	}
	if t.bytes < 64 {
		t.vector(compare, t.result(v, in.args), left, right, predicates[in.op])
		return
	}
	const maskRegister = 1
	t.vector(compare, maskRegister, left, right, predicates[in.op])
	t.vector(toVector, t.result(v, in.args), 0, register(maskRegister))
}

func (t *translator) selectByMask(v Value, in instruction) {
	mask, yes, no := in.args[0], in.args[1], in.args[2]
	if t.bytes < 64 {
		selector, left, right := t.inRegister(mask), t.inRegister(no), t.anywhere(yes)
		t.vector(blendOp, t.result(v, in.args), left, right, byte(selector<<4))
		return
	}
	const firstChoosesSecondOrThird = 0xCA
	t.ternary(v, in.args, firstChoosesSecondOrThird)
}

func (t *translator) ternary(v Value, args [3]Value, truthTable byte) {
	second, third := t.inRegister(args[1]), t.anywhere(args[2])
	t.vector(ternaryLogic, t.overwrite(v, args[0]), second, third, truthTable)
}

// gather reads four entries for each lane of a vector and transposes them, which is
// faster than the processor's own gather.
func (t *translator) gather(first, index Value, firstLane int) {
	const sliceHeader = 24
	indices := address(scratchRegister, noIndex, 0)
	t.vector(storeVector, t.inRegister(index), 0, indices)
	t.loadAddress(r15, operand{memory: true, base: laneRegister, index: laneRegister, scale: 1})

	// pairs[h][p] gets entries 2h and 2h+1 of lanes p, p+2 and so on.
	pairs := [2][2]int{{t.temporary(), t.temporary()}, {t.temporary(), t.temporary()}}
	for lane := range t.bytes / 8 {
		length := address(tablesRegister, r15, (firstLane+lane)*sliceHeader+8)
		t.move(rbx, address(tablesRegister, r15, (firstLane+lane)*sliceHeader))
		t.move32(r13, address(scratchRegister, noIndex, 8*lane))
		t.add(r13, gatherWidth)
		t.compare(r13, length)
		t.moveIfAbove(r13, length)
		for h := range pairs {
			target := pairs[h][lane%2]
			entries := operand{memory: true, base: rbx, index: r13, scale: 3, offset: 16*h - 8*gatherWidth}
			if lane < 2 {
				t.vector(broadcastPair, target, 0, entries)
			} else {
				t.vector(insertPair, target, target, entries, byte(lane/2))
			}
		}
	}
	for h, pair := range pairs {
		even, odd := t.temporary(), pair[0]
		t.vector(unpackLow, even, pair[0], register(pair[1]))
		t.vector(unpackHigh, odd, pair[0], register(pair[1]))
		t.assign(first+Value(2*h), even)
		t.assign(first+Value(2*h+1), odd)
	}
}
