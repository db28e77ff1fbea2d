package sampling

import "math/bits"

// ExactSeats is the most ensembles whose paths are permuted at once.
const ExactSeats = 12

// seating is the distribution over all ways to seat n paths in n ensembles, each way with the product
// of its entries in a matrix. The sum of those products is the matrix's permanent.
//
// It sums over the sets of paths that fill the last ensembles, in n·2ⁿ operations. Unlike the formulas
// of Ryser and Glynn it never subtracts, so even a tiny fraction is good to rounding. Entries are whole
// numbers under 2³², which keeps every sum between 1 and 10¹²⁵.
type seating struct {
	n      int
	matrix [ExactSeats][ExactSeats]float64 // by ensemble, then by path
	// For a set of k paths: the permanent with them in the last k ensembles, and that with the rest in the others.
	taken, rest []float64
	// fractions is the probability of each path's being in each ensemble, ordered as the matrix.
	fractions [ExactSeats][ExactSeats]float64
}

// nextEnsemble is the one to fill after a set of paths is seated. The last go first: they hold the
// fewest paths, so most sets never come up.
func (s *seating) nextEnsemble(seated int) int { return s.n - 1 - bits.OnesCount(uint(seated)) }

// solve gives the fractions, M_pj·perm(M without p and j)/perm(M). Some seating must be possible.
func (s *seating) solve() {
	all := 1<<s.n - 1
	s.taken = append(s.taken[:0], make([]float64, all+1)...)
	s.rest = append(s.rest[:0], make([]float64, all+1)...)
	s.fractions = [ExactSeats][ExactSeats]float64{}

	s.taken[0] = 1
	for seated := range all {
		if s.taken[seated] == 0 {
			continue
		}
		entries := &s.matrix[s.nextEnsemble(seated)]
		for free := all &^ seated; free != 0; free &= free - 1 {
			path := bits.TrailingZeros(uint(free))
			s.taken[seated|1<<path] += s.taken[seated] * entries[path]
		}
	}

	s.rest[all] = 1
	for seated := all - 1; seated >= 0; seated-- {
		if s.taken[seated] == 0 {
			continue
		}
		ensemble := s.nextEnsemble(seated)
		fraction := s.taken[seated] / s.taken[all]
		for free := all &^ seated; free != 0; free &= free - 1 {
			path := bits.TrailingZeros(uint(free))
			ways := s.matrix[ensemble][path] * s.rest[seated|1<<path]
			s.rest[seated] += ways
			s.fractions[ensemble][path] += fraction * ways
		}
	}
}

// draw picks a seating with its own probability, from a uniform number for each ensemble. It follows solve.
func (s *seating) draw(uniform func(ensemble int) float64) (pathIn [ExactSeats]int) {
	all := 1<<s.n - 1
	for seated := 0; seated != all; {
		ensemble := s.nextEnsemble(seated)
		left := uniform(ensemble) * s.rest[seated]
		for free := all &^ seated; free != 0 && left >= 0; free &= free - 1 {
			path := bits.TrailingZeros(uint(free))
			if ways := s.matrix[ensemble][path] * s.rest[seated|1<<path]; ways > 0 {
				pathIn[ensemble] = path
				left -= ways
			}
		}
		seated |= 1 << pathIn[ensemble]
	}
	return pathIn
}
