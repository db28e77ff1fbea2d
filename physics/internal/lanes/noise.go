package lanes

import "math"

const (
	// GeneratorWords is the size of a lane's random state.
	GeneratorWords = 4
	// NormalsPerDraw is the number of values that Normals returns.
	NormalsPerDraw = 4
)

// Normals advances each lane's generator twice and returns standard normal numbers, by the
// transform of Box and Muller, Ann. Math. Stat. 29, 610 (1958):
//
//	z₁ = √(−2 ln u)·cos θ,  z₂ = √(−2 ln u)·sin θ,  for uniform u and θ
//
// It runs on two single-precision numbers a lane, which halves its cost: the numbers come in steps of
// 2^−16 and reach out to 6.5.
func (b *Builder) Normals(state *[GeneratorWords]Value) [NormalsPerDraw]Value {
	radiusBits := b.randomBits(state)
	angleBits := b.randomBits(state)
	// The radius leaves the top bit unused; it picks the half of the circle.
	radius := b.xor(b.gaussianRadius(radiusBits), b.And(radiusBits, b.pairBits(1<<31)))
	cos, sin := b.halfCircle(angleBits)

	var normals [NormalsPerDraw]Value
	normals[0], normals[1] = b.widenProduct(radius, cos)
	normals[2], normals[3] = b.widenProduct(radius, sin)
	return normals
}

// randomBits is xoshiro256+: Blackman and Vigna, ACM Trans. Math. Softw. 47, 36 (2021).
func (b *Builder) randomBits(s *[GeneratorWords]Value) Value {
	result := b.addInt(s[0], s[3])
	shifted := b.shiftLeft(s[1], 17)
	s[2] = b.xor(s[2], s[0])
	s[3] = b.xor(s[3], s[1])
	s[1] = b.xor(s[1], s[2])
	s[0] = b.xor(s[0], s[3])
	s[2] = b.xor(s[2], shifted)
	s[3] = b.Or(b.shiftLeft(s[3], 45), b.shiftRight(s[3], 19))
	return result
}

// gaussianRadius is √(−2 ln u) for uniform u in (0, 1]. It takes the logarithm as Single.Log does.
func (b *Builder) gaussianRadius(bits Value) Value {
	scaled := b.pair(opPairFromInt, b.Or(b.And(bits, b.pairBits(1<<31-1)), b.pairBits(1))) // u·2^31

	// Split u into 2^e·m with m between 1/√2 and √2.
	shifted := b.pair(opPairSubInt, scaled, b.pairConst(0x1p31*math.Sqrt2/2))
	e := b.pair(opPairFromInt, b.pure(opPairShiftSigned, 23, shifted))
	m := b.pair(opPairSubInt, b.And(shifted, b.pairBits(1<<23-1)), b.pairBits(-math.Float32bits(math.Sqrt2/2)))

	one := b.pairConst(1)
	s := b.pair(opPairDiv, b.pair(opPairSub, m, one), b.pair(opPairAdd, m, one))
	series := b.pair(opPairMul, s, b.evenSeries(s, -4.00000048, -1.33304361, -0.825956668))
	return b.pair(opPairSqrt, b.pair(opPairMulAdd, e, b.pairConst(-2*math.Ln2), series))
}

// halfCircle is the cosine and sine of a uniform angle between −π/2 and π/2.
func (b *Builder) halfCircle(bits Value) (cos, sin Value) {
	u := b.pair(opPairMul, b.pair(opPairFromInt, bits), b.pairConst(0x1p-31))
	cos = b.evenSeries(u, 0.999999953, -1.23369821, 0.25365071, -0.0208105714, 0.000858162543)
	sin = b.pair(opPairMul, u, b.evenSeries(u, 1.57079099, -0.645892663, 0.0794339708, -0.00433288165))
	return cos, sin
}

// evenSeries is Σ c[k]·x^2k. Its users' coefficients are least-squares fits on Chebyshev nodes,
// good to 6e-7.
func (b *Builder) evenSeries(x Value, c ...float32) Value {
	square := b.pair(opPairMul, x, x)
	sum := b.pairConst(c[len(c)-1])
	for k := len(c) - 2; k >= 0; k-- {
		sum = b.pair(opPairMulAdd, square, sum, b.pairConst(c[k]))
	}
	return sum
}

// widenProduct turns both halves of x·y into doubles without moving data between lanes. For
// |z| < 8, the bits of the single 200 + z are the upper half of the double 2^49·(24 + z).
func (b *Builder) widenProduct(x, y Value) (low, high Value) {
	shifted := b.pair(opPairMulAdd, x, y, b.pairConst(200))
	convert := func(upper Value) Value { return b.MulAdd(upper, b.Const(0x1p-49), b.Const(-24)) }
	return convert(b.shiftLeft(shifted, 32)), convert(b.And(shifted, b.Bits(math.MaxUint32<<32)))
}

func (b *Builder) pair(op opcode, args ...Value) Value { return b.pure(op, 0, args...) }

func (b *Builder) pairBits(bits uint32) Value { return b.Bits(uint64(bits)<<32 | uint64(bits)) }

func (b *Builder) pairConst(x float32) Value { return b.pairBits(math.Float32bits(x)) }
