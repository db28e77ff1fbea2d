package export

import (
	"math"
	"slices"

	"github.com/spex/spex/internal/description"
	"github.com/spex/spex/internal/formats/plumed"
	"github.com/spex/spex/physics/bias"
	"github.com/spex/spex/physics/dynamics"
	"github.com/spex/spex/physics/formula"
)

// plumedVariable has a periodic variable's range, which PLUMED compares with its input on a restart.
// If the run started from a HILLS file, it is that file's.
func (e *exporter) plumedVariable(label, name string, period float64) plumed.Variable {
	if period == 0 {
		return plumed.Variable{Name: label}
	}
	for table, start := range e.sim.StartingHills {
		if start == nil {
			continue
		}
		isIt := func(axis bias.Axis) bool { return axis.Name == name && axis.Period == period }
		if i := slices.IndexFunc(e.sim.Protocol.Walkers[table].Bias.Form.Axes, isIt); i >= 0 {
			v := start.Variables[i]
			v.Name = label
			return v
		}
	}
	if e.sim.Source.Rules().ExportsRangesFromZero && e.beginsAtZero(name, period) {
		return plumed.Variable{Name: label, Max: period}
	}
	return plumed.Variable{Name: label, Min: -period / 2, Max: period / 2}
}

// beginsAtZero reports whether a variable's values lie between 0 and its period, and not all in the first half. It
// tries inputs from −π to π, which is all that a torsion takes; interval arithmetic is too coarse for a modulo.
func (e *exporter) beginsAtZero(name string, period float64) bool {
	const tries = 1000
	i := slices.IndexFunc(e.sim.Variables, func(v *description.Variable) bool { return v.Name == name })
	if i < 0 {
		return false
	}
	program := formula.NewProgram(e.sim.Variables[i].Formula)
	evaluator := formula.Evaluator{PureGo: true}
	frame := make([]float64, len(e.sim.Inputs))
	inSecondHalf := false
	for try := range tries {
		for k := range frame {
			frame[k] = math.Pi * (2*dynamics.Key(0).Child(try).Child(k).Uniform() - 1)
		}
		value := evaluator.Value(program, nil, frame)
		if value < 0 || value > period {
			return false
		}
		inSecondHalf = inSecondHalf || value > period/2
	}
	return inSecondHalf
}
