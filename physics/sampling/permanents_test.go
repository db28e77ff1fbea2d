package sampling

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// staircase has path p in the ensembles up to p at least, with entries of any size that a run can have.
func staircase(n int, rng *rand.Rand) *seating {
	s := &seating{n: n}
	for p := range n {
		for j := range p + 1 + rng.IntN(n-p) {
			s.matrix[j][p] = math.Floor(math.Pow(2, 32*rng.Float64()))
		}
	}
	return s
}

// minor is the permanent without one ensemble and one path, or with all if these are −1. It is
// Ryser's formula in whole numbers, where its cancellation does no harm.
func (s *seating) minor(ensemble, path int) *big.Float {
	total := new(big.Int)
	for left := range 1 << s.n { // the paths that a term leaves out
		if path >= 0 && left&(1<<path) != 0 {
			continue
		}
		term := big.NewInt(1)
		for j := range s.n {
			if left&(1<<j) != 0 {
				term.Neg(term)
			}
			sum := 0.0
			for p := range s.n {
				if left&(1<<p) == 0 && p != path {
					sum += s.matrix[j][p]
				}
			}
			if j != ensemble {
				term.Mul(term, big.NewInt(int64(sum)))
			}
		}
		total.Add(total, term)
	}
	return new(big.Float).SetInt(total)
}

func TestFractionsAreExactForWeightsOfAnySize(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, n := range []int{1, 2, 5, 8, ExactSeats} {
		s := staircase(n, rng)
		s.solve()
		whole := s.minor(-1, -1)
		for j := range n {
			for p := range n {
				if n == ExactSeats && (j+p)%n != 3 {
					continue
				}
				ratio, _ := new(big.Float).Quo(s.minor(j, p), whole).Float64()
				want := ratio * s.matrix[j][p]
				assert.InDelta(t, want, s.fractions[j][p], 1e-13*want, "path %d in ensemble %d of %d", p, j, n)
			}
		}
	}
}

func TestSeatingsAreDrawnWithTheirWeights(t *testing.T) {
	const draws = 20000
	s := &seating{n: 3}
	s.matrix[0] = [ExactSeats]float64{1, 2, 3}
	s.matrix[1] = [ExactSeats]float64{5, 1, 2}
	s.matrix[2] = [ExactSeats]float64{0, 4, 1}
	weights := map[[3]int]float64{{0, 1, 2}: 1, {0, 2, 1}: 8, {1, 0, 2}: 10, {2, 0, 1}: 60}
	s.solve()
	rng := rand.New(rand.NewPCG(3, 4))
	counts := map[[3]int]float64{}
	for range draws {
		pathIn := s.draw(func(int) float64 { return rng.Float64() })
		counts[[3]int(pathIn[:3])]++
	}
	require.Len(t, counts, len(weights))
	for way, weight := range weights {
		probability := weight / 79
		assert.InDelta(t, probability, counts[way]/draws, 4*math.Sqrt(probability*(1-probability)/draws), way)
	}
}

func TestSwapGroupsPartTheEnsemblesAndJoinAllNeighbours(t *testing.T) {
	for ensembles := 3; ensembles < 45; ensembles++ {
		joined := make([]bool, ensembles)
		for cycle := range 2 {
			for first := 1; first < ensembles; {
				_, end := SwapGroup(ensembles, first, cycle)
				require.LessOrEqual(t, end-first, SeatsAtOnce(ensembles))
				for member := first; member < end; member++ {
					from, to := SwapGroup(ensembles, member, cycle)
					require.Equal(t, [2]int{first, end}, [2]int{from, to})
					joined[member] = joined[member] || member > first
				}
				first = end
			}
		}
		assert.NotContains(t, joined[2:], false, "%d ensembles", ensembles)
	}
}
