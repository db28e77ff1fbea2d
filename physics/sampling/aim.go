package sampling

import (
	"fmt"
	"sync"

	"github.com/spex/spex/physics/bias"
	"github.com/spex/spex/physics/formula"
)

// leastChance keeps some shots everywhere. Without them nothing would correct a wrong guess at
// where a walker's frame has come from, and the rates would be off without a sign.
const leastChance = 0.002

// Aim has a walker try an exchange only with a chance g(y). With w·g for w in W(X), in W(X′) and in
// the pick of y′, the exchange stays exact. Goroutines may share it.
type Aim struct {
	// Committor, unless nil, is a rough chance of reaching the second of two states first.
	Committor *formula.Formula

	chance *formula.Formula
	given  *formula.Program
	// weights has, for each form of a walker's bias, that with the weight w·g.
	weights sync.Map
}

// NewAim takes g, which must lie between 0 and 1.
func NewAim(chance *formula.Formula) *Aim {
	atLeast := formula.Call("max", chance, formula.Constant(leastChance))
	return &Aim{chance: formula.Call("min", atLeast, formula.Constant(1)), given: formula.NewProgram(chance)}
}

// ChanceAt is g at a frame.
func (a *Aim) ChanceAt(e *formula.Evaluator, frame []float64) (float64, error) {
	const rounding = 1e-9
	g := e.Value(a.given, nil, frame)
	if !(g >= -rounding && g <= 1+rounding) {
		return 0, fmt.Errorf("exchange.aim is %.4g at %.4g, but a probability must lie between 0 and 1", g, frame)
	}
	return min(max(g, leastChance), 1), nil
}

// weight is w·g, where w is that of a bias, which may be nil. It serves to weigh frames, and no engine sees it.
func (a *Aim) weight(b *bias.Bias) bias.Bias {
	if b == nil {
		b = &bias.Bias{}
	}
	form, known := a.weights.Load(b.Form)
	if !known {
		form, _ = a.weights.LoadOrStore(b.Form, a.formOf(b.Form))
	}
	return bias.Bias{Form: form.(*bias.Form), Bindings: b.Bindings}
}

// formOf has the energy V − kT·ln g.
func (a *Aim) formOf(form *bias.Form) *bias.Form {
	if form == nil {
		return bias.FromWeight(a.chance).Form
	}
	return bias.Fixed(form.Energy.AddScaled(-form.KT, formula.Call("log", a.chance)), form.KT).Form
}
