package systems

import (
	"maps"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat"

	"github.com/spex/spex/internal/testkit"
	"github.com/spex/spex/physics/dynamics"
)

const twoAtoms = `def two_atoms(*forces, masses=(40, 40)):
    system = mm.System()
    for mass in masses:
        system.addParticle(mass)
    for force in forces:
        system.addForce(force)
    return system
`

func TestForcesThatTheIntegratorCannotTreatAreRefusedByName(t *testing.T) {
	f := newFolder(t)
	f.refuses("structure = 'drude-water.pdb'\nforcefield = ['swm4ndp.xml']", "molecule.forcefield", "DrudeForce")
	f.python(twoAtoms + `for force in mm.DrudeForce(), mm.AndersenThermostat(300, 1):
    save(two_atoms(force), type(force).__name__ + ".xml")
save(two_atoms(masses=(40, -1)), "negative.xml")`)
	for _, name := range []string{"DrudeForce", "AndersenThermostat"} {
		f.refuses("structure = 'argon.pdb'\nsystem = '"+name+".xml'", "molecule.system: it has a force of the kind "+name)
	}
	f.refuses("structure = 'argon.pdb'\nsystem = 'negative.xml'", "AR of AR 2 (#2) has a mass of -1")
	f.edit("argon.xml", "massless.xml", `mass="39.95"`, `mass="0"`)
	f.refuses("structure = 'argon.pdb'\nforcefield = ['massless.xml']", "AR of AR 1 (#1) has no mass")
}

func TestAtomTiedToAFixedOneHasItsWholeThermalMotion(t *testing.T) {
	f := newFolder(t)
	f.python(twoAtoms + `spring = mm.HarmonicBondForce()
spring.addBond(0, 1, 0, 1000)
save(two_atoms(spring, mm.CMMotionRemover(), masses=(0, 40)), "tied.xml")`)
	b := f.build("structure = 'argon.pdb'\nsystem = 'tied.xml'\nplatform = 'Reference'")
	assert.Contains(t, b.warnings(), "stay where they are")
	b.Friction = 10
	var squares []float64
	for _, result := range f.run(b, slices.Repeat([]int{400}, 300)...) {
		require.Equal(t, b.Positions[:3], result.End.Atoms[:3])
		squares = append(squares, result.End.Inputs[0]*result.End.Inputs[0])
	}
	// A CMMotionRemover would have held it all but still.
	mean, deviation := stat.MeanStdDev(squares, nil)
	got := testkit.Measured{Value: mean, Error: deviation / math.Sqrt(float64(len(squares)))}
	testkit.Agree(t, "⟨r²⟩", testkit.Measured{Value: 3 * b.KT / 1000}, got, 0.06)
}

func TestFailureOfAForceIsNotBlamedOnTheTimeStep(t *testing.T) {
	f := newFolder(t)
	f.python(twoAtoms + `import operator
# It calls state.getStepCount(0), and fails.
save(two_atoms(mm.PythonForce(operator.methodcaller("getStepCount", 0))), "failing.xml")
save(two_atoms(), "free.xml")`)
	b := f.draft("structure = 'argon.pdb'\nsystem = 'free.xml'")
	b.XML = f.read("failing.xml")
	engine := b.NewEngine(testkit.Python(t), 0, func(string) {})
	defer func() { assert.NoError(t, engine.Close()) }()
	engine.Start(&dynamics.Segment{Start: b.sim.Start, Steps: 1})
	_, err := engine.Advance()
	require.ErrorContains(t, err, "OpenMM failed in a step")
	assert.NotContains(t, err.Error(), "timestep")
}

func TestIncludedForcefieldsAreKept(t *testing.T) {
	f := newFolder(t)
	f.write("ff/parts/argon.xml", f.read("argon.xml"))
	f.write("ff/parts/gases.xml", `<ForceField><Include file="argon.xml"></Include><!-- <Include file="old.xml"/> --></ForceField>`)
	f.write("ff/all.xml", `<?xml version="1.0" encoding="ISO-8859-1"?><ForceField><Include file="parts/gases.xml"/><Include file="all.xml"/></ForceField>`)
	f.edit("argon.xml", "argon.xml", `epsilon="1"`, `epsilon="5"`)
	source := f.source("structure = 'argon.pdb'\nforcefield = ['ff/all.xml']")
	b, err := f.try(source, false)
	require.NoError(t, err)
	assert.InDelta(t, 4*(math.Pow(0.34/0.38, 12)-math.Pow(0.34/0.38, 6)), b.Facts.Energy, 1e-5)
	assert.ElementsMatch(t, []string{"argon.pdb", "ff/all.xml", "ff/parts/gases.xml", "ff/parts/argon.xml"}, slices.Collect(maps.Keys(b.sim.Files)))

	kept, err := f.try(source.Holding(b.sim.Files), false)
	require.NoError(t, err)
	assert.Equal(t, b.System, kept.System)

	f.write("mine.xml", `<ForceField><Include file="amber14/protein.ff14SB.xml"/></ForceField>`)
	assert.Len(t, f.draft("structure = 'alanine.pdb'\nforcefield = ['mine.xml']").Masses, 22)
}
