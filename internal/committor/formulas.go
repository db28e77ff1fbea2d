package committor

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"

	"github.com/spex/spex/internal/committor/symbolic"
)

// Formula is one for the committor, in the language of inputs.
type Formula struct {
	Text string
	// Error is the mean squared difference from the networks, on points that the search did not see.
	Error float64
	symbolic.Formula
	features []int
}

var (
	plainName = regexp.MustCompile(`^[\pL_][\pL\d_]*$`)
	notInName = regexp.MustCompile(`[^\pL\d_]+`)
)

// spelled is a feature as a formula can name it.
func (r *Result) spelled(name string) string {
	switch {
	case plainName.MatchString(name):
		return name
	case r.run != nil:
		return "(" + name + ")" // a biased formula
	}
	return "_" + notInName.ReplaceAllString(name, "_")
}

// formulaPoints draws up to half of them from where the committor changes, which most points are far from.
func (r *Result) formulaPoints(from []int, count int, rng *rand.Rand) (points []int, predicted []float64) {
	const pool, decided = 40, 0.02
	from = thin(from, pool*count)
	all := r.Model.Predict(pickColumns(r.columns, from))
	var undecided, rest []int
	for _, i := range rng.Perm(len(from)) {
		if all[i] > decided && all[i] < 1-decided && len(undecided) < count/2 {
			undecided = append(undecided, i)
		} else {
			rest = append(rest, i)
		}
	}
	chosen := append(undecided, rest...)[:min(count, len(from))]
	return pick(from, chosen), pick(all, chosen)
}

func (r *Result) searchFormulas(ctx context.Context, s Settings, progress Progress) error {
	var features []int
	var names []string
	for i, a := range r.Attributions {
		if i == 0 || a.Value > a.Error && len(features) < s.FormulaFeatures {
			features = append(features, a.feature)
			names = append(names, r.spelled(a.Name))
		}
	}
	rng := rand.New(rand.NewPCG(s.Seed, forFormulaPoints))
	columns := pick(r.columns, features)
	points, target := r.formulaPoints(r.training, s.FormulaPoints, rng)
	s.Search.AfterGeneration = progress.begin("searching for formulas", s.Search.Runs*s.Search.Generations)
	found, err := symbolic.Search(ctx, pickColumns(columns, points), target, s.Search, s.Seed)
	if err != nil || len(found) == 0 {
		return err
	}
	points, target = r.formulaPoints(r.heldOut, s.FormulaPoints, rng)
	for _, f := range found {
		next := Formula{Text: f.Text(names), Formula: f, features: features}
		for i, p := range f.Probabilities(pickColumns(columns, points)) {
			if math.IsNaN(p) {
				p = 1 - math.Round(target[i]) // as wrong as can be
			}
			next.Error += (p - target[i]) * (p - target[i]) / float64(len(target))
		}
		r.Formulas = append(r.Formulas, next)
	}
	// The best is the smallest that is nearly as good as any.
	least := slices.MinFunc(r.Formulas, func(a, b Formula) int { return cmp.Compare(a.Error, b.Error) }).Error
	r.Best = slices.IndexFunc(r.Formulas, func(f Formula) bool { return f.Error <= 1.5*least+1e-6 })
	return nil
}
