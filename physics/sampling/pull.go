package sampling

import (
	"github.com/spex/spex/physics/bias"
	"github.com/spex/spex/physics/formula"
)

// Pull drags a variable from its value at the start to another, and back, in search of an initial path.
type Pull struct {
	// Spring has the centre and the stiffness as its parameters.
	Spring *bias.Bias

	variable *formula.Formula
	to       float64
	steps    int
}

// NewPull takes so many steps one way. The goal is not wrapped, so it tells which way round to go.
func NewPull(variable *formula.Formula, period, to float64, steps int, kT float64) *Pull {
	unit := bias.Windows([]bias.Spring{{Variable: variable, Period: period, Stiffness: 1}}, [][]float64{nil}, kT)[0]
	spring := bias.Fixed(unit.Form.Energy.Mul(formula.Parameter(1)), kT)
	return &Pull{Spring: spring, variable: variable, to: to, steps: steps}
}
