package systems

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/spex/spex/physics/molecule"
)

func TestCrystalWatersAreNoSolvent(t *testing.T) {
	f := newFolder(t)
	explicit := withWater + "solvent = 'explicit'\ncutoff = 0.5\n"
	b := f.draft("structure = 'whole.pdb'\n" + explicit)
	assert.Greater(t, b.Density(), 0.8)
	assert.Equal(t, b.Facts.Added["water"]+3, b.Facts.Waters)

	// What spex has solvated is a liquid, under any name for its water.
	f.write("liquid.pdb", b.Structure)
	f.edit("liquid.pdb", "renamed.pdb", "HOH", "W3S")
	again := f.draft("structure = 'renamed.pdb'\n" + explicit)
	assert.Empty(t, again.Facts.Added)
	assert.Equal(t, b.Facts.Waters, again.Facts.Waters)
	assert.Equal(t, strings.Count(b.XML, "<Constraint "), strings.Count(again.XML, "<Constraint "), "it is rigid too")
	f.refuses("structure = 'renamed.pdb'\n"+explicit+"salt = 0.1", "molecule.salt: this key has no meaning")

	f.dropBox("liquid.pdb")
	f.refuses("structure = 'boxless.pdb'\n"+explicit, "but no box", "solvate = true")
	f.write("thin.pdb", "CRYST1   60.000   60.000   60.000  90.00  90.00  90.00 P 1           1\n"+f.read("boxless.pdb"))
	f.refuses("structure = 'thin.pdb'\n"+explicit, "at 0.0", "g/ml, so it is not a liquid")
}

func TestWaterIsNeverRunAsVacuumUnasked(t *testing.T) {
	f := newFolder(t)
	f.edit("whole.pdb", "spc.pdb", "HOH", "SPC")
	f.dropBox("whole.pdb")
	for _, name := range []string{"whole.pdb", "spc.pdb", "boxless.pdb"} {
		f.refuses("structure = '"+name+"'\n"+withWater, "molecule.solvent: the structure has water", `say solvent = "explicit"`)
	}
	f.format = 1
	assert.Nil(t, f.draft("structure = 'spc.pdb'\n"+withWater).Box)
}

func TestWaterIsTheForcefields(t *testing.T) {
	f := newFolder(t)
	opc := "structure = 'whole.pdb'\nforcefield = ['amber14/protein.ff14SB.xml', 'amber14/opc.xml']\n" + smallBox
	b := f.draft(opc + "salt = 0.5\nions = ['K+', 'Cl-']")
	assert.Equal(t, "opc", b.Facts.Model)
	assert.Equal(t, map[string]int{"virtual site": 3, "water": b.Facts.Waters - 3, "K+": 1, "Cl-": 1}, b.Facts.Added)
	assert.Len(t, b.Masses, 22+4*b.Facts.Waters+2)
	assert.Equal(t, molecule.Atom{Name: "O", Residue: "HOH", Chain: "B", Number: "2", Element: "O", Place: 26}, b.Atoms[26])

	f.refuses(opc+"water = 'tip3p'", "molecule.water: tip3p has 3 sites, and the force field's water has 4")
	f.refuses(opc+"water = 'tip4pfb'", "molecule.water: the force field's water is opc")
	f.refuses("structure = 'alanine.pdb'\n"+protein+smallBox, "molecule.forcefield: it has no water")
}

func TestImplicitSolvents(t *testing.T) {
	f := newFolder(t)
	want := f.python(`pdb = app.PDBFile("alanine.pdb")
energy(app.ForceField("amber14/protein.ff14SB.xml", "implicit/gbn2.xml").createSystem(pdb.topology, constraints=app.HBonds), pdb.positions)`)
	for _, keys := range []string{
		"forcefield = ['amber14/protein.ff14SB.xml', 'implicit/gbn2.xml']\nsolvent = 'implicit'", protein + "solvent = 'gbn2'",
	} {
		b := f.draft("structure = 'alanine.pdb'\n" + keys)
		assert.InDelta(t, want[0], b.Facts.Energy, 1e-3)
		assert.Equal(t, "implicit", b.Facts.Solvent)
	}
	f.refuses("structure = 'alanine.pdb'\n"+protein+"solvent = 'implicit'", "has no implicit solvent", "obc")
}

func TestHydrogensAreAddedOnRequestAndWeighedAsAsked(t *testing.T) {
	f := newFolder(t)
	f.python(`pdb = app.PDBFile("alanine.pdb")
model = app.Modeller(pdb.topology, pdb.positions)
model.delete([atom for atom in pdb.topology.atoms() if atom.element.symbol == "H"])
app.PDBFile.writeFile(model.topology, model.positions, open("bare.pdb", "w"))`)
	keys := "structure = 'bare.pdb'\n" + protein
	f.refuses(keys, "They have no hydrogens: say add_hydrogens = true")

	keys += "add_hydrogens = true\nhydrogen_mass = 3\n[variables]\nbond = { distance = ['#3', '#4'] }\nnew = { distance = ['2:N', '2:H'] }\n"
	b := f.draft(keys)
	assert.Equal(t, map[string]int{"hydrogen": 12}, b.Facts.Added)
	plain := f.draft("structure = 'alanine.pdb'\n" + protein + "[variables]\nbond = { distance = ['1:O', '2:N'] }")
	assert.InDeltaSlice(t, []float64{plain.sim.Start.Inputs[0], 0.101}, b.sim.Start.Inputs, 0.005, "places count the file's atoms")
	assert.Equal(t, b.System, f.draft(keys).System)
	assert.InDelta(t, 3, slices.Min(b.Masses), 1e-12)
	assert.InDelta(t, floats.Sum(plain.Masses), floats.Sum(b.Masses), 1e-9)
}

// Forces from sites that had not followed their atoms heated TIP4P water by 28 K at a friction of 1/ps.
func TestVirtualSitesConserveEnergy(t *testing.T) {
	f := newFolder(t)
	keys := "structure = 'alanine.pdb'\nforcefield = ['amber14/protein.ff14SB.xml', 'amber14/tip4pew.xml']\nwater = 'tip4pew'\n" + smallBox + "minimize = 20\n"
	gain := func(b built) float64 {
		b.Friction = 0
		ends := f.run(b, 50, 500)
		f.write("system.xml", b.XML)
		totals := make([]float64, len(ends))
		for i, end := range ends {
			f.write("positions", strings.Trim(fmt.Sprint(end.End.Atoms), "[]"))
			totals[i] = f.python(`energy(mm.XmlSerializer.deserialize(open("system.xml").read()), np.loadtxt("positions").reshape(-1, 3))`)[0]
			for k, v := range end.Velocities {
				totals[i] += b.Masses[k/3] * v * v / 2
			}
		}
		return totals[1] - totals[0]
	}
	now := gain(f.build(keys + "pressure = 'none'"))
	f.format = 1
	before := gain(f.build(keys))
	t.Logf("in 1 ps the energy gains %.1f kJ/mol, and in a folder of format 1 %.1f", now, before)
	assert.Less(t, math.Abs(now), 10.0)
	require.Greater(t, before, 30.0, "a folder of format 1 keeps its integrator")
}
