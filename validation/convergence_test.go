package validation_test

import (
	"math"
	"slices"
	"testing"

	"github.com/rs/zerolog"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat"

	"github.com/spex/spex/actors"
	"github.com/spex/spex/internal/analysis"
	"github.com/spex/spex/internal/description"
	"github.com/spex/spex/internal/input"
	"github.com/spex/spex/internal/record"
	"github.com/spex/spex/internal/run"
	"github.com/spex/spex/internal/testkit"
	"github.com/spex/spex/physics/sampling"
)

// These are the conditions of the benchmark in github.com/craabreu/openmm-opes: one walker for 50 ns, with a
// frame and a hill or a kernel in each ps. Only its hydrogens are heavier, at 4 Da, which blows up here within a µs.
var publishedConditions = []string{
	"molecule.platform=lanes", "molecule.hydrogen_mass=3", "dynamics.timestep=0.004", "exchange.steps=250", "cycles=50000",
	"states={L='phi < 0', R='phi >= 0'}", "samplers=[]",
}

const (
	cyclesInNanosecond = 1000
	kcalPerKT          = 0.59616 // at 300 K
)

func TestHowSoonAlaninePhiConverges(t *testing.T) {
	testkit.Long(t)
	testkit.Python(t)
	const seeds, goal = 32, 0.05
	reference := testkit.Measured{Value: 2.0734, Error: 0.0018}
	for name, keys := range map[string]string{
		"OPES with barrier alone": "bias='opes', barrier=50",
		"metadynamics":            "height=1.2, bias_factor=10, sigma=0.35",
	} {
		t.Run(name, func(t *testing.T) {
			differences := differencesByNanosecond(t, "walkers=[{variables=['phi', 'psi'], "+keys+"}]", seeds)
			var meanErrors []float64
			lastDeviation := 0
			for i, values := range differences {
				meanError := 0.0
				for _, value := range values {
					meanError += math.Abs(value-reference.Value) / seeds
				}
				meanErrors = append(meanErrors, meanError)
				if !(meanError < goal) {
					lastDeviation = i + 1
				}
			}
			t.Logf("the mean error in kcal/mol after each ns: %.3f", meanErrors)
			t.Logf("it stays under %g from %d ns on", goal, lastDeviation+1)
			assert.Less(t, lastDeviation, len(differences), "it never gets there")
			mean, deviation := stat.MeanStdDev(differences[len(differences)-1], nil)
			testkit.Agree(t, "the mean of all seeds", reference, testkit.Measured{Value: mean, Error: stat.StdErr(deviation, seeds)}, 0.01)
		})
	}
}

// differencesByNanosecond has each seed's F(φ > 0) − F(φ < 0) in kcal/mol, as a run that ended there would give
// it. The seeds go in step, to fill the lanes.
func differencesByNanosecond(t *testing.T, walkers string, seeds int) [][]float64 {
	source, err := description.FromFile("../examples/alanine-phi.toml")
	require.NoError(t, err)
	source.Overrides = append(slices.Clone(publishedConditions), walkers)
	loaded, err := input.Load(source)
	require.NoError(t, err)
	simulator, err := run.NewSimulator(t.Context(), loaded, nil, run.Options{Workers: 1, Log: zerolog.Nop()})
	require.NoError(t, err)
	require.NoError(t, simulator.Open(t.Context(), nil))
	defer func() { require.NoError(t, simulator.Close()) }()
	t.Log(simulator.Sim.Source.Overrides)

	differences := make([][]float64, loaded.Cycles/cyclesInNanosecond)
	var runs []actors.Run
	for seed := range seeds {
		sim := simulator.Sim.WithSeed(int64(1 + seed))
		sim.Output.Profiles = nil
		tally := analysis.NewTally(&sim.Run)
		take := func(r *record.Record, after *sampling.State) error {
			tally.Add(r)
			if after.Cycles%cyclesInNanosecond != 0 {
				return nil
			}
			results, err := tally.Results(t.Context(), after, func(string) {})
			if err != nil {
				return err
			}
			i := after.Cycles/cyclesInNanosecond - 1
			differences[i] = append(differences[i], kcalPerKT*results.Summary.States["R"].Value)
			return nil
		}
		from, err := simulator.Begin(t.Context(), sim.Protocol)
		require.NoError(t, err)
		runs = append(runs, actors.Run{Protocol: sim.Protocol, Layout: sim.Layout, From: from, Cycles: sim.Cycles, Sink: take})
	}
	_, err = simulator.Pool.Run(t.Context(), runs...)
	require.NoError(t, err)
	return differences
}
