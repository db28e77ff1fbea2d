package systems

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spex/spex/internal/input"
	"github.com/spex/spex/internal/testkit"
)

const butane = "structure = 'butane.gro'\ntopology = 'butane.top'\n"

func TestGromacsTopology(t *testing.T) {
	f := newFolder(t)
	want := f.python(`positions = np.array(app.GromacsGroFile("butane.gro").positions._value)
positions[2:, 0] += 3
types = open("united.ff/types.itp").read()
open("united.ff/types.itp", "w").write(types.replace(" 0 A", " 0.0 A"))  # as OpenMM needs it
energy(app.GromacsTopFile("butane.top").createSystem(), positions)
open("united.ff/types.itp", "w").write(types)`)
	b := f.draft(butane + "[variables]\nturn = { torsion = ['1:C1', '1:C2', '1:C3', 'BUT:C4'] }")
	assert.InDelta(t, want[0], b.Facts.Energy, 1e-3)
	assert.InDelta(t, math.Atan2(0.122, 0.070), b.sim.Start.Inputs[0], 1e-4)
	assert.Nil(t, b.Box)
	assert.NotNil(t, f.draft(butane+"solvent = 'explicit'").Box)
	f.refuses(butane+"cutoff = 1.6", "molecule.cutoff", "it may be 1.5 at most")

	f.edit("butane.top", "butane.top", "; United", "#define POSRES\n;")
	f.refuses(butane, `molecule.topology: butane.top, line 27: it includes "posre.itp", which is not found`)
	f.write("posre.itp", "[ position_restraints ]\n1 1 1000 1000 1000")
	f.refuses(butane, "posre.itp, line 2, [ position_restraints ]: it needs reference coordinates")
}

func TestGromacsLibraryIsKeptWithTheRun(t *testing.T) {
	f := &folder{T: t, dir: t.TempDir()}
	for _, name := range []string{"butane.top", "butane.gro"} {
		content, err := os.ReadFile(filepath.Join("testdata", name))
		require.NoError(t, err)
		f.write(name, string(content))
	}
	t.Setenv("GMXLIB", "testdata")
	source := f.source(butane)
	sim, err := input.Load(source)
	require.NoError(t, err)
	require.Contains(t, string(sim.Molecule.Recipe.Topology.Content), "CH2 6 14.027")

	t.Setenv("GMXLIB", "")
	kept, err := input.Load(source.Holding(sim.Files))
	require.NoError(t, err)
	assert.Equal(t, sim.Molecule.Recipe, kept.Molecule.Recipe)
	assert.Equal(t, sim.Files, kept.Files)
}

func TestEachFormatOfCoordinatesGivesTheSameMolecule(t *testing.T) {
	f := newFolder(t)
	want := f.python(`import mdtraj as md
pdb = app.PDBFile("alanine.pdb")
system = app.ForceField("amber14/protein.ff14SB.xml").createSystem(pdb.topology, constraints=app.HBonds)
energy(system, pdb.positions), save(system, "system.xml")
app.PDBxFile.writeFile(pdb.topology, pdb.positions, open("alanine.cif", "w"))
frame = md.load("alanine.pdb")
frame.save("alanine.gro", precision=5), frame.save("alanine.rst7"), frame.save("alanine.ncrst")
rows = [(atom, *position) for atom, position in zip(pdb.topology.atoms(), 10 * frame.xyz[0])]
open("alanine.xyz", "w").write("22\n\n" + "".join(f"{a.element.symbol} {x} {y} {z}\n" for a, x, y, z in rows))
open("alanine.crd", "w").write("* alanine\n*\n   22\n" + "".join(
    f"{a.index + 1:5}{a.residue.index + 1:5} {a.residue.name:4} {a.name:4}{x:10.5f}{y:10.5f}{z:10.5f} PEP  {a.residue.id:4}   0.00000\n"
    for a, x, y, z in rows))`)
	for _, name := range []string{"alanine.cif", "alanine.gro", "alanine.crd"} {
		b := f.draft(fmt.Sprintf("structure = %q\n%s%s", name, protein, ofAlanine))
		assert.InDelta(t, want[0], b.Facts.Energy, 0.01, name)
		assert.InDelta(t, 0.596, b.sim.Start.Inputs[1], 1e-3, name)
	}
	for _, name := range []string{"alanine.xyz", "alanine.rst7", "alanine.ncrst"} {
		b := f.draft(fmt.Sprintf("structure = %q\nsystem = 'system.xml'\n[variables]\noff = { rmsd = '#1-22', reference = 'alanine.xyz' }", name))
		assert.InDelta(t, want[0], b.Facts.Energy, 0.01, name)
		assert.InDelta(t, 0, b.sim.Start.Inputs[0], 2e-3, name)
	}
	f.refuses("structure = 'alanine.rst7'\n"+protein, "they need their prmtop")
}

func TestLatticeOfAnXYZFileMayLieAnyWay(t *testing.T) {
	f := newFolder(t)
	// Water across the edge of a left-handed lattice whose first vector is along y, and another in its middle.
	f.write("water.xyz", `6
Lattice="0 20 0 22 0 0 0 0 24" Properties=species:S:1:pos:R:3
O 5 19.7 5
H 5 0.6572 5
H 5.9266 19.46 5
O 5 2.7 5
H 5 3.6572 5
H 5 2.46 5.9266
`)
	b := f.draft(`structure = 'water.xyz'
forcefield = ['tip3p.xml']
solvent = 'explicit'
solvate = false
cutoff = 0.9
[variables]
d = { distance = ['1:O1', '2:O1'] }
turn = { torsion = ['#3', '#1', '#4', '#6'] }`)
	assert.InDeltaSlice(t, []float64{2.2, 2, 2.4}, []float64{b.Box[0][0], b.Box[1][1], b.Box[2][2]}, 1e-9)
	assert.InDeltaSlice(t, []float64{0.3, -math.Pi / 2}, b.sim.Start.Inputs, 1e-3)
	assert.Equal(t, 2, b.Facts.Waters)
	assert.Equal(t, 1, b.Facts.Mended)
}

// withRealFiles adds files from other projects, which are not part of this one.
func withRealFiles(t *testing.T) *folder {
	dir := testkit.MoleculeData(t)
	f := newFolder(t)
	require.NoError(t, os.CopyFS(f.dir, os.DirFS(dir)))
	return f
}

func TestRealSetUpsHaveTheEnergyThatOpenMMGivesThem(t *testing.T) {
	f := withRealFiles(t)
	want := f.python(`def amber(name, **options):
    coordinates = app.AmberInpcrdFile(name + ".inpcrd")
    prmtop = app.AmberPrmtopFile(name + ".prmtop", periodicBoxVectors=coordinates.boxVectors)
    energy(prmtop.createSystem(constraints=app.HBonds, **options), coordinates.positions)
amber("alanine-dipeptide-explicit", nonbondedMethod=app.PME, nonbondedCutoff=0.9 * nm, switchDistance=0.8 * nm)
amber("alanine-dipeptide-implicit", implicitSolvent=app.OBC2)
amber("cb7-b2")
energy(app.GromacsTopFile("apgr.nonbfix.pairs.comb2.top").createSystem(constraints=app.HBonds), app.GromacsGroFile("apgr.gro").positions)
# The PDB file has C, OT1 and OT2 first in the last residue, and the psf has them last.
positions = np.array(app.PDBFile("ala_ala_ala.pdb").positions._value)[[*range(22), *range(25, 33), 22, 23, 24]]
parameters = app.CharmmParameterSet("charmm22.rtf", "charmm22.par")
energy(app.CharmmPsfFile("ala_ala_ala.psf").createSystem(parameters, constraints=app.HBonds, implicitSolvent=app.GBn2), positions)
pdb = app.PDBFile("AD_initial_frame.pdb")
energy(app.ForceField("amber96.xml", "tip3p.xml").createSystem(pdb.topology, app.PME, 0.9 * nm, app.HBonds), pdb.positions)`)
	amber := func(name string) string {
		return fmt.Sprintf("structure = '%s.inpcrd'\ntopology = '%[1]s.prmtop'\n", name)
	}
	for i, c := range []struct {
		keys           string
		charge, waters int
	}{
		{amber("alanine-dipeptide-explicit") + "cutoff = 0.9\nswitch_distance = 0.8\nminimize = 2\n[variables]\nd = { distance = ['1:HH31', '4:O'] }", 0, 749},
		{amber("alanine-dipeptide-implicit") + "solvent = 'obc'", 0, 0},
		{amber("cb7-b2") + "minimize = 20", 0, 0},
		{"structure = 'apgr.gro'\ntopology = 'apgr.nonbfix.pairs.comb2.top'\nminimize = 20", 1, 0},
		{"structure = 'ala_ala_ala.pdb'\ntopology = 'ala_ala_ala.psf'\nforcefield = ['charmm22.rtf', 'charmm22.par']\nsolvent = 'gbn2'\nminimize = 20", 0, 0},
		{"structure = 'AD_initial_frame.pdb'\nforcefield = ['amber96.xml', 'tip3p.xml']\nsolvent = 'explicit'\ncutoff = 0.9\nminimize = 0", 0, 543},
	} {
		b := f.build(c.keys)
		assert.InEpsilon(t, want[i], b.Facts.Energy, 1e-6, c.keys)
		assert.InDelta(t, c.charge, *b.Facts.Charge, 0.01, c.keys)
		assert.Equal(t, c.waters, b.Facts.Waters, c.keys)
		f.run(b, 20)
	}
}

func TestRealStructuresAreCompletedOrRefusedWithTheirCause(t *testing.T) {
	f := withRealFiles(t)
	const amber = "forcefield = ['amber14-all.xml', 'amber14/tip3p.xml']\nsolvent = 'obc'\n"
	f.refuses("structure = '4c64_no_mg.pdb'\n"+amber, "at DC 1, DG 2", "add_hydrogens = true")
	dna := f.draft("structure = '4c64_no_mg.pdb'\nadd_hydrogens = true\n" + amber)
	assert.InDelta(t, -22, *dna.Facts.Charge, 0.01)
	assert.Equal(t, 131, dna.Facts.Waters)

	f.refuses("structure = '6mvz.cif'\nadd_hydrogens = true\n"+amber, "at MLE 1001, MLE 1003, TFA 2001", "list an XML file that has it")
	f.refuses("structure = 'altlocs.pdb'\n"+amber, "at ILE 25.", "each chain its ends")
	f.refuses("structure = 'nacl-water.pdb'\n"+amber, "at NA 8, CL 28", "2 H atoms too many")
	f.refuses("structure = 'cb7-b2.inpcrd'\ntopology = 'alanine-dipeptide-implicit.prmtop'", "it has 22 atoms, and the structure 156")
	f.refuses("structure = 'cb7-b2.inpcrd'\ntopology = 'cb7-b2.prmtop'\nsolvent = 'explicit'", "spex adds no water to a topology")
}
