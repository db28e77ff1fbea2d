package analysis

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/spex/spex/internal/description"
	"github.com/spex/spex/internal/input"
	"github.com/spex/spex/internal/record"
	"github.com/spex/spex/physics/bias"
	"github.com/spex/spex/physics/sampling"
)

// flat has no curvature, so its step raises no doubt. Its dynamics never run: scripts write the records.
const flat = `
[model]
coordinates = ["x", "y"]
potential = "0.001*(x + y)"
start = [-1, 0]
[dynamics]
timestep = 0.01
friction = 1
[states]
A = "x < -0.5"
B = "x > 0.5"
[channels]
at = "x"
upper = "y > 0"
lower = "y <= 0"
`

const (
	someWalkers  = "walkers=[{count=16, variables='x', sigma=0.2, height=1, bias_factor=5}]"
	someSamplers = "samplers=[{count=16}]"
)

func describe(t *testing.T, overrides ...string) *description.Run {
	sim, err := input.Load(description.Source{Name: "flat", Text: []byte(flat), Overrides: overrides})
	require.NoError(t, err)
	return &sim.Run
}

// script fills in a cycle's record, which still has what it wrote for the last.
type script func(r *record.Record, rng *rand.Rand)

func feed(tally *Tally, from, to int, scripts ...script) {
	r := tally.sim.Layout.New()
	for cycle := from; cycle < to; cycle++ {
		*r.Cycle = uint64(cycle)
		rng := rand.New(rand.NewPCG(1, uint64(cycle)))
		for _, fill := range scripts {
			fill(r, rng)
		}
		tally.Add(r)
	}
}

func summaryOf(t *testing.T, tally *Tally) *Summary {
	after := &sampling.State{}
	for _, table := range tally.sim.Protocol.Walkers {
		after.Biases = append(after.Biases, []*bias.Bias{table.Bias})
	}
	results, err := tally.Results(t.Context(), after, func(string) {})
	require.NoError(t, err)
	return results.Summary
}

func scripted(t *testing.T, sim *description.Run, cycles int, scripts ...script) *Summary {
	tally := NewTally(sim)
	feed(tally, 0, cycles, scripts...)
	return summaryOf(t, tally)
}

// hopping has walkers start in A, and change state with a probability in each cycle. Frames in B weigh e^−2.
func hopping(probability float64) script {
	return func(r *record.Record, rng *rand.Rand) {
		for walker, x := range r.Frames[0] {
			side := math.Copysign(1, x)
			if *r.Cycle == 0 {
				side = -1
			}
			if rng.Float64() < probability {
				side = -side
			}
			r.Frames[0][walker] = side * (0.6 + 0.8*rng.Float64())
			r.Frames[1][walker] = 5*side + rng.NormFloat64()
			r.LogWeights[walker] = 1 + side
		}
	}
}

// shooting has samplers start in the upper channel, and take a new path with a probability in each cycle.
// New paths are in the lower channel with another probability, and have 10 to 29 interior frames.
func shooting(probability, lower float64) script {
	return func(r *record.Record, rng *rand.Rand) {
		for i := range r.Shots {
			trial := &r.Shots[i]
			if *r.Cycle == 0 {
				*trial = sampling.Trial{Kind: sampling.ShootingMove, Interior: 20, To: 1}
			}
			trial.Outcome = sampling.NotInEnsemble
			if rng.Float64() < probability {
				trial.Outcome = sampling.Accepted
				trial.Interior = 10 + rng.Uint32N(20)
				trial.Channel = 0
				if rng.Float64() < lower {
					trial.Channel = 1
				}
			}
		}
	}
}

// exchanging has each walker's shot come from its own state, and join both with a probability. Such a path
// has the weight 50, the given length, and one time in four the lower channel.
func exchanging(probability float64, interior uint32) script {
	return func(r *record.Record, rng *rand.Rand) {
		for i := range r.Exchanges {
			e := &r.Exchanges[i]
			*e = record.Exchange{Trial: r.Shots[i], Walker: uint32(i), Sampler: uint32(i)}
			e.Kind = sampling.ExchangeMove
			e.Outcome = sampling.NotInEnsemble
			if r.Frames[0][i] > 0 {
				e.Backward = 1
			}
			if rng.Float64() < probability {
				e.Outcome = sampling.Accepted
				e.Forward = 1 - e.Backward
				e.LogWeight = math.Log(50)
				e.Interior = interior - 10 + rng.Uint32N(20)
				e.Channel = int16(rng.IntN(4) / 3)
			}
		}
	}
}
