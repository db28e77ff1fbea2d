package lanes

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestSliceHelpersAtEveryLength(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for n := range 65 {
		x := make([]float64, n)
		largest := -9.0
		least := math.Inf(1)
		var nonzero, unsound uint64
		for i := range x {
			x[i] = []float64{rng.NormFloat64(), rng.NormFloat64(), 0, math.NaN()}[rng.IntN(4-n%2*2)]
			if math.IsNaN(x[i]) {
				unsound |= 1 << i
			} else {
				largest = max(largest, x[i])
				least = min(least, math.Abs(x[i]))
			}
			nonzero |= choose[uint64](x[i] != 0, 1, 0) << i
		}
		reversed := make([]float64, n)
		Reverse(reversed, x)
		slices.Reverse(reversed)
		require.True(t, slices.EqualFunc(x, reversed, func(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) }))
		AddScaled(reversed, x, 3, 1)
		if n%2 == 1 {
			for i, value := range x {
				require.Equal(t, value+(float64(3*value)-1), reversed[i])
			}
		}
		require.Equal(t, largest, Largest(x, -9))
		require.Equal(t, least, LeastSize(x))
		require.Equal(t, nonzero, Flags(x, math.MaxUint64, false))
		require.Equal(t, unsound, Flags(x, 0x7FF<<52, true))
	}
}
