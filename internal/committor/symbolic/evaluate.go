package symbolic

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/spex/spex/physics/formula"
)

// The dear functions run in vector lanes.
var (
	functions = map[operation]*formula.Program{
		sine: formula.NewProgram(formula.Call("sin", formula.Input(0))), cosine: formula.NewProgram(formula.Call("cos", formula.Input(0))),
	}
	// residual is the sigmoid of the first input less the second.
	residual = formula.NewProgram(formula.Call("sigmoid", formula.Input(0)).Sub(formula.Input(1)))
)

// evaluator runs programs on all points at once. It serves one goroutine.
type evaluator struct {
	features [][]float64
	target   []float64
	lanes    formula.Evaluator
	// ofFeature has the functions of each feature, which are the most common by far.
	ofFeature map[[2]int32][]float64
	stack     []value
	buffers   [][]float64 // one for each place on the stack, and one spare
}

// value is a column, or else a scalar.
type value struct {
	column  []float64
	scalar  float64
	feature int32 // plus one, if the column is one
}

func newEvaluator(features [][]float64, target []float64) *evaluator {
	return &evaluator{features: features, target: target, ofFeature: map[[2]int32][]float64{}}
}

func (e *evaluator) buffer(place int) []float64 {
	for len(e.buffers) <= place {
		e.buffers = append(e.buffers, make([]float64, len(e.target)))
	}
	return e.buffers[place]
}

// columnOf spreads a scalar over the buffer of a place.
func (e *evaluator) columnOf(v value, place int) []float64 {
	if v.column != nil {
		return v.column
	}
	out := e.buffer(place)
	out[0] = v.scalar
	for filled := 1; filled < len(out); filled *= 2 {
		copy(out[filled:], out[:filled])
	}
	return out
}

// values is valid until the next call.
func (e *evaluator) values(p program) []float64 {
	stack := e.stack[:0]
	for i := len(p) - 1; i >= 0; i-- {
		n := p[i]
		top := len(stack) - 1
		switch n.operation {
		case constant:
			stack = append(stack, value{scalar: n.value})
		case feature:
			stack = append(stack, value{column: e.features[n.index], feature: n.index + 1})
		case sine, cosine:
			stack[top] = e.function(n.operation, stack[top], top)
		default:
			stack[top-1] = e.binary(n.operation, stack[top], stack[top-1], top-1)
			stack = stack[:top]
		}
	}
	e.stack = stack
	return e.columnOf(stack[0], 0)
}

func onScalars(o operation, a, b float64) float64 {
	switch o {
	case sine:
		return math.Sin(a)
	case cosine:
		return math.Cos(a)
	}
	return [...]float64{a + b, a - b, a * b, a / b}[o]
}

func (e *evaluator) function(o operation, x value, place int) value {
	if x.column == nil {
		return value{scalar: onScalars(o, x.scalar, 0)}
	}
	out := e.buffer(place)
	key := [2]int32{int32(o), x.feature}
	if x.feature > 0 {
		if known := e.ofFeature[key]; known != nil {
			return value{column: known}
		}
		out = make([]float64, len(out))
		e.ofFeature[key] = out
	}
	e.lanes.Over(functions[o], nil, [][]float64{x.column}, 0, out)
	return value{column: out}
}

// binary takes a from the place above, and b from the place itself.
func (e *evaluator) binary(o operation, a, b value, place int) value {
	if a.column == nil && b.column == nil {
		return value{scalar: onScalars(o, a.scalar, b.scalar)}
	}
	onColumns := [...]func(out, a, b []float64) []float64{floats.AddTo, floats.SubTo, floats.MulTo, floats.DivTo}[o]
	return value{column: onColumns(e.buffer(place), e.columnOf(a, place+1), e.columnOf(b, place))}
}

// residuals are the sigmoid of a program less the target. They are valid until the next call.
func (e *evaluator) residuals(p program) []float64 {
	e.lanes.Over(residual, nil, [][]float64{e.values(p), e.target}, 0, e.buffer(1))
	return e.buffer(1)
}

// meanSquare is infinite for a program that is not a number at some point.
func (e *evaluator) meanSquare(p program) float64 {
	// The order of adding is fixed, so that a seed decides the search.
	var a, b, c, d float64
	rest := e.residuals(p)
	for ; len(rest) >= 4; rest = rest[4:] {
		a, b, c, d = a+rest[0]*rest[0], b+rest[1]*rest[1], c+rest[2]*rest[2], d+rest[3]*rest[3]
	}
	for _, x := range rest {
		a += x * x
	}
	if total := a + b + c + d; !math.IsNaN(total) {
		return total / float64(len(e.target))
	}
	return math.Inf(1)
}
