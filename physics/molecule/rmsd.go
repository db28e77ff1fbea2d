package molecule

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

var rmsdKind = Kind{
	Name: RMSD, Key: RMSD, Noun: "an RMSD", Arity: Group, Points: 3, Referenced: true,
	Unit: "nm", Bounds: nonNegative,
	value: func(p points) float64 { return rmsd(p.all(), p.measure.Reference) },
}

// rmsd is the minimum of √(Σ |R·a − b|²/N) over rotations R, for points a and a reference b that are both
// centred. It is √((Σ a² + Σ b² − 2λ)/N), with λ the largest overlap.
func rmsd(points []r3.Vec, reference []float64) float64 {
	targets := make([]r3.Vec, len(points))
	for i := range targets {
		targets[i] = vector([3]float64(reference[3*i:]))
	}
	pointsCentre, targetsCentre := mean(points), mean(targets)
	var covariance [3]r3.Vec // the rows of Σ a·bᵀ
	squares := 0.0
	for i := range points {
		a, b := r3.Sub(points[i], pointsCentre), r3.Sub(targets[i], targetsCentre)
		squares += r3.Norm2(a) + r3.Norm2(b)
		for row, x := range components(a) {
			covariance[row] = r3.Add(covariance[row], r3.Scale(x, b))
		}
	}
	sumOfSquares := squares - 2*largestOverlap(covariance, squares/2)
	return math.Sqrt(max(sumOfSquares, 0) / float64(len(points)))
}

// largestOverlap is the maximum of Σ b·R·a. For the covariance S, it is the largest root of
//
//	λ⁴ − 2‖S‖²·λ² − 8·det S·λ + 2‖S·Sᵀ‖² − ‖S‖⁴,
//
// to which Newton's method converges from any upper bound: Theobald, Acta Cryst. A 61, 478 (2005).
func largestOverlap(s [3]r3.Vec, bound float64) float64 {
	var norm2, gramNorm2 float64
	for _, row := range s {
		norm2 += r3.Norm2(row)
		for _, other := range s {
			gramNorm2 += r3.Dot(row, other) * r3.Dot(row, other)
		}
	}
	c2 := -2 * norm2
	c1 := -8 * r3.Dot(s[0], r3.Cross(s[1], s[2]))
	c0 := 2*gramNorm2 - norm2*norm2

	root, lastStep := bound, bound
	for {
		value := ((root*root+c2)*root+c1)*root + c0
		derivative := (4*root*root+2*c2)*root + c1
		// All roots are real, so each step is shorter than the last, until only rounding is left.
		step := value / derivative
		if !(step > 0 && step < lastStep) {
			return root
		}
		root -= step
		lastStep = step
	}
}
