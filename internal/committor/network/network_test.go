package network

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/spex/spex/internal/testkit"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func chance(point []float32) float64 {
	return 1 / (1 + math.Exp(-2*float64(point[0])-math.Sin(2*float64(point[1]))))
}

func sample(n int, rng *rand.Rand) (points []float32, outcomes []bool) {
	for range n {
		points = append(points, float32(rng.NormFloat64()), float32(rng.NormFloat64()), float32(rng.NormFloat64()))
		outcomes = append(outcomes, rng.Float64() < chance(points[len(points)-3:]))
	}
	return points, outcomes
}

func TestGradientsMatchFiniteDifferences(t *testing.T) {
	defer func() { compute = fastest() }()
	for loss, kernels := range map[Loss]kernels{Binomial: fastest(), Paper: portable} {
		compute = kernels
		rng := rand.New(rand.NewPCG(1, 2))
		l, batch := newLearner([]int{3, 6, 5, 1}, 32, loss, rng), make([]int32, 32)
		for i := range batch {
			batch[i] = int32(i)
		}
		points, outcomes := sample(len(batch), rng)
		l.load(points, outcomes, batch)
		for _, s := range l.stages {
			for unit := range s.units {
				s.gain[unit], s.offset[unit] = 0.5+rng.Float32(), rng.Float32()-0.5
			}
		}
		l.backward(l.forward())
		// lossAt also tells which units are on, since a difference across a kink means nothing.
		lossAt := func(i int, value float32) (mean float64, on []bool) {
			defer func(old float32) { l.parameters[i] = old }(l.parameters[i])
			l.parameters[i] = value
			for p, z := range l.forward() {
				mean += math.Log(loss.epsilon()+math.Exp(-l.labels[p]*float64(z))) / float64(l.width)
			}
			for _, x := range slices.Concat(l.stages[1].active, l.stages[2].active) {
				on = append(on, x > 0)
			}
			return mean, on
		}
		const step = 2e-3
		checked := 0
		for i, p := range l.parameters {
			above, onAbove := lossAt(i, p+step)
			if below, onBelow := lossAt(i, p-step); slices.Equal(onAbove, onBelow) && above != below {
				assert.InDelta(t, (above-below)/(2*step), l.gradients[i], 5e-5, "%s, parameter %d", loss, i)
				checked++
			}
		}
		assert.Greater(t, checked, 50)
	}
}

func TestPredictionsAreCalibratedWithEitherLoss(t *testing.T) {
	testkit.Slow(t)
	rng := rand.New(rand.NewPCG(3, 4))
	points, outcomes := sample(100_000, rng)
	fresh, freshOutcomes := sample(5000, rng)
	for _, loss := range []Loss{Binomial, Paper} {
		s := PaperSettings()
		s.Loss = loss
		n, err := Train(t.Context(), points, outcomes, s, rng)
		require.NoError(t, err)
		require.NoError(t, n.Check(3))
		var squares float64
		var excess, variance [10]float64
		for i, p := range n.Predict(fresh) {
			squares += math.Pow(p-chance(fresh[3*i:]), 2) / float64(len(freshOutcomes))
			if excess[int(10*p)] -= p; freshOutcomes[i] {
				excess[int(10*p)]++
			}
			variance[int(10*p)] += p * (1 - p)
		}
		assert.Less(t, math.Sqrt(squares), 0.02, loss)
		for bin := range excess {
			assert.InDelta(t, 0, excess[bin], 4*math.Sqrt(variance[bin]), "%s, bin %d", loss, bin)
		}
	}
}
