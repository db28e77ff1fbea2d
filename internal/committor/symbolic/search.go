package symbolic

import (
	"context"
	"math"
	"math/rand/v2"
	"runtime"

	"golang.org/x/sync/errgroup"
)

// Settings are how to search.
type Settings struct {
	Runs, Population, Generations, Tournament int
	// Parsimony is what a node adds to a program's error, in tournament selection.
	Parsimony float64
	// AfterGeneration may be nil. All runs call it, side by side.
	AfterGeneration func()
}

// PaperSettings are the paper's.
func PaperSettings() Settings {
	return Settings{Runs: 100, Population: 1000, Generations: 100, Tournament: 20, Parsimony: 1e-4}
}

// Formula is a result of the search.
type Formula struct {
	program program
	// MeanSquare is its error on the points of the search.
	MeanSquare float64
}

// Size counts operators, features and constants.
func (f Formula) Size() int { return len(f.program) }

// Text is the probability as an input's formula, with the given names for the features.
func (f Formula) Text(names []string) string { return "sigmoid(" + f.program.spell(names, ofSum) + ")" }

// Probabilities are its values at other points.
func (f Formula) Probabilities(features [][]float64) []float64 {
	return newEvaluator(features, make([]float64, len(features[0]))).residuals(f.program)
}

// front has the best formula of each size.
type front [largestShown + 1]Formula

const largestShown = 40

func (f *front) offer(next Formula) {
	if n := next.Size(); n <= largestShown && !math.IsInf(next.MeanSquare, 0) && (f[n].program == nil || next.MeanSquare < f[n].MeanSquare) {
		f[n] = next
	}
}

// worthwhile lists those that are clearly better than all smaller ones.
func (f *front) worthwhile() (list []Formula) {
	const clearly, exact = 0.9, 1e-8
	for _, next := range f {
		if n := len(list); next.program != nil && (n == 0 || next.MeanSquare < clearly*list[n-1].MeanSquare-exact) {
			list = append(list, next)
		}
	}
	return list
}

// Search has a column for each feature. It returns formulas of rising size and falling error.
func Search(ctx context.Context, features [][]float64, target []float64, s Settings, seed uint64) ([]Formula, error) {
	fronts := make([]front, s.Runs)
	var runs errgroup.Group
	runs.SetLimit(runtime.GOMAXPROCS(0))
	for run := range fronts {
		runs.Go(func() error {
			if ctx.Err() != nil {
				return context.Cause(ctx)
			}
			e := &evolution{Settings: s, evaluator: newEvaluator(features, target), rng: rand.New(rand.NewPCG(seed, uint64(run))), known: map[uint64]float64{}}
			e.run(ctx)
			for _, f := range e.front.worthwhile() {
				if ctx.Err() == nil {
					e.polish(f.program, &fronts[run])
				}
			}
			return context.Cause(ctx)
		})
	}
	if err := runs.Wait(); err != nil {
		return nil, err
	}
	var all front
	for _, f := range fronts {
		for _, next := range f.worthwhile() {
			all.offer(next)
		}
	}
	e := newEvaluator(features, target)
	for _, f := range all.worthwhile() {
		if ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
		e.polish(f.program, &all)
	}
	return all.worthwhile(), nil
}
