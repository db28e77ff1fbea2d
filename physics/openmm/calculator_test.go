package openmm_test

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spex/spex/internal/description"
	"github.com/spex/spex/internal/input"
	"github.com/spex/spex/internal/testkit"
	"github.com/spex/spex/physics/dynamics"
	"github.com/spex/spex/physics/openmm"
)

// withCalculator is an input with the given keys in [molecule], and its files in a folder.
func withCalculator(dir, keys string) description.Source {
	text := fmt.Sprintf(`
[molecule]
%s
temperature = 300
minimize = 0
[dynamics]
timestep = 0.0005
friction = 1e-9
[variables]
r = { distance = ["#1", "#2"] }
[[walkers]]
bias = "none"
`, keys)
	return description.Source{Name: "input.toml", Text: []byte(text), Open: description.Beside(dir)}
}

func writeFiles(t *testing.T, files map[string]string) (dir string) {
	dir = t.TempDir()
	for name, content := range files {
		require.NoError(t, os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600))
	}
	return dir
}

func runSegment(t *testing.T, engine dynamics.Engine, s *dynamics.Segment) *dynamics.Result {
	t.Helper()
	engine.Start(s)
	_, err := engine.Advance()
	require.NoError(t, err)
	return &s.Result
}

func TestCalculatorsMoveAtomsAsInASEAlone(t *testing.T) {
	testkit.Slow(t)
	dir := t.TempDir()
	var expected map[string]struct {
		Energy, Largest float64
		Change          []float64
	}
	require.NoError(t, json.Unmarshal(runScript(t, dir, "direct.py"), &expected))
	const xTB = "calculator = 'tblite.ase:TBLite'\narguments = { verbosity = 0 }\n"
	for name, keys := range map[string]string{
		"alloy.xyz":     "calculator = 'ase.calculators.emt:EMT'",
		"argon.pdb":     "calculator = 'ase.calculators.lj:LennardJones'\narguments = { sigma = 3.4, epsilon = 0.0104, rc = 8.0, smooth = true }",
		"hydroxide.xyz": xTB + "charge = -1",
		"methylene.pdb": xTB + "multiplicity = 3",
	} {
		_, m, engine := bind(t, withCalculator(dir, fmt.Sprintf("structure = %q\n%s", name, keys)))
		want := expected[name]
		assert.InDelta(t, want.Energy, m.Facts.Energy, 0.005, name)
		end := runSegment(t, engine, &dynamics.Segment{Start: m.Configuration(m.Positions), Heat: -1, Steps: 30})
		require.NoError(t, end.Err)
		var change []float64
		for atom := range m.Masses {
			distance := openmm.Measure{Kind: openmm.Distance, Atoms: []int{0, atom}}
			change = append(change, distance.Of(end.End.Atoms, m.Box)-distance.Of(m.Positions, m.Box))
		}
		// The two take their masses from other tables, and spex has its frames in single precision.
		assert.InDeltaSlice(t, want.Change, change, 1e-3*want.Largest+2e-7, name)
		t.Logf("%s: %.4f kJ/mol against %.4f; distances change by up to %.2g nm", name, m.Facts.Energy, want.Energy, want.Largest)
	}
}

// OpenMM 8.3.1, the last that pip has for glibc 2.28, lacks PythonForce.
func TestACalculatorGivesTheSameTrajectoryWithoutPythonForce(t *testing.T) {
	testkit.Slow(t)
	dir := writeFiles(t, map[string]string{
		"trimer.xyz": "3\n\nCu 0 0 0\nCu 2.2 0 0\nAg 1 2.4 0\n", "sitecustomize.py": "import openmm\ndel openmm.PythonForce\nopen(__file__ + '.ran', 'w')",
	})
	source := withCalculator(dir, "structure = 'trimer.xyz'\ncalculator = 'ase.calculators.emt:EMT'\nrestraint = '900*r^2'")
	source.Overrides = []string{"dynamics.friction=5", "dynamics.timestep=0.004"}
	velocities := func() []float64 {
		sim, _, engine := bind(t, source)
		// There is no noise, since a step in halves draws other random numbers.
		result := runSegment(t, engine, &dynamics.Segment{Start: sim.Start, Heat: -1, Steps: 50})
		require.NoError(t, result.Err)
		return result.Velocities
	}
	want := velocities()
	require.Greater(t, slices.Max(want), 0.05)
	t.Setenv("PYTHONPATH", dir)
	assert.InDeltaSlice(t, want, velocities(), 1e-9)
	assert.FileExists(t, filepath.Join(dir, "sitecustomize.py.ran"))
}

const springs = `
import os, pathlib, numpy as np
class Spring:
    def __init__(self, vice=""): self.vice, self.calls = vice, 0
    def get_potential_energy(self, atoms): return 0
    def get_forces(self, atoms):
        self.calls += 1
        with open("restart", "a") as restart: restart.write("x")
        if self.calls > 3 and self.vice == "crash": os._exit(7)
        if self.calls > 3 and self.vice == "nan": return atoms.positions * np.nan
        if self.vice == "shape": return [1, 2]
        return -atoms.positions * float(pathlib.Path("model").read_text()) * os.path.getsize("restart")
instance = Spring()
def nothing(): pass
`

// springFolder has a module with the name of one of spex's own.
func springFolder(t *testing.T) string {
	return writeFiles(t, map[string]string{
		"h2.xyz": "2\n\nH 0 0 0\nH 0.74 0 0\n", "water.py": springs, "model": "0.5", "needy.py": "import absent", "typo.py": "def (",
		"h2.gro": "\n2\n    1MOL     H1    1   0.000   0.000   0.000\n    1MOL     H2    2   0.074   0.000   0.000\n0 0 0\n",
	})
}

const spring = "structure = 'h2.xyz'\nfiles = ['model']\ncalculator = 'water:Spring'\n"

func TestACalculatorFindsItsFilesAndNoneThatItWroteBefore(t *testing.T) {
	testkit.Slow(t)
	_, m, engine := bind(t, withCalculator(springFolder(t), spring))
	first := after(t, engine, m.Positions, 10)
	assert.NotEqual(t, m.Positions, first)
	assert.Equal(t, first, after(t, engine, m.Positions, 10))
	assert.NoFileExists(t, "restart")
}

func TestACalculatorThatCrashesOrGivesNaNCostsOnlyItsSegment(t *testing.T) {
	testkit.Slow(t)
	for vice, words := range map[string]string{"crash": "exit status 7", "nan": "not finite"} {
		sim, err := input.Load(withCalculator(springFolder(t), spring+"arguments = { vice = '"+vice+"' }"))
		require.NoError(t, err)
		system, err := sim.Molecule.Recipe.Build(t.Context(), testkit.Python(t))
		require.NoError(t, err)
		sim, described, err := sim.Bind(system)
		require.NoError(t, err)
		m := described.OpenMM()
		engine := m.NewEngine(testkit.Python(t), 0, func(string) {})
		failed := runSegment(t, engine, &dynamics.Segment{Start: sim.Start, Steps: 10})
		assert.True(t, failed.Failed())
		assert.ErrorContains(t, failed.Err, words)
		assert.NoError(t, runSegment(t, engine, &dynamics.Segment{Start: sim.Start, Steps: 1}).Err)
		assert.NoError(t, engine.Close())
	}
}

func TestMistakesAboutACalculatorAreExplained(t *testing.T) {
	testkit.Slow(t)
	dir := springFolder(t)
	named := func(name string) string { return "structure = 'h2.xyz'\ncalculator = '" + name + "'" }
	for keys, want := range map[string]string{
		named("TBLite"):                          `molecule.calculator: must be "module:name"`,
		named("absent:Spring"):                   "has no module absent. Install its package",
		named("needy:Spring"):                    "list its file in molecule.files",
		named("typo:Spring"):                     "importing typo failed: SyntaxError",
		named("water:Sprung"):                    "the module water has no Sprung",
		named("water:instance"):                  "must be a class or a function",
		named("water:nothing"):                   "gives a NoneType, and no ASE calculator",
		spring + "arguments = { vize = 1 }":      "unexpected keyword argument 'vize'",
		spring + "arguments = { vice = inf }":    "molecule.arguments: a number in it is not finite",
		spring + "arguments = {vice = 'shape'}":  "it fails on the structure: its forces have the shape (2,)",
		spring + "charge = 1":                    "molecule.charge: the calculator gives the same energy without this key",
		spring + "multiplicity = 2":              "2 electrons cannot have a multiplicity of 2",
		spring + "solvent = 'obc'":               "molecule.solvent: this key has no meaning beside calculator",
		spring + "platform = 'CUDA'":             "name its own device",
		named("water:Spring") + "\nfiles='../a'": "must lie in the input's folder",
		"structure = 'h2.xyz'\ncharge = 1":       "molecule.charge: this key has no meaning without calculator",
		"structure = 'h2.gro'\ncalculator='a:b'": "needs the element of each atom",
	} {
		sim, err := input.Load(withCalculator(dir, keys))
		if err == nil {
			_, err = sim.Molecule.Recipe.Build(t.Context(), testkit.Python(t))
		}
		assert.ErrorContains(t, err, want)
	}
}

func TestAllThatRunsAUsersCodeIsNamed(t *testing.T) {
	assert.Empty(t, openmm.Recipe{System: `<System><Force type="CustomBondForce"/></System>`}.UserCode())
	assert.Contains(t, openmm.Recipe{Forcefields: []openmm.Forcefield{{Name: "a.xml", Content: "<Script>1</Script>"}}}.UserCode(), "a.xml")

	testkit.Slow(t)
	dir := writeFiles(t, map[string]string{"h2.xyz": "2\n\nH 0 0 0\nH 0.74 0 0\n"})
	runScript(t, dir, "python_force.py")
	t.Setenv("PYTHONPATH", dir)
	sim, m, engine := bind(t, withCalculator(dir, "structure = 'h2.xyz'\nsystem = 'system.xml'\nplatform = 'Reference'"))
	assert.Contains(t, sim.Molecule.Recipe.UserCode(), "PythonForce")
	assert.Contains(t, m.UserCode(), "PythonForce")
	assert.False(t, engine.(interface{ Repeats() bool }).Repeats())
	end := runSegment(t, engine, &dynamics.Segment{Start: sim.Start, Heat: -1, Steps: 10})
	assert.InDelta(t, 10*0.0005, end.Velocities[0], 1e-9, "a force of 1 on a mass of 1")
}

func TestTheWorkHasTheCalculatorsEnergy(t *testing.T) {
	dir := writeFiles(t, map[string]string{"pair.xyz": "2\n\nCu 0 0 0\nCu 0 0 2.7\n"})
	_, m, engine := bind(t, withCalculator(dir, "structure = 'pair.xyz'\ncalculator = 'ase.calculators.emt:EMT'"))
	end := runSegment(t, engine, &dynamics.Segment{
		Start: m.Configuration(m.Positions), Velocities: make([]float64, 6), Steps: 60, Integrator: &dynamics.Integrator{Timestep: 0.001}, MeasureWork: true,
	})
	require.NoError(t, end.Err)
	assert.Greater(t, m.Masses[0]*end.Velocities[2]*end.Velocities[2], 5*m.KT, "the atoms must have gained speed")
	assert.InDelta(t, 0, end.Work, 0.05)
}
