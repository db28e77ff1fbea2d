package committor

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/spex/spex/internal/analysis"
)

// Attribution is how much the held-out loss rises when a feature is shuffled among the points.
type Attribution struct {
	Name    string
	feature int
	analysis.Estimate
}

// crossEntropy is the binary cross-entropy of a prediction.
func crossEntropy(p float64, outcome bool) float64 {
	if !outcome {
		p = 1 - p
	}
	return -math.Log(max(p, 1e-6))
}

// attribute computes permutation importances. It takes their error from the variance between the networks, and from that between blocks of the
// points, which are the same for all networks.
func (r *Result) attribute(ctx context.Context, seed uint64, progress Progress) error {
	m := r.Model
	step := progress.begin("ranking the features", len(m.Features)*len(m.Networks))
	outcomes := pick(r.outcomes, r.heldOut)
	rows := m.encode(pickColumns(r.columns, r.heldOut))
	width := m.firstInput(len(m.Features))
	blocks := min(len(outcomes), 32)
	intact := make([][]float64, len(m.Networks))
	for n, member := range m.Networks {
		intact[n] = member.Predict(rows)
	}
	r.Attributions = make([]Attribution, len(m.Features))
	err := inParallel(len(m.Features), func(feature int) error {
		rng := rand.New(rand.NewPCG(seed, forPermutations+uint64(feature)))
		shuffled := slices.Clone(rows)
		first, end := m.firstInput(feature), m.firstInput(feature+1)
		byNetwork := make([]float64, len(m.Networks))
		byBlock := make([]float64, blocks)
		for n, member := range m.Networks {
			if ctx.Err() != nil {
				return context.Cause(ctx)
			}
			for p, other := range rng.Perm(len(outcomes)) {
				copy(shuffled[p*width+first:p*width+end], rows[other*width+first:])
			}
			for p, predicted := range member.Predict(shuffled) {
				rise := (crossEntropy(predicted, outcomes[p]) - crossEntropy(intact[n][p], outcomes[p])) / float64(len(outcomes))
				byNetwork[n] += rise
				byBlock[p*blocks/len(outcomes)] += rise * float64(blocks) / float64(len(m.Networks))
			}
			step()
		}
		variance := stat.Variance(byBlock, nil) / float64(blocks)
		if len(byNetwork) > 1 {
			variance += stat.Variance(byNetwork, nil) / float64(len(byNetwork))
		}
		estimate := analysis.Estimate{Value: stat.Mean(byNetwork, nil), Error: math.Sqrt(variance)}
		r.Attributions[feature] = Attribution{m.Features[feature].Name, feature, estimate}
		return nil
	})
	slices.SortStableFunc(r.Attributions, func(a, b Attribution) int { return cmp.Compare(b.Value, a.Value) })
	return err
}
