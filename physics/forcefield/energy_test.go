package forcefield

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat"

	"github.com/spex/spex/internal/testkit"
	"github.com/spex/spex/physics/dynamics"
	"github.com/spex/spex/physics/formula"
	"github.com/spex/spex/physics/openmm"
)

func TestTheEnergyHasOpenMMsForces(t *testing.T) {
	for _, name := range []string{"alanine", "charmm36", "alanine_custom_solvent", "engulfed_custom_solvent", "odd_terms"} {
		t.Run(name, func(t *testing.T) {
			if name != "alanine" {
				testkit.Slow(t)
			}
			r := referenceOf(t, name)
			for _, part := range r.Parts {
				m := r.molecule()
				m.XML = part.XML
				p := compile(t, m)
				var evaluator formula.Evaluator
				var got []float32
				for i := range min(len(r.Frames[0]), 66) {
					ahead, behind := slices.Clone(r.Frames[0]), slices.Clone(r.Frames[0])
					ahead[i] += 1e-5
					behind[i] -= 1e-5
					got = append(got, float32(p.potentialEnergy(&evaluator, behind)-p.potentialEnergy(&evaluator, ahead))/(ahead[i]-behind[i]))
				}
				assert.Less(t, relativeError(got, part.Forces[0][:len(got)]), 1e-4, part.Name)
			}
		})
	}
}

func TestALaneWithItsOwnStepFollowsAMoleculeWithThatStep(t *testing.T) {
	r := referenceOf(t, "alanine")
	other := r.molecule()
	other.Timestep, other.Friction = 0.0007, 30
	want := compile(t, other).walk(1, 40)
	runAll(t, compile(t, other).NewEngine(false), want)

	p := compile(t, r.molecule())
	got, neighbour, alone := p.walk(1, 40), p.walk(2, 40), p.walk(2, 40)
	got.Integrator = &dynamics.Integrator{Timestep: 0.0007, Friction: 30}
	runAll(t, p.NewEngine(false), got, neighbour)
	runAll(t, p.NewEngine(false), alone)
	assert.InDeltaSlice(t, want.Result.End.Atoms, got.Result.End.Atoms, 1e-4)
	assert.InDeltaSlice(t, want.Result.Velocities, got.Result.Velocities, 0.02)
	assert.Equal(t, alone.Result, neighbour.Result)
}

// Without friction both engines follow one trajectory from the same velocities.
func TestTheWorkIsThatOfOpenMM(t *testing.T) {
	r := referenceOf(t, "alanine")
	m := r.molecule()
	m.Restraint = formula.Call("cos", formula.Input(0)).Scale(20)
	p := compile(t, m)
	peer := (&openmm.Molecule{
		System: m.System, Measures: m.Measures, Restraint: m.Restraint, KT: m.KT, Timestep: m.Timestep, Friction: m.Friction, Stride: m.Stride,
		Platform: openmm.Platform{Name: "Reference"},
	}).NewEngine(testkit.Python(t), 0, func(string) {})
	defer func() { require.NoError(t, peer.Close()) }()
	var works []float64
	for n := range 6 {
		warm := p.walk(dynamics.Key(n), 500)
		runAll(t, p.NewEngine(false), warm)
		own := sequel(warm, 20)
		own.Integrator = &dynamics.Integrator{Timestep: 0.003}
		own.MeasureWork = true
		same := *own
		runAll(t, p.NewEngine(false), own)
		runAll(t, peer, &same)
		require.NoError(t, same.Result.Err)
		assert.InDelta(t, same.Result.Work, own.Result.Work, 0.01)
		works = append(works, own.Result.Work)
	}
	assert.Greater(t, math.Sqrt(stat.Variance(works, nil)), 0.1, "the work must be large enough to compare")
}
