package openmm

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spex/spex/internal/testkit"
	"github.com/spex/spex/physics/bias"
	"github.com/spex/spex/physics/dynamics"
	"github.com/spex/spex/physics/formula"
	"github.com/spex/spex/physics/molecule"
)

// The inputs of the test molecule.
var measures = []Measure{
	{Kind: Torsion, Atoms: []int{4, 6, 8, 10}}, {Kind: Torsion, Atoms: []int{6, 8, 10, 16}},
	{Kind: Distance, Atoms: []int{0, 21}}, {Kind: Angle, Atoms: []int{0, 8, 21}},
	{Kind: Gyration, Atoms: []int{0, 4, 6, 8, 12, 18}}, {Kind: Coordination, Atoms: []int{5, 17, 5, 7, 11, 21}, Radius: 0.3, Power: 6},
}

func alanineRecipe(t *testing.T) Recipe {
	pdb, err := os.ReadFile("../../examples/alanine-dipeptide.pdb")
	require.NoError(t, err)
	return Recipe{
		Structure: string(pdb), Atoms: 22, Forcefields: []Forcefield{{Name: "amber14/protein.ff14SB.xml"}},
		Solvent: "vacuum", Constraints: "hbonds", Cutoff: 0.9, Minimize: 100, Platform: Platform{Name: "Reference"},
	}
}

func build(t *testing.T, recipe Recipe) *Molecule {
	t.Helper()
	system, err := recipe.Build(t.Context(), testkit.Python(t))
	require.NoError(t, err)
	return &Molecule{System: system, Measures: slices.Clone(measures), KT: 2.5, Timestep: 0.002, Friction: 1, Stride: 10, Platform: recipe.Platform}
}

func start(t *testing.T, m *Molecule) *engine {
	e := m.NewEngine(testkit.Python(t), 0, func(trouble string) { t.Log(trouble) })
	t.Cleanup(func() { assert.NoError(t, e.Close()) })
	return e.(*engine)
}

func (e *engine) must(t *testing.T, s *dynamics.Segment) *dynamics.Segment {
	t.Helper()
	e.Start(s)
	_, err := e.Advance()
	require.NoError(t, err)
	return s
}

func (m *Molecule) walk(key dynamics.Key, steps int, b *bias.Bias) *dynamics.Segment {
	return &dynamics.Segment{Start: m.Configuration(m.Positions), Thermal: key.Child(0), Noise: key.Child(1), Steps: steps, Bias: b}
}

// hillsAround deposits hills near a frame, along the given inputs.
func hillsAround(t *testing.T, frame []float64, inputs ...int) (*bias.Metadynamics, *bias.Bias) {
	recipe, rng := bias.Metadynamics{}, rand.New(rand.NewPCG(1, 1))
	for _, i := range inputs {
		axis := bias.Axis{Variable: formula.Input(i), Sigma: 0.05, Spacing: 0.02}
		if measures[i].Kind == Torsion {
			axis.Sigma, axis.Spacing, axis.Period = 0.5, 0.2, 2*math.Pi
		}
		recipe.Axes = append(recipe.Axes, axis)
	}
	m, err := bias.NewMetadynamics(recipe, 2.5)
	require.NoError(t, err)
	b := m.Empty()
	for range 10 {
		var centre []float64
		for k, i := range inputs {
			centre = append(centre, frame[i]+m.Axes[k].Sigma*rng.NormFloat64())
		}
		require.NoError(t, m.AddHill(b, centre, 1))
	}
	return m, b
}

func TestFrictionlessSegmentRetracesItself(t *testing.T) {
	m := build(t, alanineRecipe(t))
	m.Friction = 0
	e := start(t, m)
	out := e.must(t, m.walk(1, 200, nil))
	back := e.must(t, &dynamics.Segment{Start: out.Result.End, Velocities: out.Result.Velocities, Reversed: true, Noise: 7, Steps: 200})
	assert.InDeltaSlice(t, m.Positions, back.Result.End.Atoms, 1e-4)
	assert.Greater(t, math.Abs(out.Result.End.Inputs[0]-out.Start.Inputs[0]), 0.01, "it has to have moved")
}

// requireAgreement compares the bias's variables, energy and force in OpenMM with ours. It returns
// how many variables OpenMM told: none, if the bias is the quick force on a few atoms.
func requireAgreement(t *testing.T, e *engine, b *bias.Bias, at dynamics.Configuration, earlier ...dynamics.Segment) int {
	t.Helper()
	e.must(t, &dynamics.Segment{Start: at, Bias: b, Earlier: earlier})
	var reply struct {
		Energy    float64
		Variables map[string]float64
	}
	body, err := e.process.call("probe", nil, nil, &reply)
	require.NoError(t, err)
	for i, want := range at.Inputs {
		if got, used := reply.Variables[fmt.Sprint("input", i)]; used && measures[i].Kind == Gyration {
			require.InDelta(t, want, math.Sqrt(got), 1e-5)
		} else if used {
			require.InDelta(t, want, got, 1e-4, measures[i].Kind)
		}
	}
	energy := func(atoms []float32) float64 {
		return -2.5 * b.LogWeight(&formula.Evaluator{}, e.molecule.Configuration(atoms).Inputs)
	}
	require.Greater(t, math.Abs(reply.Energy), 0.1)
	require.InDelta(t, energy(at.Atoms), reply.Energy, 1e-3)
	forces, _ := numbers[float64](body, len(at.Atoms))
	for i := range 3 * 22 {
		up, down := slices.Clone(at.Atoms), slices.Clone(at.Atoms)
		up[i], down[i] = up[i]+1e-4, down[i]-1e-4
		require.InDelta(t, (energy(down)-energy(up))/float64(up[i]-down[i]), forces[i], 0.05, "coordinate %d", i)
	}
	return len(reply.Variables)
}

func TestBiasAndVariablesAgreeWithOpenMM(t *testing.T) {
	m := build(t, alanineRecipe(t))
	e := start(t, m)
	frame := e.must(t, m.walk(1, 300, nil)).Result.End
	var told []int
	for _, inputs := range [][]int{{1}, {0, 1}, {2}, {3}, {3, 4}, {5, 0}, {0, 2, 1}} {
		_, b := hillsAround(t, frame.Inputs, inputs...)
		told = append(told, requireAgreement(t, e, b, frame))
		// A table that is replaced in a running context has to take effect.
		higher := b.Clone()
		for i := range higher.Table {
			higher.Table[i] *= 1.5
		}
		requireAgreement(t, e, higher, frame, dynamics.Segment{Start: frame, Bias: b})
	}
	require.Subset(t, told, []int{0, 2}, "both kinds of force must be tried")
	scope := formula.NewScope()
	for i, name := range []string{"phi", "psi", "d"} {
		require.NoError(t, scope.Bind(name, formula.Input(i)))
	}
	f, err := scope.Number("wrap(3*phi - psi)^2 + (d > 0.1 and not d <= 0.2 ? erf(d) : 7) - atan2(d, psi)/min(d, 2)^1.5 + (d == 1 or d < 0)")
	require.NoError(t, err)
	requireAgreement(t, e, bias.Fixed(f, 2.5), frame)
}

func TestVariablesUnderPeriodicBoundaries(t *testing.T) {
	recipe := alanineRecipe(t)
	recipe.Forcefields = append(recipe.Forcefields, Forcefield{Name: "amber14/tip3p.xml"})
	recipe.Solvent, recipe.Solvate, recipe.Box, recipe.Water, recipe.Ions, recipe.Minimize = "explicit", true, 2, "tip3p", [2]string{"K+", "Cl-"}, 5
	m := build(t, recipe)
	water := len(m.Masses) - 3
	for i, measure := range m.Measures {
		if measure.Kind != Gyration {
			m.Measures[i].Atoms = append([]int{water}, measure.Atoms[1:]...)
		}
	}
	moved := slices.Clone(m.Positions)
	for i := 3 * water; i < len(moved); i++ {
		moved[i] += []float32{2, -4, 6}[i%3]
	}
	frame, e := m.Configuration(moved), start(t, m)
	require.InDeltaSlice(t, m.Configuration(m.Positions).Inputs, frame.Inputs, 1e-4)
	for _, inputs := range [][]int{{0, 2}, {3, 4, 5}} {
		_, b := hillsAround(t, frame.Inputs, inputs...)
		require.Equal(t, len(inputs), requireAgreement(t, e, b, frame))
	}
}

func TestSegmentIsAPureFunctionOfItsRequest(t *testing.T) {
	for _, platform := range []string{"Reference", "CPU"} {
		recipe := alanineRecipe(t)
		recipe.Solvent, recipe.Platform.Name = "obc", platform
		m := build(t, recipe)
		_, hills := hillsAround(t, m.Configuration(m.Positions).Inputs, 0, 1)
		used := start(t, m)
		for n, b := range []*bias.Bias{nil, hills, nil, hills} {
			used.must(t, m.walk(9, 7+n, b))
			want := start(t, m).must(t, m.walk(1, 51, b)).Result
			require.Equal(t, want, used.must(t, m.walk(1, 51, b)).Result)
			other := m.walk(1, 51, b)
			other.Noise = other.Noise.Child(0)
			require.NotEqual(t, want, used.must(t, other).Result)
		}
	}
}

func TestDeadProcessesSegmentsAreRunAgain(t *testing.T) {
	m := build(t, alanineRecipe(t))
	recipe, hills := hillsAround(t, m.Configuration(m.Positions).Inputs, 0, 1)
	higher := hills.Clone()
	require.NoError(t, recipe.AddHill(higher, m.Configuration(m.Positions).Inputs, 5))
	results := func(second *bias.Bias, disturb func(*engine)) (dynamics.Result, *dynamics.Frames) {
		e := start(t, m)
		first := e.must(t, m.walk(1, 30, hills)).Result
		disturb(e)
		walk := e.must(t, &dynamics.Segment{Start: first.End, Velocities: first.Velocities, Earlier: []dynamics.Segment{*m.walk(1, 30, hills)}, Steps: 30, Bias: second})
		shot := m.walk(2, 10000, nil)
		shot.Stop, shot.Frames = dynamics.NewRegions(nil, nil), &dynamics.Frames{Columns: make([][]float64, len(measures))}
		disturb(e)
		return walk.Result, e.must(t, shot).Frames
	}
	wantWalk, wantFrames := results(higher, func(*engine) {})
	for _, delay := range []time.Duration{0, 50 * time.Millisecond} {
		walk, frames := results(higher, func(e *engine) {
			process := e.process.command.Process
			time.AfterFunc(delay, func() { _ = process.Kill() })
			time.Sleep(5 * time.Millisecond)
		})
		assert.Equal(t, wantWalk, walk)
		assert.Equal(t, wantFrames, frames)
	}
	unchanged, _ := results(hills, func(*engine) {})
	assert.NotEqual(t, wantWalk, unchanged, "a walker has to feel its new hill")
}

// Another machine may have run a walk's first part, to other bits.
func TestAWalkContinuesFromItsOwnStartIfItsReplayEndsElsewhere(t *testing.T) {
	m := build(t, alanineRecipe(t))
	_, hills := hillsAround(t, m.Configuration(m.Positions).Inputs, 0, 1)
	e := start(t, m)
	elsewhere := e.must(t, m.walk(2, 30, hills)).Result
	next := dynamics.Segment{Start: elsewhere.End, Velocities: elsewhere.Velocities, Noise: 5, Steps: 5, Bias: hills}
	withEarlier := next
	withEarlier.Earlier = []dynamics.Segment{*m.walk(1, 30, hills)}
	assert.Equal(t, e.must(t, &next).Result, e.must(t, &withEarlier).Result)
}

func TestFramesThatAreOnlyWatchedHaveTheSameInputsAndNoAtoms(t *testing.T) {
	m := build(t, alanineRecipe(t))
	m.Measures = append(m.Measures[:2], Measure{Kind: Distance, Atoms: []int{0, -1}, Centres: []molecule.Centre{{{Atoms: []int{19, 21}, Shares: []float64{0.5, 0.5}}}}})
	e := start(t, m)
	run := func(outline bool) *dynamics.Segment {
		s := m.walk(1, 50, nil)
		s.Stop = dynamics.NewRegions(nil, nil)
		s.Frames = &dynamics.Frames{Columns: make([][]float64, len(m.Measures))}
		s.Outline = outline
		return e.must(t, s)
	}
	whole, watched := run(false), run(true)
	assert.Len(t, whole.Frames.Atoms, 5)
	assert.Empty(t, watched.Frames.Atoms)
	assert.Equal(t, whole.Frames.Columns, watched.Frames.Columns)
	assert.Equal(t, whole.Result, watched.Result)
}

func TestFailuresAreExplained(t *testing.T) {
	for _, platform := range []string{"Reference", "CPU"} {
		recipe := alanineRecipe(t)
		recipe.Platform.Name = platform
		m := build(t, recipe)
		m.Timestep = 0.03
		assert.ErrorContains(t, start(t, m).must(t, m.walk(1, 500, nil)).Result.Err, "timestep is too large")
	}
	m := build(t, alanineRecipe(t))
	e := m.NewEngine("false", 0, func(string) {})
	e.Start(m.walk(1, 1, nil))
	_, err := e.Advance()
	require.ErrorContains(t, err, "3 times on one segment, the OpenMM process died (exit status 1)")

	for want, spoil := range map[string]func(*Recipe){
		"molecule.forcefield: it does not match": func(r *Recipe) { r.Forcefields[0].Name = "amber14/tip3p.xml" },
		"molecule.forcefield: neither beside":    func(r *Recipe) { r.Forcefields[0].Name = "nothing.xml" },
		"molecule.system: this is not the XML":   func(r *Recipe) { r.System = "<a>" },
		"molecule.platform: this OpenMM has no":  func(r *Recipe) { r.Platform.Name = "Abacus" },
		"molecule.properties: Reference has no":  func(r *Recipe) { r.Platform.Properties = map[string]string{"Speed": "1"} },
	} {
		recipe := alanineRecipe(t)
		spoil(&recipe)
		_, err := recipe.Build(t.Context(), testkit.Python(t))
		assert.ErrorContains(t, err, want)
	}
}

func TestSystemXMLGivesTheSameDynamics(t *testing.T) {
	recipe := alanineRecipe(t)
	first := build(t, recipe)
	recipe.System, recipe.Forcefields = first.XML, nil
	second := build(t, recipe)
	assert.Equal(t, start(t, first).must(t, first.walk(1, 20, nil)).Result, start(t, second).must(t, second.walk(1, 20, nil)).Result)
}
