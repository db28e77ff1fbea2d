package systems

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spex/spex/internal/testkit"
)

const asItIs = withWater + "solvent = 'explicit'\nsolvate = false\ncutoff = 0.9\nminimize = 100\n"

func TestMoleculeThatTheBoxCutsIsMadeWhole(t *testing.T) {
	f := newFolder(t)
	whole := f.draft("structure = 'whole.pdb'\n" + asItIs + ofAlanine)
	require.InDelta(t, 0.596, whole.sim.Start.Inputs[1], 1e-3)
	require.Zero(t, whole.Facts.Mended)

	cut := f.build("structure = 'cut.pdb'\n" + asItIs + ofAlanine)
	assert.Equal(t, 1, cut.Facts.Mended)
	assert.InDelta(t, whole.Facts.Energy, cut.Facts.Energy, 0.5)
	assert.InDelta(t, 0.6, cut.sim.Start.Inputs[1], 0.1, "minimising must not turn it into D-alanine")

	// Without the box, the waters too have to be back at the peptide's side.
	inVacuum := withWater + "solvent = 'vacuum'\n"
	assert.InDelta(t, f.draft("structure = 'whole.pdb'\n"+inVacuum).Facts.Energy, f.draft("structure = 'cut.pdb'\n"+inVacuum).Facts.Energy, 0.01)

	f.dropBox("cut.pdb")
	f.refuses("structure = 'boxless.pdb'\n"+inVacuum, "molecule.structure: the bond from", "no longer has that box")
}

func TestBoxIsThatOfTheCoordinates(t *testing.T) {
	f := newFolder(t)
	b := f.draft("structure = 'after-npt.pdb'\nsystem = 'ion-pair.xml'")
	assert.InDelta(t, 0.280, b.sim.Start.Inputs[0], 1e-5)
	assert.Contains(t, b.XML, `<A x="2" `, "the engines must have it too")
	assert.Contains(t, b.warnings(), "not the System's, 2.400")

	f.dropBox("after-npt.pdb")
	b = f.draft("structure = 'boxless.pdb'\nsystem = 'ion-pair.xml'")
	assert.InDelta(t, 0.680, b.sim.Start.Inputs[0], 1e-5)
	assert.Contains(t, b.warnings(), "has no box")

	f.format = 1
	assert.InDelta(t, 0.680, f.draft("structure = 'after-npt.pdb'\nsystem = 'ion-pair.xml'").sim.Start.Inputs[0], 1e-5)
}

func TestFramesToStartFromAreMadeWholeAndPutInTheBox(t *testing.T) {
	f := newFolder(t)
	f.python(`import mdtraj as md
cut = md.load("cut.pdb")
for kind in "dcd", "xtc", "trr":
    cut.save("cut." + kind)
cut.atom_slice(range(22)).save("few.dcd")
whole = md.load("whole.pdb")
md.Trajectory(whole.xyz[:, ::-1], whole.top).save("backwards.dcd")
for name, edge in ("near", 2.04), ("far", 2.2):
    frame = md.Trajectory(whole.xyz + 1, whole.top, unitcell_lengths=[[edge] * 3], unitcell_angles=[[90] * 3])
    frame.xyz %= edge
    frame.save(name + ".dcd")`)
	keys := func(start string) string {
		return "structure = 'whole.pdb'\n" + withWater + "solvent = 'explicit'\ncutoff = 0.9\n" + ofAlanine +
			"size = { gyration = 'A:1-3:*' }\nfar = { distance = ['#1', '#24'] }\n" +
			fmt.Sprintf("[states]\nA = 'phi < -2'\nB = 'phi > 1'\n[[samplers]]\nstart = %q", start)
	}
	for _, start := range []string{"cut.dcd", "cut.xtc", "cut.trr", "cut.pdb"} {
		b := f.draft(keys(start))
		require.Len(t, b.Masses, 31, "a structure with the trajectory's atoms gets no more water")
		assert.InDeltaSlice(t, b.sim.Start.Inputs, b.sim.Protocol.Samplers[0].Start[0].Inputs, 0.01, start)
		assert.NotContains(t, b.warnings(), "scaled")
	}

	b := f.draft(keys("near.dcd"))
	frame := b.sim.Protocol.Samplers[0].Start[0]
	assert.InDeltaSlice(t, b.sim.Start.Inputs[:3], frame.Inputs[:3], 1e-3, "the peptide keeps its shape")
	assert.Less(t, frame.Inputs[3], b.sim.Start.Inputs[3]-0.002, "the water comes nearer")
	assert.Contains(t, b.warnings(), "box of 2.040 × 2.040 × 2.040 nm")

	f.refuses(keys("far.dcd"), "samplers.0.start: frame 1 has a box of 2.200 × 2.200 × 2.200 nm, and the system one of 2.000")
	f.refuses(keys("backwards.dcd"), "is broken")
	f.refuses(keys("few.dcd"), "its frames have 22 atoms")
}

func TestAddedWaterEquilibratesAroundTheMoleculeAsItWasGiven(t *testing.T) {
	testkit.Long(t)
	f := newFolder(t)
	keys := "structure = 'alanine.pdb'\n" + withWater + smallBox + "minimize = 20\n"
	fixed := f.build(keys + "pressure = 'none'\n" + ofAlanine)
	require.Less(t, fixed.Density(), 0.9)
	assert.InDelta(t, 1.7, fixed.Box[0][0], 1e-12)
	assert.Contains(t, fixed.warnings(), "too low for water")

	settled := f.build(keys + "settling = 12\n" + ofAlanine)
	// The density of so few waters varies by 2.3%, which makes 1.2% for a mean over 8 ps.
	assert.InDelta(t, 0.99, settled.Density(), 3*0.012)
	assert.InDelta(t, fixed.sim.Start.Inputs[0], settled.sim.Start.Inputs[0], 0.15)
	assert.NotContains(t, settled.XML, "Barostat")
	assert.Equal(t, fixed.Masses, settled.Masses)
	f.run(settled, 20)
}

func TestSystemsOwnBarostatEquilibratesTheBox(t *testing.T) {
	f := newFolder(t)
	f.python(`system = mm.System()
nothing = mm.HarmonicBondForce()
nothing.setUsesPeriodicBoundaryConditions(True)
with open("gas.xyz", "w") as xyz:
    xyz.write('64\nLattice="60 0 0 0 60 0 0 0 60"\n')
    for place in np.ndindex(4, 4, 4):
        system.addParticle(40)
        xyz.write("Ar %g %g %g\n" % tuple(15 * np.array(place)))
system.addForce(nothing)
system.addForce(mm.MonteCarloAnisotropicBarostat([20] * 3, 77, False, False, True))
save(system, "gas.xml")`)
	keys := "structure = 'gas.xyz'\nsystem = 'gas.xml'\nplatform = 'Reference'\n"
	// An ideal gas has ⟨V⟩ = (N + 1)·kT/p, and one sample of it is off by 1/√N.
	ideal := func(bar float64) float64 { return 65 * 300 * 1.380649e-23 / (bar * 1e5) * 1e27 }
	volume := func(b built) float64 { return b.Box[0][0] * b.Box[1][1] * b.Box[2][2] }
	own := f.build(keys + "settling = 100")
	assert.InEpsilon(t, ideal(20), volume(own), 0.03, "at the input's temperature, not the barostat's")
	assert.InDelta(t, 6, own.Box[0][0], 1e-9, "this barostat scales only z")
	assert.NotContains(t, own.XML, "Barostat")
	assert.Equal(t, own.System, f.build(keys+"settling = 100").System, "it must be the same each time")
	assert.InEpsilon(t, ideal(10), volume(f.build(keys+"settling = 100\npressure = 10")), 0.03)
	assert.InDelta(t, 6*6*6, volume(f.build(keys+"pressure = 'none'")), 1e-6)

	_, err := f.try(f.source("structure = 'after-npt.pdb'\nsystem = 'ion-pair.xml'\npressure = 1000"), true)
	assert.ErrorContains(t, err, "molecule.pressure: during equilibration, the box shrinks below twice the cutoff")
	f.refuses("structure = 'alanine.pdb'\n"+protein+"pressure = 1", "molecule.pressure: there is no periodic box")
}
