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
