package description

import "github.com/spex/spex/physics/formula"

// Evaluator returns a new evaluator that follows the run's choice of SIMD code or pure Go.
func (r *Run) Evaluator() *formula.Evaluator { return &formula.Evaluator{PureGo: r.Source.PureGo} }

// Values evaluates a formula on each frame. The frames have a column for each input.
func (r *Run) Values(f *formula.Formula, frames [][]float64) []float64 {
	values := make([]float64, len(frames[0]))
	r.Evaluator().Over(formula.NewProgram(f), nil, frames, 0, values)
	return values
}
