package variables

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spex/spex/physics/forcefield/internal/step"
	"github.com/spex/spex/physics/forcefield/internal/terms"
	"github.com/spex/spex/physics/formula"
	"github.com/spex/spex/physics/internal/lanes"
	"github.com/spex/spex/physics/molecule"
)

// corners is a path along three edges of a cube with the side ½, whose torsion is +90°.
var corners = []float32{0.5, 0, 0, 0, 0, 0, 0, 0, 0.5, 0, 0.5, 0.5}

func single(m *lanes.Memory, offset, coordinate, lane int) *float32 {
	return &m.Singles()[2*(offset+coordinate/3*step.AtomStride+coordinate%3*lanes.Group)+lane]
}

// atCorners has the same atoms in each lane.
func atCorners(t *testing.T, measures ...molecule.Measure) (*Set, *lanes.Memory) {
	s, err := NewSet(&terms.Terms{Masses: make([]float64, 4)}, measures, step.Position+4*step.AtomStride)
	require.NoError(t, err)
	m := &lanes.Memory{}
	m.Reserve(s.Parameter(1))
	for lane := range lanes.Singles {
		for i, x := range corners {
			*single(m, step.Position, i, lane) = x
		}
	}
	return s, m
}

func TestCVsOfACubeAndTheirForces(t *testing.T) {
	all, pairs := []int{0, 1, 2, 3}, []int{0, 1, 0, 2}
	diagonal := math.Sqrt(0.5)
	gyration := math.Sqrt(0.25 * (3 + 3 + 4) / 16)
	for name, c := range map[string]struct {
		molecule.Measure
		want float64
	}{
		"distance":  {molecule.Measure{Kind: molecule.Distance, Atoms: []int{0, 3}}, math.Sqrt(0.75)},
		"component": {molecule.Measure{Kind: molecule.Component, Atoms: []int{0, 3}}, -0.5},
		"angle":     {molecule.Measure{Kind: molecule.Angle, Atoms: []int{0, 2, 1}}, math.Pi / 4},
		"torsion":   {molecule.Measure{Kind: molecule.Torsion, Atoms: all}, math.Pi / 2},
		"gyration":  {molecule.Measure{Kind: molecule.Gyration, Atoms: all}, gyration},
		"distance from a centre": {molecule.Measure{
			Kind: molecule.Distance, Atoms: []int{molecule.CentrePoint(0), 2},
			Centres: []molecule.Centre{{{Atoms: []int{0, 1}, Shares: []float64{0.75, 0.25}}}},
		}, 0.625},
		// The first pair is at r₀, where the switching function is n/m.
		"coordination": {molecule.Measure{Kind: molecule.Coordination, Atoms: pairs, Radius: 0.5, Power: 4, Denominator: 10}, 0.4 + 3.0/31},
		// The first pair is at λ times its native distance, and the second 0.02 nm beyond that.
		"contacts": {molecule.Measure{Kind: molecule.Contacts, Atoms: pairs, Reference: []float64{0.5 / 1.8, (diagonal - 0.02) / 1.8}}, (0.5 + 1/(1+math.E)) / 2},
		// The reference is the same shape rotated, shifted and three times as large.
		"rmsd": {molecule.Measure{Kind: molecule.RMSD, Atoms: all, Reference: []float64{1, 1.5, 0, 1, 0, 0, 2.5, 0, 0, 2.5, 0, 1.5}}, 2 * gyration},
	} {
		t.Run(name, func(t *testing.T) {
			const biased, unbiased, strength = 5, 6, 7.0
			s, m := atCorners(t, c.Measure)
			s.Inputs().Run(lanes.Widest(), m, lanes.Singles)
			assert.InDelta(t, c.want, m.Data[s.Input(0)+Wide(biased)], 1e-12)

			m.Data[s.Form()+Wide(biased)] = 1
			m.Data[s.Parameter(0)+Wide(biased)] = strength
			m.Data[s.Parameter(0)+Wide(unbiased)] = strength
			s.Bias(formula.Parameter(0).Mul(formula.Input(0)), 1).Run(lanes.Widest(), m, lanes.Singles)
			for i := range corners {
				const h = 0x1p-16
				up, down := slices.Clone(corners), slices.Clone(corners)
				up[i] += h
				down[i] -= h
				assert.InDelta(t, strength*(c.Of(down, nil)-c.Of(up, nil))/(2*h), *single(m, step.Force, i, biased), 1e-4)
				assert.Zero(t, *single(m, step.Force, i, unbiased))
			}
		})
	}
}

func TestEachLaneIsTestedForItsOwnState(t *testing.T) {
	s, m := atCorners(t, molecule.Measure{Kind: molecule.Distance, Atoms: []int{0, 1}})
	for lane := range lanes.Singles {
		*single(m, step.Position, 0, lane) = float32(lane)
	}
	distance := formula.Input(0)
	s.Inputs().Run(lanes.Widest(), m, lanes.Singles)
	s.AnyOf([]*formula.Formula{distance.Below(2.5), distance.Scale(-1).Below(-12.5)}).Run(lanes.Widest(), m, lanes.Singles)
	for lane := range lanes.Singles {
		assert.Equal(t, lane <= 2 || lane >= 13, math.Float64bits(m.Data[s.Inside()+Wide(lane)]) != 0, "lane %d", lane)
	}
}

func TestACMAPInterpolatesItsEnergies(t *testing.T) {
	const size, spacing = 24, 2 * math.Pi / 24
	surface := func(phi, psi float64) float64 { return math.Sin(phi) + math.Cos(phi-2*psi+1) }
	cmap := terms.Map{Size: size}
	for node := range size * size {
		cmap.Energies = append(cmap.Energies, surface(float64(node%size)*spacing, float64(node/size)*spacing))
	}
	energy, table := (&Set{maps: []terms.Map{cmap}}).StaticEnergy(nil)
	program := formula.NewProgram(energy)
	at := func(phi, psi float64) float64 {
		return new(formula.Evaluator).Value(program, &formula.Bindings{Table: table}, []float64{phi, psi})
	}
	assert.InDelta(t, surface(-5*spacing, 11*spacing), at(-5*spacing, 11*spacing), 1e-12)
	// The error of a cubic spline is at most 5h⁴/384 times the fourth derivative, which is 2 along φ and 16 along ψ.
	bound := 5 * math.Pow(spacing, 4) / 384 * (2 + 16)
	for _, point := range [][2]float64{{0.1, -0.1}, {-3.1, 3.1}, {math.Pi, -math.Pi}, {1.7, -2.2}} {
		assert.InDelta(t, surface(point[0], point[1]), at(point[0], point[1]), bound)
	}
}
