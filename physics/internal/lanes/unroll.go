package lanes

import "slices"

// unrolled does so many rows at once. What one row stores and the next loads stays in a register,
// which spares the wait for memory; and only the last store to a place is kept.
func (p program) unrolled(rows int) program {
	out := program{{}}
	names := make([]Value, len(p))
	held := map[Slot]Value{}
	lastStore := map[Slot]int{}
	for row := range rows {
		for i := 1; i < len(p); i++ {
			in := p[i].renamed(names)
			if in.accessesMemory() {
				in.slot = Slot{Offset: in.slot.Offset + row*in.slot.Stride, Stride: rows * in.slot.Stride}
			}
			switch {
			case in.op == opConst && row > 0:
				continue
			case in.op == opLoad && held[in.slot] != 0:
				names[i] = held[in.slot]
				continue
			case in.op == opLoad:
				held[in.slot] = Value(len(out))
			case in.op == opStore:
				if earlier := lastStore[in.slot]; earlier > 0 {
					out[earlier] = instruction{op: opConst}
				}
				held[in.slot] = in.args[0]
				lastStore[in.slot] = len(out)
			}
			names[i] = Value(len(out))
			out = append(out, in)
		}
	}
	return out.withoutDeadCode()
}

// logic has the operations that AVX-512 can do two of at once.
var logic = map[opcode]func(a, b uint64) uint64{
	opAnd: func(a, b uint64) uint64 { return a & b }, opAndNot: func(a, b uint64) uint64 { return b &^ a },
	opOr: func(a, b uint64) uint64 { return a | b }, opXor: func(a, b uint64) uint64 { return a ^ b },
}

// withWideInstructions uses AVX-512's rotation and its logic of three operands.
func (p program) withWideInstructions() program {
	const a, b, c = 0xF0, 0xCC, 0xAA // the columns of a truth table
	out := slices.Clone(p)
	uses := findUses(p)
	for i, in := range p {
		left, right := out[in.args[0]], out[in.args[1]]
		outer := logic[in.op]
		switch {
		case outer == nil:
		case in.op == opOr && left.op == opShiftLeft && right.op == opShiftRight && left.args == right.args && left.imm+right.imm == 64:
			out[i] = instruction{op: opRotateLeft, args: left.args, imm: left.imm}
		case in.op == opOr && left.op == opPairShiftLeft && right.op == opPairShiftRight && left.args == right.args && left.imm+right.imm == 32:
			out[i] = instruction{op: opPairRotateLeft, args: left.args, imm: left.imm}
		case logic[left.op] != nil && len(uses[in.args[0]]) == 1:
			out[i] = instruction{op: opTernary, args: [3]Value{left.args[0], left.args[1], in.args[1]}, imm: outer(logic[left.op](a, b), c)}
		case logic[right.op] != nil && len(uses[in.args[1]]) == 1:
			out[i] = instruction{op: opTernary, args: [3]Value{in.args[0], right.args[0], right.args[1]}, imm: outer(a, logic[right.op](b, c))}
		}
	}
	return out.withoutDeadCode()
}
