// Package lanes runs one straight-line program over many independent lanes.
//
// A program is written once, through a Builder, from operations that IEEE 754 or
// integer arithmetic defines to the last bit. It is then either translated to
// SIMD machine code or interpreted in Go, and both give the same bits.
package lanes

type opcode uint8

const (
	opConst opcode = iota
	opLoad
	opStore
	opGather
	opNumber // a single from the row of a loop's table, in both halves of every lane

	opAdd
	opSub
	opMul
	opDiv
	opSqrt
	opMin
	opMax
	opMulAdd    // a·b + c, rounded once
	opMulSub    // a·b − c
	opNegMulAdd // c − a·b
	opFloor

	opLess
	opLessEqual
	opEqual
	opSelect

	opAnd
	opAndNot // ^a & b
	opOr
	opXor
	opAddInt
	opSubInt
	opShiftLeft
	opShiftRight

	// The rest treat a lane as two 32-bit halves.
	opPairAdd
	opPairSub
	opPairMul
	opPairDiv
	opPairSqrt
	opPairMin
	opPairMax
	opPairLess
	opPairMulAdd
	opPairMulSub
	opPairNegMulAdd
	opPairFromInt
	opPairAddInt
	opPairSubInt
	opPairShiftLeft
	opPairShiftRight
	opPairShiftSigned

	// These stand for two or three of the above, in machine code only.
	opRotateLeft
	opPairRotateLeft
	opTernary
)

// Value is the result of an operation: 64 bits in every lane. The zero Value is none.
type Value int32

// Slot is a place in memory. In row r, lane l it is Data[Offset + r·Stride + l].
type Slot struct {
	Offset, Stride int
	// column, counted from 1, is that of a loop's table whose entry is added to the offset.
	column int
}

type instruction struct {
	op   opcode
	args [3]Value
	imm  uint64
	slot Slot // of a load or store; of a gather, the first lane as its Offset; of a number, the column
}

// renamed is the instruction with new names for its arguments.
func (in instruction) renamed(names []Value) instruction {
	for k, arg := range in.args {
		in.args[k] = names[arg]
	}
	return in
}

// program lists instructions in order. A Value is an index into it; entry 0 is unused.
type program []instruction

// gatherWidth is the number of neighbouring table entries that one lookup reads.
const gatherWidth = 4

// withoutDeadCode drops whatever no store depends on.
func (p program) withoutDeadCode() program {
	live := make([]bool, len(p))
	for i := len(p) - 1; i > 0; i-- {
		if p[i].op == opGather && live[i] {
			// The entries of one lookup are read together, so they stay together.
			first := i - int(p[i].imm)
			for k := range gatherWidth {
				live[first+k] = true
			}
		}
		if p[i].op == opStore {
			live[i] = true
		}
		if live[i] {
			for _, arg := range p[i].args {
				live[arg] = true
			}
		}
	}
	renamed := make([]Value, len(p))
	kept := program{{}}
	for i := 1; i < len(p); i++ {
		if !live[i] {
			continue
		}
		renamed[i] = Value(len(kept))
		kept = append(kept, p[i].renamed(renamed))
	}
	return kept
}

// useLists holds, for each value, the instructions that have yet to read it.
type useLists [][]int

func findUses(p program) useLists {
	uses := make(useLists, len(p))
	for i, in := range p {
		for _, arg := range in.args {
			if arg != 0 {
				uses[arg] = append(uses[arg], i)
			}
		}
	}
	return uses
}

// consume strikes off one use of v.
func (u useLists) consume(v Value) { u[v] = u[v][1:] }

func pop[T any](stack *[]T) T {
	last := len(*stack) - 1
	top := (*stack)[last]
	*stack = (*stack)[:last]
	return top
}
