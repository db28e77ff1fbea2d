package variables

import (
	"slices"

	"github.com/spex/spex/physics/formula"
)

// rmsd is √((Σ a² + Σ b² − 2λ)/N) for centred points a and a centred reference b, with λ their
// largest overlap: Theobald, Acta Cryst. A 61, 478 (2005).
func (g *geometry) rmsd(points []vector, reference []float64) *formula.Formula {
	// Below this mean square, in nm², the derivative would be all rounding.
	const least = 1e-14
	var targets []vector
	for target := range slices.Chunk(reference, 3) {
		targets = append(targets, constant([3]float64(target)))
	}
	points = centred(points)
	targets = centred(targets)
	var covariance [3]vector // the rows of Σ a·bᵀ
	for row := range covariance {
		covariance[row] = constant([3]float64{})
		for i, a := range points {
			covariance[row] = covariance[row].plus(targets[i].times(a[row]))
		}
	}
	squares := sumOfSquares(points).Add(sumOfSquares(targets))
	sumOfDeviations := squares.Sub(g.largestOverlap(covariance, squares.Scale(0.5)).Scale(2))
	return formula.Call("sqrt", formula.Call("max", sumOfDeviations.Scale(1/float64(len(points))), number(least)))
}

// largestOverlap is the largest root of P(λ) = λ⁴ − 2‖S‖²·λ² − 8·det S·λ + 2‖S·Sᵀ‖² − ‖S‖⁴.
// Its derivative is −(∂P/∂S)/P′(λ), so it need not pass through the search.
func (g *geometry) largestOverlap(s [3]vector, bound *formula.Formula) *formula.Formula {
	// Atoms in a line give a double root, which each step comes only half way to, and where P′ is zero.
	const steps, aboveRoot = 32, 1 + 1e-7
	norm2 := sumOfSquares(s[:])
	gramNorm2 := number(0)
	for _, row := range s {
		gramNorm2 = gramNorm2.Add(vector{row.dot(s[0]), row.dot(s[1]), row.dot(s[2])}.square())
	}
	c2 := norm2.Scale(-2)
	c1 := s[0].dot(s[1].cross(s[2])).Scale(-8)
	c0 := gramNorm2.Scale(2).Sub(power(norm2, 2))
	value := func(x *formula.Formula) *formula.Formula { return power(x, 2).Add(c2).Mul(x).Add(c1).Mul(x).Add(c0) }
	derivative := func(x *formula.Formula) *formula.Formula { return power(x, 2).Scale(4).Add(c2.Scale(2)).Mul(x).Add(c1) }

	root := formula.Call("min", formula.Call("sqrt", norm2.Scale(3)), bound)
	step := root
	for range steps {
		// From above, each step of Newton's is shorter than the last, until only rounding is left.
		step = formula.Call("min", formula.Call("max", over(value(root), derivative(root)), number(0)), step)
		root = root.Sub(step)
	}
	near := g.hold(root.Scale(aboveRoot))
	// The change is zero, and has the derivative of P.
	change := value(near).Sub(g.hold(value(near)))
	return g.hold(root).Sub(over(change, g.hold(derivative(near))))
}
