package lanes

import "math"

// The series here interpolate their functions on Chebyshev nodes, and are good to 2e-7.

// Polynomial is Σ c[k]·x^k, by Horner's rule.
func (x Single) Polynomial(c ...Single) Single {
	sum := c[len(c)-1]
	for k := len(c) - 2; k >= 0; k-- {
		sum = x.apply(opPairMulAdd, sum.value, x.value, c[k].value)
	}
	return sum
}

func (x Single) series(coefficients ...float64) Single {
	c := make([]Single, len(coefficients))
	for k, coefficient := range coefficients {
		c[k] = x.Const(coefficient)
	}
	return x.Polynomial(c...)
}

// singleRoundingShift, added to a single below 2^22, rounds it and leaves it in the low bits.
const singleRoundingShift = 3 << 22

// singleMantissa is the number of bits below a single's exponent.
const singleMantissa = 23

// Round is the nearest whole number, for |x| < 2^22.
func (x Single) Round() Single { return x.Plus(singleRoundingShift).Plus(-singleRoundingShift) }

// Exp is e^(c·x) = 2^n·2^r, with n whole and |r| ≤ 1/2. It needs |c·x| < 87.
func (x Single) Exp(c float64) Single {
	exponent := x.Scale(c * math.Log2E)
	n := exponent.Plus(singleRoundingShift)
	r := exponent.Sub(exponent.Round())
	power := r.series(1.00000008, 0.693147188, 0.240221075, 0.0555035711, 0.00967603192, 0.00133908634)
	return power.with(opPairAddInt, n.shifted(opPairShiftLeft, singleMantissa))
}

// Log is c·ln x. It takes ln x = e·ln 2 + 2·artanh((m − 1)/(m + 1)), where x = 2^e·m with m between 1/√2 and √2.
// It needs a positive, normal x.
func (x Single) Log(c float64) Single {
	rootHalf := x.Const(math.Sqrt2 / 2)
	shifted := x.with(opPairSubInt, rootHalf)
	e := x.apply(opPairFromInt, shifted.shifted(opPairShiftSigned, singleMantissa).value)
	m := shifted.Where(x.bits(1<<singleMantissa-1)).with(opPairAddInt, rootHalf)
	s := m.Plus(-1).Div(m.Plus(1))
	return s.Mul(s.Square().series(c*2.00000024, c*0.666522667, c*0.412949111)).Add(e.Scale(c * math.Ln2))
}

// Atan is the arctangent, for |x| ≤ 1.
func (x Single) Atan() Single {
	return x.Mul(x.Square().series(0.999999982, -0.333330367, 0.19991872, -0.141977978, 0.106183706,
		-0.0745685481, 0.0421376235, -0.015731249, 0.00276628348))
}

// SingleNormals advances a xoshiro128+ generator (Blackman and Vigna) in each half of a lane twice,
// and returns two standard normal numbers by the Box–Muller transform. They reach out to 6.5.
func (b *Builder) SingleNormals(state *[GeneratorWords]Single) (first, second Single) {
	radiusBits := singleRandomBits(state)
	angleBits := singleRandomBits(state)
	// The radius leaves the top bit unused; it picks the half of the circle.
	radius := Single{b: b, value: b.gaussianRadius(radiusBits.value)}.TimesSignOf(radiusBits)
	cos, sin := b.halfCircle(angleBits.value)
	return radius.Mul(Single{b: b, value: cos}), radius.Mul(Single{b: b, value: sin})
}

func singleRandomBits(s *[GeneratorWords]Single) Single {
	result := s[0].with(opPairAddInt, s[3])
	shifted := s[1].shifted(opPairShiftLeft, 9)
	s[2] = s[2].with(opXor, s[0])
	s[3] = s[3].with(opXor, s[1])
	s[1] = s[1].with(opXor, s[2])
	s[0] = s[0].with(opXor, s[3])
	s[2] = s[2].with(opXor, shifted)
	s[3] = s[3].shifted(opPairShiftLeft, 11).with(opOr, s[3].shifted(opPairShiftRight, 21))
	return result
}
