package bias

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/spex/spex/physics/formula"
	"github.com/spex/spex/physics/internal/lanes"
)

var shiftedExponential = formula.NewProgram(formula.Call("exp", formula.Input(0).Sub(formula.Parameter(0))))

// Weigher sums weights over frames, and picks frames by weight. It serves one goroutine.
type Weigher struct {
	formula.Evaluator
	weights [1][]float64 // of the frames last summed, over the largest; none if uniform
	count   int
	total   float64
	shift   [1]float64
}

// LogSum is ln Σ w over count frames from the frame first on. It is NaN if any weight is.
func (w *Weigher) LogSum(b *Bias, columns [][]float64, first, count int) float64 {
	w.count = count
	w.weights[0] = w.weights[0][:0]
	if b == nil || count == 0 {
		return math.Log(float64(count))
	}
	weights := slices.Grow(w.weights[0], count)[:count]
	w.weights[0] = weights
	b.LogWeights(&w.Evaluator, columns, first, weights)

	// Weights span hundreds of kT, so the largest is taken out before summing.
	largest := lanes.Largest(weights, -math.MaxFloat64)
	w.shift[0] = largest
	w.Over(shiftedExponential, &formula.Bindings{Parameters: w.shift[:]}, w.weights[:], 0, weights)
	w.total = sum(weights)
	return largest + math.Log(w.total)
}

// sum adds in a fixed order. That of floats.Sum depends on where the slice lies in memory.
func sum(x []float64) float64 {
	var parts [4]float64
	a, b, c, d := 0.0, 0.0, 0.0, 0.0
	for ; len(x) >= len(parts); x = x[len(parts):] {
		a, b, c, d = a+x[0], b+x[1], c+x[2], d+x[3]
	}
	copy(parts[:], x)
	return (a + parts[0]) + (b + parts[1]) + (c + parts[2]) + d
}

// Pick turns a uniform u in [0, 1) into one of the frames last summed, each with the
// probability w/Σw. The first of them is 0.
func (w *Weigher) Pick(u float64) int {
	weights := w.weights[0]
	if len(weights) == 0 {
		return int(u * float64(w.count))
	}
	left := u * w.total
	for i, weight := range weights {
		left -= weight
		if left < 0 {
			return i
		}
	}
	return floats.MaxIdx(weights) // only rounding error is left
}

// LogAdd is ln(e^a + e^b).
func LogAdd(a, b float64) float64 {
	if a < b {
		a, b = b, a
	}
	if math.IsInf(b, -1) {
		return a
	}
	return a + math.Log1p(math.Exp(b-a))
}
