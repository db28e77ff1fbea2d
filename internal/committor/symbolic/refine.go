package symbolic

import (
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/mat"
)

// refined fits a program's constants, by the method of Levenberg and Marquardt: each step δ solves
// (JᵀJ + λ·diag JᵀJ)·δ = −Jᵀr, where r are the residuals, J their Jacobian, and λ the damping.
func (e *evaluator) refined(p program) program {
	const iterations, step = 12, 1e-6
	var places []int
	for i, n := range p {
		if n.operation == constant {
			places = append(places, i)
		}
	}
	n := len(places)
	best := e.meanSquare(p)
	damping := 1e-3
	for round := 0; round < iterations && n > 0 && !math.IsInf(best, 0); round++ {
		residuals := slices.Clone(e.residuals(p))
		jacobian := make([][]float64, n)
		for k, place := range places {
			moved := slices.Clone(p)
			moved[place].value += step
			jacobian[k] = slices.Clone(e.residuals(moved))
			for i := range residuals {
				jacobian[k][i] = (jacobian[k][i] - residuals[i]) / step
			}
		}
		hessian := mat.NewDense(n, n, nil)
		gradient := mat.NewVecDense(n, nil)
		for k := range n {
			gradient.SetVec(k, dot(jacobian[k], residuals))
			for l := range k + 1 {
				product := dot(jacobian[k], jacobian[l])
				hessian.Set(k, l, product)
				hessian.Set(l, k, product)
			}
		}
		before := best
		for ; damping < 1e6; damping *= 10 {
			moved := movedBy(p, places, hessian, gradient, damping)
			if meanSquare := e.meanSquare(moved); meanSquare < best {
				p = moved
				best = meanSquare
				damping /= 10
				break
			}
		}
		if best > 0.999*before {
			break
		}
	}
	return p
}

func dot(a, b []float64) (total float64) {
	for i, x := range a {
		total += x * b[i]
	}
	return total
}

func movedBy(p program, places []int, hessian *mat.Dense, gradient *mat.VecDense, damping float64) program {
	damped := mat.DenseCopyOf(hessian)
	step := mat.NewVecDense(len(places), nil)
	for k := range places {
		damped.Set(k, k, (1+damping)*hessian.At(k, k)+1e-9)
	}
	_ = step.SolveVec(damped, gradient) // a poor step shows in its error
	p = slices.Clone(p)
	for k, place := range places {
		p[place].value -= step.AtVec(k)
	}
	return p
}

// tidy is simplified, with constants of four digits.
func tidy(p program) program {
	p = slices.Clone(expand(p).program(false))
	for i := range p {
		p[i].value, _ = strconv.ParseFloat(strconv.FormatFloat(p[i].value, 'g', 4, 64), 64)
	}
	return p
}

// polish offers the promising forms of a program: with its own constants fitted,
// with a constant in every place, and with one term left out.
func (e *evaluator) polish(p program, to *front) {
	offer := func(p program) program {
		p = tidy(e.refined(p))
		if finiteConstants(p) {
			to.offer(Formula{p, e.meanSquare(p)})
		}
		return p
	}
	offer(expand(p).program(false))
	loose := expand(offer(expand(p).program(true)))
	offer(sum{terms: loose.terms}.program(false))
	for i := range loose.terms {
		offer(sum{loose.constant, slices.Delete(slices.Clone(loose.terms), i, i+1)}.program(false))
	}
}

func finiteConstants(p program) bool {
	return !slices.ContainsFunc(p, func(n node) bool { return !(math.Abs(n.value) <= math.MaxFloat64) })
}
