package analysis

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/spex/spex/internal/record"
)

func TestSharpnessIsTheThirdDerivativeUpTheSlope(t *testing.T) {
	points := [][]float64{{0.3, -0.7, 1.1}, {0.2, 0.4, -0.5}}
	for potential, thirdDerivative := range map[string]float64{
		"0":                      0,
		"50*x^2 + 7*y^2 - 3*x*y": 0,
		"x^3":                    6,
		"((x + y)/sqrt(2))^3":    6,
		"-5*(0.6*x - 0.8*y)^3":   30,
	} {
		sim := describe(t, "walkers=[{bias='fixed', potential='"+potential+"'}]")
		want := thirdDerivative * math.Pow(thermalStep(sim, 0), 3) / 4
		got := math.Sqrt(squaredSharpness(sim, sim.Protocol.Walkers[0].Bias, points))
		assert.InDelta(t, want, got, 1e-12+0.01*want, potential)
	}
}

func TestASharpFixedBiasIsNamedAsTheCause(t *testing.T) {
	spread := func(r *record.Record, rng *rand.Rand) {
		for _, column := range r.Frames {
			for walker := range column {
				column[walker] = rng.NormFloat64()
			}
		}
	}
	doubtWith := func(width float64) string {
		step := thermalStep(describe(t, someWindows), 0)
		walkers := fmt.Sprintf("walkers=[{count=4, bias='fixed', potential='x'}, {count=4, bias='fixed', potential='9*tanh(x/%g)', metropolis=false}]", width*step)
		return scripted(t, describe(t, walkers), 500, spread).Doubts["mbar.free_energy.x"]
	}
	assert.Contains(t, doubtWith(0.5), "walkers.1: the bias force changes sharply")
	assert.NotContains(t, doubtWith(20), "changes sharply")
}
