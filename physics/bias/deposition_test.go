package bias

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"
)

// scattered has room for the heights.
func scattered(rng *rand.Rand, count, variables int, spread float64) (hills []float64) {
	for range count {
		for range variables {
			hills = append(hills, 3+spread*rng.NormFloat64())
		}
		hills = append(hills, 1)
	}
	return hills
}

func sideBySide(t *testing.T, l *Laying) *Bias {
	t.Helper()
	var parts errgroup.Group
	for part := l.Parts() - 1; part >= 0; part-- {
		parts.Go(func() error { return l.LayPart(part) })
	}
	require.NoError(t, parts.Wait())
	b, err := l.Finish()
	require.NoError(t, err)
	return b
}

func TestHillsLaidAtOnceAreThoseOnRecordHoweverTheyAreSharedOut(t *testing.T) {
	for _, periods := range [][]float64{{0}, {2 * math.Pi}, {0, 2 * math.Pi}} {
		t.Run(fmt.Sprint(periods), func(t *testing.T) {
			n := len(periods)
			m := recipe(t, 5, periods...)
			m.AtOnce = true
			rng := rand.New(rand.NewPCG(1, 2))
			latest := m.Empty()
			oneByOne := m.Empty()
			for cycle := range 3 {
				hills := scattered(rng, 700, n, 0.3*float64(1+cycle)) // so the grid grows
				alone, err := merged(m, latest, slices.Clone(hills), cycle+1, true)
				require.NoError(t, err)
				laying, err := m.Lay(latest, hills, cycle+1, true)
				require.NoError(t, err)
				require.Greater(t, laying.Parts(), 4)
				next := sideBySide(t, laying)
				require.Equal(t, alone, next)

				scale := hills[n] / math.Exp(-m.Energy(latest, hills[:n])/10)
				for hill := range slices.Chunk(hills, n+1) {
					require.InEpsilon(t, scale*math.Exp(-m.Energy(latest, hill[:n])/10), hill[n], 1e-12)
					require.NoError(t, m.AddHill(oneByOne, hill[:n], hill[n]))
				}
				require.Equal(t, oneByOne.Parameters, next.Parameters)
				require.InDeltaSlice(t, oneByOne.Table, next.Table, 1e-10)
				latest = next
			}
		})
	}
}

func TestHillsOnOneSpotRiseAsHighAtOnceAsInTurn(t *testing.T) {
	hills := scattered(rand.New(rand.NewPCG(1, 2)), 4000, 1, 0)
	m := recipe(t, 10, 0)
	inTurn, err := merged(m, m.Empty(), slices.Clone(hills), 1, false)
	require.NoError(t, err)
	m.AtOnce = true
	atOnce, err := merged(m, m.Empty(), hills, 1, false)
	require.NoError(t, err)
	// That is 53, where their first heights add up to 2,000.
	assert.InEpsilon(t, slices.Max(inTurn.Table), slices.Max(atOnce.Table), 0.002)
}

func TestRunawayAmongHillsAtOnceIsAnError(t *testing.T) {
	m := recipe(t, 10, 0)
	m.AtOnce = true
	for _, count := range []int{3, 700} {
		for runaway, cause := range map[float64]string{math.NaN(): "NaN", 1e8: "the limit is", math.Inf(-1): "-Inf"} {
			hills := scattered(rand.New(rand.NewPCG(1, 2)), count, 1, 0.1)
			hills[2] = runaway
			_, err := merged(m, m.Empty(), hills, 1, false)
			require.ErrorContains(t, err, cause)
		}
	}
}

func TestKernelsInPartsGiveTheBiasOfOnePart(t *testing.T) {
	m := recipe(t, 10, 0)
	m.OPES = &OPES{Barrier: 20}
	kernels := scattered(rand.New(rand.NewPCG(1, 2)), 700, 1, 0.5)
	laying, err := m.Lay(m.Empty(), kernels, 1, true)
	require.NoError(t, err)
	require.Greater(t, laying.Parts(), 4)

	// Kernels that have waited are laid in as many parts as the last few call for.
	pending, err := merged(m, m.Empty(), kernels[:1380], 1, false)
	require.NoError(t, err)
	whole, err := m.Lay(pending, kernels[1380:], 1, true)
	require.NoError(t, err)
	require.Equal(t, 1, whole.Parts())
	assert.InDeltaSlice(t, sideBySide(t, whole).Table, sideBySide(t, laying).Table, 1e-9)
}
