package lanes

import "math"

// The elementary functions reduce their argument and sum a Taylor series. They are
// good to a few units in the last place.

// polynomial evaluates Σ c[k]·x^k pairwise (Estrin), which keeps the chain of
// dependent operations short.
func (b *Builder) polynomial(x Value, terms int, coefficient func(k int) float64) Value {
	sums := make([]Value, terms)
	for k := range sums {
		sums[k] = b.Const(coefficient(k))
	}
	for len(sums) > 1 {
		var next []Value
		for k := 0; k+1 < len(sums); k += 2 {
			next = append(next, b.MulAdd(x, sums[k+1], sums[k]))
		}
		if len(sums)%2 == 1 {
			next = append(next, sums[len(sums)-1])
		}
		sums = next
		x = b.Mul(x, x)
	}
	return sums[0]
}

func inverseFactorial(n int) float64 {
	product := 1.0
	for k := 2; k <= n; k++ {
		product *= float64(k)
	}
	return 1 / product
}

func alternating(k int) float64 { return float64(1 - 2*(k%2)) }

// roundingShift, added to a number below 2^51, rounds it and leaves it in the low bits.
const roundingShift = 3 << 51

// nearest returns the whole number nearest to c·x, and the same in the low bits.
func (b *Builder) nearest(c float64, x Value) (whole, bits Value) {
	bits = b.MulAdd(x, b.Const(c), b.Const(roundingShift))
	return b.Sub(bits, b.Const(roundingShift)), bits
}

// reduce is x − n·(high + low), where low is what rounding took from high (Cody and Waite).
func (b *Builder) reduce(x, n Value, high, low float64) Value {
	return b.negMulAdd(n, b.Const(low), b.negMulAdd(n, b.Const(high), x))
}

const (
	ln2Rounded = 0x1.62e42fefa39efp-1
	piRounded  = 0x1.921fb54442d18p+1
)

// Exp is e^x = 2^n·Σ r^k/k!, where x = n·ln 2 + r with |r| ≤ ½·ln 2. It is zero below −708, and
// infinite above 709.4.
func (b *Builder) Exp(x Value) Value {
	clamped := b.Min(b.Const(710), b.Max(b.Const(-709), x))
	n, bits := b.nearest(math.Log2E, clamped)
	rest := b.reduce(clamped, n, ln2Rounded, math.Ln2-ln2Rounded)
	power := b.shiftLeft(b.addInt(bits, b.Bits(1023)), 52)
	return b.Mul(b.polynomial(rest, 13, inverseFactorial), power)
}

// Log is ln x = e·ln 2 + 2·Σ s^(2k+1)/(2k+1), where x = 2^e·m and s = (m − 1)/(m + 1).
// Subnormal numbers count as zero.
func (b *Builder) Log(x Value) Value {
	// Split x into 2^e·m with m between 1/√2 and √2.
	rootHalf := math.Float64bits(math.Sqrt2 / 2)
	shifted := b.addInt(x, b.Bits(math.Float64bits(1)-rootHalf))
	e := b.Sub(b.Or(b.shiftRight(shifted, 52), b.Const(1<<52)), b.Const(1<<52+1023))
	m := b.addInt(b.And(shifted, b.Bits(1<<52-1)), b.Bits(rootHalf))

	s := b.Div(b.Sub(m, b.Const(1)), b.Add(m, b.Const(1)))
	series := b.polynomial(b.Mul(s, s), 10, func(k int) float64 { return 2 / float64(2*k+1) })
	log := b.MulAdd(e, b.Const(math.Ln2), b.Mul(s, series))

	log = b.Select(b.Less(x, b.Const(0x1p-1022)), b.Const(math.Inf(-1)), log)
	log = b.Select(b.Less(x, b.Const(math.Inf(1))), log, x)
	return b.Or(log, b.Less(x, b.Const(0)))
}

// sineAfter is (−1)^k·sin(x − turns·π), with k in the low bits of parity. It sums
// sin r = Σ (−1)^j·r^(2j+1)/(2j+1)! for |r| ≤ π/2.
func (b *Builder) sineAfter(x, turns, parity Value) Value {
	r := b.reduce(x, turns, piRounded, math.Pi-piRounded)
	series := b.polynomial(b.Mul(r, r), 11, func(k int) float64 {
		return alternating(k) * inverseFactorial(2*k+1)
	})
	return b.xor(b.Mul(r, series), b.shiftLeft(parity, 63))
}

// Sin is sin x = (−1)^n·sin(x − n·π).
func (b *Builder) Sin(x Value) Value {
	n, bits := b.nearest(1/math.Pi, x)
	return b.sineAfter(x, n, bits)
}

// Cos is cos x = (−1)^n·sin(x − (n − ½)·π).
func (b *Builder) Cos(x Value) Value {
	n, bits := b.nearest(1, b.MulAdd(x, b.Const(1/math.Pi), b.Const(0.5)))
	return b.sineAfter(x, b.Sub(n, b.Const(0.5)), bits)
}

func (b *Builder) withSignOf(magnitude, x Value) Value {
	return b.Or(magnitude, b.And(x, b.Bits(signBit)))
}

// Atan2 is the angle of the point (x, y). Reflections bring it into the first octant, where
// atan t = Σ (−1)^k·t^(2k+1)/(2k+1), and atan t = π/4 + atan((t − 1)/(t + 1)).
func (b *Builder) Atan2(y, x Value) Value {
	ax, ay := b.Abs(x), b.Abs(y)
	steep := b.Less(ax, ay)
	small, large := b.Select(steep, ax, ay), b.Select(steep, ay, ax)
	large = b.Select(b.Equal(large, b.Const(0)), b.Const(1), large)

	// Beyond π/8, measure from the diagonal.
	far := b.Less(b.Scale(math.Sqrt2-1, large), small)
	t := b.Div(b.Select(far, b.Sub(small, large), small), b.Select(far, b.Add(small, large), large))
	series := b.polynomial(b.Mul(t, t), 20, func(k int) float64 { return alternating(k) / float64(2*k+1) })
	angle := b.MulAdd(t, series, b.And(far, b.Const(math.Pi/4)))

	angle = b.Select(steep, b.Sub(b.Const(math.Pi/2), angle), angle)
	angle = b.Select(b.Less(x, b.Const(0)), b.Sub(b.Const(math.Pi), angle), angle)
	return b.withSignOf(angle, y)
}

// nearZero is series where |x| < 1/2, since exponentials cancel there, and far elsewhere.
func (b *Builder) nearZero(x, series, far Value) Value {
	return b.Select(b.Less(b.Abs(x), b.Const(0.5)), series, far)
}

// Sinh is (e^x − e^−x)/2 = Σ x^(2k+1)/(2k+1)!.
func (b *Builder) Sinh(x Value) Value {
	series := b.polynomial(b.Mul(x, x), 8, func(k int) float64 { return inverseFactorial(2*k + 1) })
	e := b.Exp(b.Abs(x))
	far := b.Sub(b.Scale(0.5, e), b.Div(b.Const(0.5), e))
	return b.nearZero(x, b.Mul(x, series), b.withSignOf(far, x))
}

// Cosh is (e^x + e^−x)/2.
func (b *Builder) Cosh(x Value) Value {
	e := b.Exp(b.Abs(x))
	return b.MulAdd(e, b.Const(0.5), b.Div(b.Const(0.5), e))
}

// Tanh is sinh x/cosh x, which rounds to ±1 beyond 20.
func (b *Builder) Tanh(x Value) Value {
	x = b.Min(b.Const(20), b.Max(b.Const(-20), x))
	return b.Div(b.Sinh(x), b.Cosh(x))
}

// Erf is erf x = 2x/√π·e^(−x²)·Σ (2x²)^k/(2k+1)!!, whose terms never cancel: Abramowitz and Stegun, 7.1.6.
func (b *Builder) Erf(x Value) Value {
	x = b.Min(b.Const(6), b.Max(b.Const(-6), x))
	square := b.Mul(x, x)
	series := b.polynomial(square, 100, func(k int) float64 {
		c := 2 / math.SqrtPi
		for j := 1; j <= k; j++ {
			c *= 2 / float64(2*j+1)
		}
		return c
	})
	return b.Mul(b.Mul(x, b.Exp(b.Neg(square))), series)
}
