package systems

import (
	"fmt"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spex/spex/internal/testkit"
	"github.com/spex/spex/physics/dynamics"
	"github.com/spex/spex/physics/forcefield"
)

const emt = "calculator = 'ase.calculators.emt:EMT'\nminimize = 0\n"

// An adatom on a slab, which ASE writes with the same positions or lattice in several ways.
func TestAnXYZFileHasTheEnergyAndTheAxesThatASEGivesIt(t *testing.T) {
	f := newFolder(t)
	names := []string{"left", "permuted", "turned", "tilted", "open", "thin"}
	want := f.python(`from ase.build import fcc111, add_adsorbate
from ase.calculators.emt import EMT
def slab(vacuum=8, pbc=True):
    atoms = fcc111("Pt", (3, 3, 2), vacuum=vacuum)
    add_adsorbate(atoms, "Cu", 2.0, "fcc")
    atoms.pbc, atoms.info = pbc, {}
    return atoms
left, permuted, turned, tilted = slab(), slab(), slab(), slab()
left.cell, permuted.cell = left.cell[[1, 0, 2]], permuted.cell[[2, 0, 1]]
turned.rotate(17, "z", rotate_cell=True), tilted.rotate(50, (1, 2, 3), rotate_cell=True)
all = dict(left=left, permuted=permuted, turned=turned, tilted=tilted, open=slab(None, [1, 1, 0]), thin=slab(0.5, [1, 1, 0]))
for name, atoms in all.items():
    atoms.write(name + ".xyz")
    atoms.calc = EMT()
    print(atoms.get_potential_energy() * 96.48533212, *atoms.get_distance(9, 18, mic=True, vector=True) / 10)`)
	const variables = `[variables]
x = { distance = ['#10', '#19'], component = 'x' }
y = { distance = ['#10', '#19'], component = 'y' }
z = { distance = ['#10', '#19'], component = 'z' }`
	for i, name := range names {
		b := f.draft(fmt.Sprintf("structure = '%s.xyz'\n%s%s", name, emt, variables))
		assert.InDelta(t, want[4*i], b.Facts.Energy, 1e-3, name)
		assert.InDeltaSlice(t, want[4*i+1:][:3], b.sim.Start.Inputs, 1e-6, name)
		assert.Empty(t, b.warnings(), name)
		if name == "left" || name == "permuted" {
			assert.InDeltaSlice(t, []float32{0, 0.160033, 0.8}, b.Positions[:3], 1e-6, "%s needs no rotation", name)
		}
	}
	f.format = 2
	assert.InDelta(t, -0.2, f.draft("structure = 'left.xyz'\n" + emt + variables).sim.Start.Inputs[2], 1e-6, "as the folder began")
}

// A restraint along the file's z pulls two atoms together along that axis, whichever way the system has been rotated.
func TestARestraintActsAlongTheAxisOfTheXYZFile(t *testing.T) {
	f := newFolder(t)
	f.write("pair.xyz", "2\nLattice=\"20 10 -20 -10 -20 -20 -20 20 -10\"\nAr 0 0 0\nAr 3 4 5\n")
	f.python(`system = mm.System()
system.addParticle(40), system.addParticle(40)
system.addForce(mm.HarmonicBondForce())
save(system, "free.xml")`)
	const rest = `restraint = '400*z'
minimize = 0
[variables]
x = { distance = ['#1', '#2'], component = 'x' }
y = { distance = ['#1', '#2'], component = 'y' }
z = { distance = ['#1', '#2'], component = 'z' }`
	const steps = 50
	pull := func(b built, engine dynamics.Engine) {
		defer func() { assert.NoError(t, engine.Close()) }()
		require.NotNil(t, b.Lattice.Direction(2))
		segment := &dynamics.Segment{Start: b.sim.Start, Heat: -1, Steps: steps}
		engine.Start(segment)
		for done := []*dynamics.Segment(nil); len(done) == 0; {
			var err error
			done, err = engine.Advance()
			require.NoError(t, err)
		}
		want := []float64{0.3, 0.4, 0.5 - 400/b.Masses[0]*steps*0.002*steps*0.002}
		assert.InDeltaSlice(t, want, segment.Result.End.Inputs, 1e-5)
	}
	for _, forces := range []string{"system = 'free.xml'", "calculator = 'ase.calculators.lj:LennardJones'\narguments = { epsilon = 0 }"} {
		source := f.source("structure = 'pair.xyz'\n" + forces + "\n" + rest)
		source.Overrides = []string{"dynamics.friction=1e-9"}
		b, err := f.try(source, false)
		require.NoError(t, err)
		pull(b, b.NewEngine(testkit.Python(t), 0, func(trouble string) { t.Error(trouble) }))
		if b.Box == nil {
			inLanes := forcefield.Molecule{
				System: b.System, Measures: b.Measures, Restraint: b.Restraint, KT: b.KT, Timestep: b.Timestep, Friction: b.Friction, Stride: b.Stride,
			}
			program, err := inLanes.Compile()
			require.NoError(t, err)
			pull(b, program.NewEngine(false))
		}
	}
}

func TestXYZFilesAsProgramsWriteThem(t *testing.T) {
	f := newFolder(t)
	const atoms = "Cu 0 0 0\nCu 0 0 7.5\n"
	for name, content := range map[string]string{
		"brackets": "2\nLattice=[[10, 0, 0], [0, 10, 0], [0, 0, 10]] pbc=[T, T, T]\n" + atoms,
		"columns":  "2\nProperties=id:I:1:pos:R:3:species:S:1 lattice = '10 0 0 0 10 0 0 0 10'\n1 0 0 0 Cu\n2 0 0 0.75D1 Cu\n",
		"no box":   "2 atoms\nLattice=\"3 0 0 0 3 0 0 0 3\" pbc=\"False False False\"\n29 0 0 0\n29 0 0 −2.5\n",
	} {
		f.write("dimer.xyz", content)
		assert.InDelta(t, 0.25, f.draft("structure = 'dimer.xyz'\n" + emt).sim.Start.Inputs[0], 1e-6, name)
	}
}

func TestAMistakeInCoordinatesIsNamedWithItsLine(t *testing.T) {
	f := newFolder(t)
	gro := strings.SplitAfter(f.read("butane.gro"), "\n")
	const crd, rst7 = "* title\n*\n 2\n 1 1 ALA N 0.1 0.2 0.3 A 1 0.0\n", "title\n    3\n   1.0000000   2.0000000   3.0000000   1.0000000   2.0000000   4.0000000\n"
	for _, c := range [][3]string{
		{"tabs.gro", "chain\n1\n\t1PEN\tC1\t1\t2.000\t2.000\t2.000\n\t8.0\t8.0\t8.0\n", "line 3: \"1PEN C1 1 2.000 2.000 2.000\" should be the first atom, but it has tabs"},
		{"cut.gro", strings.Join(gro[:4], ""), "line 4: the file ends here, but needs 7 lines"},
		{"count.gro", gro[0] + "3\n" + strings.Join(gro[2:], ""), "line 6: after the 3 atoms that line 2 counts comes the box"},
		{"untitled.gro", strings.Join(gro[1:], ""), "line 2: this line must give the number of atoms"},
		{"more.xyz", "1\n\nO 0 0 0\nH 0 0 1\n", "line 4: this is a further atom, but line 1 counts only 1"},
		{"comma.xyz", "2\n\nO 0 0 0\nH 0 0 0,96\n", `line 4: z is "0,96", which is not a finite number; write a decimal comma as a point`},
		{"flat.xyz", "1\nLattice=\"5 0 0 10 0 0 0 0 5\"\nO 0 0 0\n", "line 2: the periodic vectors of its Lattice depend on each other"},
		{"short.xyz", "1\nLattice=\"5 5 5\"\nO 0 0 0\n", "line 2: its Lattice needs nine numbers"},
		{"cut.crd", crd + " 2 1 ALA CA 0.1", "line 5: an atom needs two counts"},
		{"title.cor", "* title\n*\n", "line 3: this line must give the number of atoms, but the file ends before it"},
		{"stars.rst7", rst7 + "   1.0000000************   5.0000000\n", "line 4: the number in columns 13 to 24 is \"************\", which is not a finite number; it has overflowed"},
		{"cut.cif", "data_x\nloop_\n_atom_site.id\n_atom_site.Cartn_x\n1", "it may be cut short, lack a section, or have a line that does not follow the format"},
	} {
		f.write(c[0], c[1])
		f.refuses(fmt.Sprintf("structure = %q\ntopology = 'butane.top'", c[0]), "molecule.structure: "+c[0], c[2])
	}
}

func TestADamagedFileOfForcesIsNotLeftToPythonsWording(t *testing.T) {
	f := newFolder(t)
	const causes = "it may be cut short, lack a section, or have a line that does not follow the format"
	f.write("cut.psf", f.read("charmm/lig.psf")[:300])
	f.refuses("topology = 'cut.psf'\nstructure = 'charmm/lig.crd'\nforcefield = 'charmm/toppar/lig.str'", "cut.psf", causes)
	f.write("bare.xml", `<ForceField><AtomTypes><Type name="a"/></AtomTypes></ForceField>`)
	f.refuses("structure = 'alanine.pdb'\nforcefield = 'bare.xml'", causes, "'class'")
	f.write("cut.prmtop", "%FLAG POINTERS\n%FORMAT(10I8)\n      22\n")
	f.refuses("structure = 'alanine.pdb'\ntopology = 'cut.prmtop'", "molecule.topology: cut.prmtop: it has no section CHARGE")
}

func TestAFileOfSeveralFramesBringsAWarning(t *testing.T) {
	f := newFolder(t)
	const warning = " frames, and only the first is read"
	f.write("three.xyz", "2\n\nCu 0 0 0\nCu 0 0 2.5\n"+strings.Repeat("2\n7\nCu 0 0 0\nCu 0 0 3\n", 2))
	b := f.draft("structure = 'three.xyz'\n" + emt)
	assert.InDelta(t, 0.25, b.sim.Start.Inputs[0], 1e-6)
	assert.Contains(t, b.warnings(), "three.xyz has 3"+warning)

	f.write("two.gro", strings.Repeat(f.read("butane.gro"), 2))
	assert.Contains(t, f.draft(butane+"[variables]\nr = { rmsd = '#1-4', reference = 'two.gro' }").warnings(), "two.gro has 2"+warning)

	f.write("two.pdb", strings.Repeat(f.read("alanine.pdb")+"\nEND\n", 2))
	assert.Contains(t, f.draft("structure = 'two.pdb'\n"+protein).warnings(), "two.pdb has 2"+warning)
}

func TestAHugeStartingEnergyBringsAWarningThatNamesTheAtoms(t *testing.T) {
	f := newFolder(t)
	assert.Empty(t, f.draft("structure = 'alanine.pdb'\n"+protein).warnings())
	f.python(`pdb = app.PDBFile("alanine.pdb")
model = app.Modeller(pdb.topology, pdb.positions)
water = app.Topology()
residue = water.addResidue("HOH", water.addChain())
o, h1, h2 = (water.addAtom(name, app.Element.getBySymbol(name[0]), residue) for name in ("O", "H1", "H2"))
water.addBond(o, h1), water.addBond(o, h2)
at = pdb.positions[1]._value + mm.Vec3(0, 0, 0.06)
model.add(water, [at, at + mm.Vec3(0, 0, 0.0957), at + mm.Vec3(0.0927, 0, -0.024)] * nm)
app.PDBFile.writeFile(model.topology, model.positions, open("clash.pdb", "w"))`)
	warnings := f.draft("structure = 'clash.pdb'\nsolvent = 'vacuum'\n" + withWater).warnings()
	for _, part := range []string{"the starting energy is ", "of ACE 1 (#2)", "O of HOH 1 (#23)", "which is 0.060 nm from"} {
		assert.Contains(t, warnings, part)
	}
	f.write("nanometres.xyz", "2\n\nCu 0 0 0\nCu 0 0 0.25\n")
	assert.Contains(t, f.draft("structure = 'nanometres.xyz'\n"+emt).warnings(), "which is 0.025 nm from")
}

func TestAStreamFileMayOnlyNameOthers(t *testing.T) {
	f := newFolder(t)
	const ligand = "topology = 'charmm/lig.psf'\nstructure = 'charmm/lig.crd'\nforcefield = "
	want := f.python(`psf, parameters = app.CharmmPsfFile("charmm/lig.psf"), app.CharmmParameterSet("charmm/toppar/lig.str")
energy(psf.createSystem(parameters), app.CharmmCrdFile("charmm/lig.crd").positions)`)
	require.Greater(t, math.Abs(want[0]), 0.1)
	f.write("openmm/toppar.str", "! as for OpenMM\n../charmm/toppar/lig.str\n\n../charmm/toppar/tip216.crd\n")
	f.write("charmm/toppar.str", "* as for CHARMM\n*\n\n! stream toppar/unused.str\nstream toppar/lig.str\n")
	stream := f.read("charmm/toppar/lig.str")
	_, rtf, _ := strings.Cut(stream, "read rtf card append\n")
	rtf, prm, _ := strings.Cut(rtf, "read param card flex append\n")
	f.write("parts/lig.rtf", rtf)
	f.write("parts/lig.prm", prm)
	f.write("parts.str", "open read card unit 10 name parts/lig.rtf\nread rtf card unit 10\nread para card flex name \"parts/lig.prm\"\n")
	for _, list := range []string{"['openmm/toppar.str']", "['charmm/toppar.str', 'charmm/toppar/lig.str']", "['parts.str']"} {
		assert.InDelta(t, want[0], f.draft(ligand+list).Facts.Energy, 1e-3, list)
	}

	source := f.source(ligand + "['openmm/toppar.str']")
	kept := source.Holding(f.draft(ligand + "['openmm/toppar.str']").sim.Files)
	require.NoError(t, os.RemoveAll(f.dir+"/charmm/toppar"))
	_, err := f.try(kept, false)
	require.NoError(t, err, "the run folder keeps the files that were named")
	f.refuses(ligand+"['openmm/toppar.str']", "line 2 of openmm/toppar.str names ../charmm/toppar/lig.str, which is neither beside")
}
