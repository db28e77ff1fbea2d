package bias

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spex/spex/physics/formula"
)

const opesKT, opesBarrier, opesFactor, opesSigma = 2.5, 30.0, 6.0, 0.4

func opesRecipe(t *testing.T, periods ...float64) *Metadynamics {
	var axes []Axis
	for i, period := range periods {
		axes = append(axes, Axis{Variable: formula.Input(i), Sigma: opesSigma, Spacing: opesSigma / 20, Period: period})
	}
	m, err := NewMetadynamics(Metadynamics{Axes: axes, Factor: opesFactor, OPES: &OPES{Barrier: opesBarrier}}, opesKT)
	require.NoError(t, err)
	return m
}

func TestOPESFollowsItsEquations(t *testing.T) {
	const a, period = 1 - 1/opesFactor, 2 * math.Pi
	epsilon := math.Exp(-opesBarrier / (a * opesKT))
	cutOff := epsilon * math.Exp(-2)
	m := opesRecipe(t, 0, period)
	kernels := []float64{-1, 3, 1, 0.5, -3, 0.02, 0.7, 1, 0.3}
	b, err := merged(m, m.Empty(), kernels, 1, true)
	require.NoError(t, err)

	effective := 1.32 * 1.32 / (1 + 0.02*0.02 + 0.3*0.3)
	sigma := opesSigma * math.Pow(effective, -1.0/6)
	density := func(x, y float64) (sum float64) {
		for k := 0; k < len(kernels); k += 3 {
			distance := math.Hypot(x-kernels[k], math.Remainder(y-kernels[k+1], period)) / sigma
			sum += kernels[k+2] * max(math.Exp(-distance*distance/2)-cutOff, 0)
		}
		return sum
	}
	var total, explored float64
	for x := -5.0; x < 5; x += 0.02 {
		for y := 0.0; y < period; y += 0.02 {
			if p := density(x, y); p > epsilon*density(-1, 3) {
				total += p
				explored++
			}
		}
	}
	rng := rand.New(rand.NewPCG(1, 1))
	for range 300 {
		at := []float64{10*rng.Float64() - 5, 20*rng.Float64() - 10}
		want := a * opesKT * math.Log(density(at[0], at[1])/(total/explored)+epsilon)
		felt := -opesKT*b.LogWeight(&formula.Evaluator{}, at) - b.Offset
		assert.InDelta(t, want, felt, 0.4, "at %g", at) // the spline rounds the kink at the floor
		if want > -opesBarrier/2 {
			assert.InDelta(t, want, felt, 0.04, "at %g", at)
		}
		assert.InEpsilon(t, math.Exp(felt/opesKT), m.KernelWeight(b, at), 1e-9)
	}
}

func TestASnapshotOfOPESIsRestoredWithItsWaitingKernels(t *testing.T) {
	m := opesRecipe(t, 0)
	rng := rand.New(rand.NewPCG(2, 2))
	b := m.Empty()
	for laid := 1; laid < 40; laid++ {
		restored, err := m.Restore(b.Bindings, b.Offset)
		require.NoError(t, err)
		numbers := b.Estimate()
		require.Error(t, m.RestoreEstimate(restored, numbers[:len(numbers)-1]))
		require.NoError(t, m.RestoreEstimate(restored, numbers))

		kernel := []float64{float64(laid) * rng.NormFloat64() / 10, rng.Float64()}
		want, err := merged(m, b, kernel, laid, laid%3 == 0)
		require.NoError(t, err)
		got, err := merged(m, restored, kernel, laid, laid%3 == 0)
		require.NoError(t, err)
		require.Equal(t, want.Bindings, got.Bindings)
		require.Equal(t, want.Estimate(), got.Estimate())
		require.Equal(t, numbers, b.Estimate(), "a shared snapshot has changed")
		b = want
	}
}

func TestOPESForgetsWhereNoWalkerReturns(t *testing.T) {
	m := opesRecipe(t, 0)
	b := m.Empty()
	for laid := 1; laid <= 200; laid++ {
		centre := 0.0
		if laid <= 4 {
			centre = 5
		}
		var err error
		b, err = merged(m, b, []float64{centre, 1}, laid, true)
		require.NoError(t, err)
	}
	assert.Less(t, m.Energy(b, []float64{5}), 0.1*opesKT)
	assert.Greater(t, m.Energy(b, []float64{0}), opesBarrier)
}

func merged(m *Metadynamics, b *Bias, hills []float64, laid int, update bool) (*Bias, error) {
	laying, err := m.Lay(b, hills, laid, update)
	if err != nil {
		return nil, err
	}
	return laying.Finish()
}
