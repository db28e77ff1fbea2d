package formula

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestBoundsHoldEveryValue(t *testing.T) {
	scope := NewScope()
	require.NoError(t, scope.Bind("x", Input(0)))
	require.NoError(t, scope.Bind("y", Input(1)))
	random := rand.New(rand.NewPCG(1, 1))
	evaluator := Evaluator{PureGo: true}
	for _, source := range []string{
		"x*y - x^2 + y^3", "x/(1 + y^2) - y/x", "sqrt(abs(x)) - log(1 + y^2) + cosh(x)", "max(0, x - y)^2 + min(x, 1)", "floor(x) - exp(-y)",
		"x < y ? tanh(x) : erf(y) + 3", "(x > 0 and y <= 1) + 2*(not x >= y or x == 1)", "wrap(3*x) + atan2(y, x)*sin(y)", "abs(x)^1.5 + sigmoid(y)",
	} {
		f, err := scope.Number(source)
		require.NoError(t, err)
		program := NewProgram(f)
		for range 300 {
			frame := []float64{2 * random.NormFloat64(), 2 * random.NormFloat64()}
			around := func(x float64) Bounds { return Bounds{x - random.ExpFloat64(), x + random.ExpFloat64()} }
			bounds := f.Bounds([]Bounds{around(frame[0]), around(frame[1])})
			value := evaluator.Value(program, nil, frame)
			require.True(t, bounds.Low-1e-9 <= value && value <= bounds.High+1e-9, "%s at %v: %g is not in %v", source, frame, value, bounds)
		}
	}
}
