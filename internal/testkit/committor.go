package testkit

import (
	"math"
	"math/rand/v2"
)

// PaperCommittor is the paper's formula for KPTP at random angles ζ and Ω. A third angle does not matter.
func PaperCommittor(points int, seed uint64) (angles [][]float64, committor []float64) {
	rng := rand.New(rand.NewPCG(seed, 0))
	angles = make([][]float64, 3)
	for p := range points {
		for i := range angles {
			angles[i] = append(angles[i], math.Pi*(2*rng.Float64()-1))
		}
		zeta, omega := angles[0][p], angles[1][p]
		committor = append(committor, 1/(1+math.Exp(math.Sin(omega-0.75)-4.334*math.Cos(zeta)-math.Cos(omega)+0.635)))
	}
	return angles, committor
}
