package variables

import "github.com/spex/spex/physics/formula"

func number(x float64) *formula.Formula { return formula.Constant(x) }

func power(x *formula.Formula, n int) *formula.Formula {
	return formula.Call("pow", x, number(float64(n)))
}

func inverse(x *formula.Formula) *formula.Formula { return power(x, -1) }

func over(x, y *formula.Formula) *formula.Formula { return x.Mul(inverse(y)) }

type vector [3]*formula.Formula

func position(atom int) vector {
	return vector{formula.Input(3 * atom), formula.Input(3*atom + 1), formula.Input(3*atom + 2)}
}

func constant(v [3]float64) vector { return vector{number(v[0]), number(v[1]), number(v[2])} }

func (v vector) plus(w vector) vector { return vector{v[0].Add(w[0]), v[1].Add(w[1]), v[2].Add(w[2])} }

func (v vector) minus(w vector) vector { return vector{v[0].Sub(w[0]), v[1].Sub(w[1]), v[2].Sub(w[2])} }

func (v vector) times(s *formula.Formula) vector {
	return vector{v[0].Mul(s), v[1].Mul(s), v[2].Mul(s)}
}

func (v vector) scaled(c float64) vector { return v.times(number(c)) }

func (v vector) dot(w vector) *formula.Formula {
	return v[0].Mul(w[0]).Add(v[1].Mul(w[1])).Add(v[2].Mul(w[2]))
}

func (v vector) square() *formula.Formula {
	return power(v[0], 2).Add(power(v[1], 2)).Add(power(v[2], 2))
}

// length has the derivative 0 for a vector of zeros, and not NaN.
func (v vector) length() *formula.Formula { return formula.Call("sqrt", v.square().Add(number(1e-60))) }

func (v vector) cross(w vector) vector {
	return vector{
		v[1].Mul(w[2]).Sub(v[2].Mul(w[1])),
		v[2].Mul(w[0]).Sub(v[0].Mul(w[2])),
		v[0].Mul(w[1]).Sub(v[1].Mul(w[0])),
	}
}

// centred is the points less their mean.
func centred(points []vector) (moved []vector) {
	sum := constant([3]float64{})
	for _, point := range points {
		sum = sum.plus(point)
	}
	mean := sum.scaled(1 / float64(len(points)))
	for _, point := range points {
		moved = append(moved, point.minus(mean))
	}
	return moved
}

func sumOfSquares(vectors []vector) *formula.Formula {
	sum := number(0)
	for _, v := range vectors {
		sum = sum.Add(v.square())
	}
	return sum
}
