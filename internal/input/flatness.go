package input

import (
	"fmt"
	"math"

	"github.com/spex/spex/physics/formula"
)

// CheckWidths refuses measured widths that come from the flat tail of a switching function. Kernels so
// narrow exert no force in the tail, and one that blows the dynamics up where the function is steep.
func (s *Simulation) CheckWidths(table int, widths []float64) error {
	// As fractions of the variable's range, or of 1 if that is larger, as for a coordination number.
	const tail, narrowest = 1e-2, 1e-3
	if !s.Source.Rules().ChecksWidths {
		return nil
	}
	inputs := s.inputBounds(nil)
	for i := range inputs {
		if s.Molecule.measures[i].kind.Counts {
			inputs[i].High = maxAtoms
		}
	}
	recipe := s.Protocol.Walkers[table].Metadynamics
	values := make([]float64, len(widths))
	recipe.Locate(&formula.Evaluator{PureGo: true}, s.Start.Inputs, values)
	for i, axis := range recipe.Axes {
		bounds := axis.Variable.Bounds(inputs)
		scale := min(bounds.High-bounds.Low, 1)
		inTail := min(values[i]-bounds.Low, bounds.High-values[i]) < tail*scale
		if axis.Period == 0 && !math.IsInf(bounds.High-bounds.Low, 0) && inTail && widths[i] < narrowest*scale {
			return s.document.mistake(fmt.Sprintf("walkers.%d.variables", table), fmt.Sprintf(
				"%s is flat near the start: it is %.3g there, at the end of its range, and fluctuates by only %.2g. Kernels of that width "+
					"would blow the dynamics up where it gets steep, and wider ones exert no force here. Bias a CV that also changes within "+
					"the initial state, such as the distance itself or a switching function with a longer tail; or set sigma", axis.Name, values[i], widths[i]))
		}
	}
	return nil
}
