package lanes

import (
	"math"
	"unsafe"
)

// Singles is how many single-precision lanes a Group holds: two in each of its own.
const Singles = 2 * Group

// Single is a single-precision number in each half of every lane. Its methods add to the program
// that it belongs to, and mean what the Builder's of the same names do.
type Single struct {
	b     *Builder
	value Value
	// rounded keeps a product from being rounded together with a sum.
	rounded bool
}

// Single is x, rounded to single precision.
func (b *Builder) Single(x float64) Single { return Single{b: b, value: b.pairConst(float32(x))} }

// LoadSingle reads a slot.
func (b *Builder) LoadSingle(s Slot) Single { return Single{b: b, value: b.Load(s)} }

// Store writes x to a slot.
func (x Single) Store(s Slot) { x.b.Store(s, x.value) }

// AddTo adds x to what a slot holds.
func (x Single) AddTo(s Slot) { x.Add(x.b.LoadSingle(s)).Store(s) }

// TakeFrom subtracts x from what a slot holds.
func (x Single) TakeFrom(s Slot) { x.b.LoadSingle(s).Sub(x).Store(s) }

// Singles is the memory as single-precision numbers: lane l of a slot is at 2·Offset + l.
func (m *Memory) Singles() []float32 { return halves[float32](m.Data) }

// Words is Singles, as bits.
func (m *Memory) Words() []uint32 {
	return unsafe.Slice((*uint32)(unsafe.Pointer(unsafe.SliceData(m.Data))), 2*len(m.Data))
}

func (x Single) apply(op opcode, args ...Value) Single {
	return Single{b: x.b, value: x.b.pair(op, args...)}
}

func (x Single) with(op opcode, y Single) Single { return x.apply(op, x.value, y.value) }

func (x Single) shifted(op opcode, n uint64) Single {
	return Single{b: x.b, value: x.b.pure(op, n, x.value)}
}

// Const is c, in the program that x belongs to.
func (x Single) Const(c float64) Single { return x.b.Single(c) }

func (x Single) bits(bits uint32) Single { return Single{b: x.b, value: x.b.pairBits(bits)} }

// factors are those of x, if it is a product.
func (x Single) factors() (first, second Value, isProduct bool) {
	in := x.b.code[x.value]
	return in.args[0], in.args[1], in.op == opPairMul && !x.rounded
}

// Rounded is x as it is. A sum with it is then a plain one, which is cheaper if x is needed anyway.
func (x Single) Rounded() Single {
	x.rounded = true
	return x
}

// Add is x + y. If either is a product, the two are rounded together; of two products, y is.
func (x Single) Add(y Single) Single {
	if first, second, isProduct := y.factors(); isProduct {
		return x.apply(opPairMulAdd, first, second, x.value)
	}
	if first, second, isProduct := x.factors(); isProduct {
		return x.apply(opPairMulAdd, first, second, y.value)
	}
	return x.with(opPairAdd, y)
}

// Sub is x − y, rounded as by Add.
func (x Single) Sub(y Single) Single {
	if first, second, isProduct := y.factors(); isProduct {
		return x.apply(opPairNegMulAdd, first, second, x.value)
	}
	if first, second, isProduct := x.factors(); isProduct {
		return x.apply(opPairMulSub, first, second, y.value)
	}
	return x.with(opPairSub, y)
}

// Mul is x·y.
func (x Single) Mul(y Single) Single { return x.with(opPairMul, y) }

// Div is x/y.
func (x Single) Div(y Single) Single { return x.with(opPairDiv, y) }

// Plus is x + c.
func (x Single) Plus(c float64) Single { return x.Add(x.Const(c)) }

// Scale is c·x.
func (x Single) Scale(c float64) Single { return x.Mul(x.Const(c)) }

// Square is x².
func (x Single) Square() Single { return x.Mul(x) }

// Inverse is 1/x.
func (x Single) Inverse() Single { return x.Const(1).Div(x) }

// Sqrt is √x.
func (x Single) Sqrt() Single { return x.apply(opPairSqrt, x.value) }

// Min is x if x < y, else y.
func (x Single) Min(y Single) Single { return x.with(opPairMin, y) }

// Max is x if x > y, else y.
func (x Single) Max(y Single) Single { return x.with(opPairMax, y) }

// Less is the mask of x < y.
func (x Single) Less(y Single) Single { return x.with(opPairLess, y) }

// Where is x where the mask holds, and zero elsewhere.
func (x Single) Where(mask Single) Single { return x.with(opAnd, mask) }

const singleSignBit = 1 << 31

// Abs is |x|.
func (x Single) Abs() Single { return x.Where(x.bits(singleSignBit - 1)) }

// TimesSignOf is x, negated where y is negative.
func (x Single) TimesSignOf(y Single) Single { return x.with(opXor, y.Where(x.bits(singleSignBit))) }

// A single's exponent and mantissa, moved to where a double has them, are that number times 2^−896.
const widening, mantissaGap = 0x1p896, 29

// Widen is the two halves as doubles, exactly. One that is not finite comes out over 3e38.
func (x Single) Widen() (even, odd Value) {
	b := x.b
	fromUpper := func(v Value) Value {
		size := b.shiftRight(b.And(v, b.Bits((singleSignBit-1)<<32)), 32-mantissaGap)
		return b.withSignOf(b.Scale(widening, size), v)
	}
	return fromUpper(b.shiftLeft(x.value, 32)), fromUpper(x.value)
}

// Narrow rounds two doubles to the halves of a Single, ties away from zero. NaN becomes infinite.
func (b *Builder) Narrow(even, odd Value) Single {
	toUpper := func(v Value) Value {
		size := b.Min(b.Abs(v), b.Const(0x1p128))
		// Flushing spares the processor subnormal numbers, which can be slow.
		size = b.Select(b.Less(size, b.Const(0x1p-126)), b.Const(0), size)
		rounded := b.addInt(b.Scale(1/widening, size), b.Bits(1<<(mantissaGap-1)))
		return b.withSignOf(b.And(b.shiftLeft(rounded, 32-mantissaGap), b.Bits(math.MaxUint32<<32)), v)
	}
	return Single{b: b, value: b.Or(b.shiftRight(toUpper(even), 32), toUpper(odd))}
}
