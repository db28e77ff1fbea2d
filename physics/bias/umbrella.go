package bias

import (
	"math"

	"github.com/spex/spex/physics/formula"
)

// Spring is one term ½·k·(s − centre)² of an umbrella window.
type Spring struct {
	Variable  *formula.Formula
	Period    float64 // 0 if there is none
	Stiffness float64
}

// Windows returns an umbrella window for each centre, which has a value for each spring.
// They share one form, so an engine runs them side by side.
func Windows(springs []Spring, centres [][]float64, kT float64) (windows []*Bias) {
	energy := formula.Constant(0)
	displacements := make([]*formula.Formula, len(springs))
	for i, spring := range springs {
		displacements[i] = spring.Variable.Sub(formula.Parameter(i))
		if turn := spring.Period / (2 * math.Pi); turn > 0 {
			displacements[i] = formula.Call("wrap", displacements[i].Scale(1/turn)).Scale(turn)
		}
		energy = energy.Add(displacements[i].Mul(displacements[i]).Scale(spring.Stiffness / 2))
	}
	form := newForm(energy, kT)
	form.displacements = formula.NewProgram(displacements...)
	for _, centre := range centres {
		windows = append(windows, &Bias{Form: form, Bindings: formula.Bindings{Parameters: centre}})
	}
	return windows
}

// Toward returns the window whose centre lies a fraction of the way from a frame to this one's.
// A bias that is no umbrella window stays as it is.
func (b *Bias) Toward(e *formula.Evaluator, frame []float64, fraction float64) *Bias {
	if b.Form.displacements == nil {
		return b
	}
	centre := make([]float64, len(b.Parameters))
	e.At(b.Form.displacements, &b.Bindings, frame, centre)
	for i, displacement := range centre {
		centre[i] = b.Parameters[i] + (1-fraction)*displacement
	}
	return &Bias{Form: b.Form, Bindings: formula.Bindings{Parameters: centre}}
}
