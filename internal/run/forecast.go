package run

import (
	"context"
	"math"

	"github.com/spex/spex/internal/analysis"
)

// Forecast is where a run with a target is expected to end. No result depends on it.
type Forecast struct {
	// Cycles are those of the whole run, and at most its limit. They are 0 while an error is unknown.
	Cycles int
	// AtLeast says that the errors already meet the target, and only a doubt keeps the run going.
	AtLeast bool
}

// forecaster extrapolates the largest error, which falls as 1/√cycles.
type forecaster struct {
	// logCosts has ln(cycles·error²) of the latest convergence checks. It is constant in a long run.
	logCosts []float64
}

// expect takes the largest relative error after so many cycles.
func (f *forecaster) expect(done int, largest, target float64, inDoubt bool) Forecast {
	const averaged = 3 // checks, since one error estimate is noisy
	if math.IsInf(largest, 1) {
		f.logCosts = nil
		return Forecast{}
	}
	f.logCosts = append(f.logCosts[max(len(f.logCosts)-(averaged-1), 0):], math.Log(float64(done)*largest*largest))
	next := nextLook(done)
	switch {
	case largest > target:
	case inDoubt:
		return Forecast{Cycles: nextLook(next), AtLeast: true}
	default:
		return Forecast{Cycles: next}
	}
	mean := 0.0
	for _, logCost := range f.logCosts {
		mean += logCost / float64(len(f.logCosts))
	}
	needed := int(min(math.Exp(mean)/(target*target), 1e15))
	// The run ends at the second check in a row that meets the target.
	return Forecast{Cycles: nextLook(nextLook(max(needed, done)))}
}

// forecast follows a convergence check.
func (j *job) forecast(s *analysis.Summary) {
	if j.Forecast == nil {
		return
	}
	_, largest := analysis.LeastPrecise(s)
	f := j.forecaster.expect(j.latest.Cycles(), largest, j.target.Error, len(s.Doubts) > 0)
	f.AtLeast = f.AtLeast && f.Cycles < j.cycles
	f.Cycles = min(f.Cycles, j.cycles)
	j.Forecast(f)
}

// firstForecast is from the cycles that the run has when this process takes it up.
func (j *job) firstForecast(ctx context.Context) error {
	switch {
	case j.target == nil || j.Forecast == nil || j.forecaster.logCosts != nil:
		return nil
	case j.latest.Cycles() < nextLook(0):
		j.Forecast(Forecast{})
		return nil
	}
	results, err := j.tally.Results(ctx, j.latest.State, j.News())
	if err == nil {
		j.forecast(results.Summary)
	}
	return err
}
