package lanes

import (
	"math"
	"unsafe"
)

// These are the interpreter's operations, each on a batch of lanes.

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
		productSign := choose(op == opNegMulAdd, -1.0, 1)
		termSign := choose(op == opMulSub, -1.0, 1)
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
// That is found exactly by Knuth's two-sum.
func mulAdd32(x, y, z float32) float32 {
	product := float64(x) * float64(y) // exact
	term := float64(z)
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
