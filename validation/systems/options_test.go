package systems

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

const alaninePSF = "structure = 'ala_ala_ala.pdb'\ntopology = 'ala_ala_ala.psf'\nforcefield = ['charmm22.rtf', 'charmm22.par']\n"

func TestSurfaceTermOfEachKindOfFiles(t *testing.T) {
	f := withRealFiles(t)
	// Each pair is the energy with OpenMM's own option for the surface term, and without.
	want := f.python(`positions = np.array(app.PDBFile("ala_ala_ala.pdb").positions._value)[[*range(22), *range(25, 33), 22, 23, 24]]
parameters = app.CharmmParameterSet("charmm22.rtf", "charmm22.par")
prmtop, inpcrd = app.AmberPrmtopFile("alanine-dipeptide-implicit.prmtop"), app.AmberInpcrdFile("alanine-dipeptide-implicit.inpcrd")
pdb = app.PDBFile("alanine.pdb")
for area in "ACE", None:
    options = dict(constraints=app.HBonds, sasaMethod=area)
    energy(app.CharmmPsfFile("ala_ala_ala.psf").createSystem(parameters, implicitSolvent=app.OBC2, **options), positions)
    energy(prmtop.createSystem(implicitSolvent=app.OBC2, **options), inpcrd.positions)
    energy(app.ForceField("amber14/protein.ff14SB.xml", "implicit/gbn2.xml").createSystem(pdb.topology, **options), pdb.positions)`)
	for i, keys := range []string{
		alaninePSF + "solvent = 'obc'\nsurface_term = true",
		"structure = 'alanine-dipeptide-implicit.inpcrd'\ntopology = 'alanine-dipeptide-implicit.prmtop'\nsolvent = 'obc'\nsurface_term = true",
		protein + "structure = 'alanine.pdb'\nsolvent = 'gbn2'\nsurface_term = true",
	} {
		assert.Greater(t, want[i]-want[i+3], 10.0)
		assert.InDelta(t, want[i], f.draft(keys).Facts.Energy, 0.01, keys)
		assert.InDelta(t, want[i+3], f.draft(strings.Replace(keys, "true", "false", 1)).Facts.Energy, 0.01, keys)
	}
}

func TestOptionsThatWouldHaveNoEffectAreRefused(t *testing.T) {
	f := newFolder(t)
	f.refuses(butane+"surface_term = false", "molecule.surface_term", "without an implicit solvent")
	f.refuses(butane+"switch = 'force'", "molecule.switch", "without switch_distance")
	f.refuses(butane+"solvent = 'obc'\ndispersion_correction = true", "molecule.dispersion_correction", `without solvent = "explicit"`)
}

// The energy is minus the integral of the switched force, from the cutoff inwards.
func TestForceSwitchOfAForcefieldEndsTheForceSmoothly(t *testing.T) {
	const sigma, start, cutoff, distance = 0.34, 0.3, 0.6, 0.38
	force := func(r float64) float64 { return 24 * (2*math.Pow(sigma/r, 12) - math.Pow(sigma/r, 6)) / r }
	// a·t² + b·t³ cancels the force and its slope at the cutoff.
	width, slope := cutoff-start, (force(cutoff+1e-6)-force(cutoff-1e-6))/2e-6
	a, b := (slope*width-3*force(cutoff))/(width*width), (2*force(cutoff)-slope*width)/(width*width*width)
	want := 0.0
	const slices = 10000
	for i := range slices {
		r := distance + (float64(i)+0.5)*(cutoff-distance)/slices
		want += (force(r) + (a+b*(r-start))*(r-start)*(r-start)) * (cutoff - distance) / slices
	}

	f := newFolder(t)
	f.write("boxed.pdb", "CRYST1   30.000   30.000   30.000  90.00  90.00  90.00 P 1           1\n"+f.read("argon.pdb"))
	f.edit("argon.xml", "tabulated.xml", `epsilon="1"`, `epsilon="0"`,
		"</ForceField>", `<LennardJonesForce lj14scale="1"><Atom type="ar" sigma="0.34" epsilon="1"/></LennardJonesForce></ForceField>`)
	for _, file := range []string{"argon.xml", "tabulated.xml"} {
		b := f.draft(fmt.Sprintf("structure = 'boxed.pdb'\nforcefield = ['%s']\nsolvent = 'explicit'\nsolvate = false\n"+
			"cutoff = %g\nswitch_distance = %g\nswitch = 'force'", file, cutoff, start))
		assert.InDelta(t, want, b.Facts.Energy, 1e-5, file)
	}
}

func TestWaterOfAPrmtopIsRigidUnderAnyName(t *testing.T) {
	f := withRealFiles(t)
	const keys = "structure = 'alanine-dipeptide-explicit.inpcrd'\ncutoff = 0.7\nconstraints = 'none'\ntopology = "
	f.edit("alanine-dipeptide-explicit.prmtop", "sol.prmtop", "WAT ", "SOL ")
	usual, renamed := f.draft(keys+"'alanine-dipeptide-explicit.prmtop'"), f.draft(keys+"'sol.prmtop'")
	assert.Equal(t, 3*749, strings.Count(renamed.XML, "<Constraint "))
	assert.Equal(t, usual.XML, renamed.XML)
}

func TestWaterOfAPSFIsRigidUnderAnyNameAndWithoutABondBetweenItsHydrogens(t *testing.T) {
	f := withRealFiles(t)
	f.write("water.psf", `PSF

       1 !NTITLE
 REMARKS one water

       3 !NATOM
       1 W    1    AQUA OH2  OT    -0.834000       15.9994           0
       2 W    1    AQUA H1   HT     0.417000        1.0080           0
       3 W    1    AQUA H2   HT     0.417000        1.0080           0

       2 !NBOND
       1       2       1       3

       1 !NTHETA
       2       1       3

       0 !NPHI

       0 !NIMPHI

       0 !NDON

       0 !NACC

       0 !NNB

`)
	f.write("water.xyz", "3\n\nO 0 0 0\nH 1 0 0\nH 0 1 0\n")
	b := f.draft("structure = 'water.xyz'\ntopology = 'water.psf'\nforcefield = ['charmm22.rtf', 'charmm22.par']\nsolvent = 'vacuum'\n" +
		"constraints = 'none'\n[variables]\nbend = { angle = ['#2', '#1', '#3'] }\nbond = { distance = ['#1', '#2'] }")
	assert.Zero(t, b.Facts.Energy)
	assert.ElementsMatch(t, []string{"1.824", "0.096"}, []string{fmt.Sprintf("%.3f", b.sim.Start.Inputs[0]), fmt.Sprintf("%.3f", b.sim.Start.Inputs[1])})
}

// For N like atoms the correction is 8πN²ε/V · (σ¹²/9r⁹ − σ⁶/3r³) at the cutoff r.
func TestDispersionCorrectionOfAForcefield(t *testing.T) {
	f := newFolder(t)
	f.write("boxed.pdb", "CRYST1   30.000   30.000   30.000  90.00  90.00  90.00 P 1           1\n"+f.read("argon.pdb"))
	const keys = "structure = 'boxed.pdb'\nforcefield = ['argon.xml']\nsolvent = 'explicit'\nsolvate = false\ncutoff = 0.6\nplatform = 'Reference'\n"
	want := 8 * math.Pi * 4 / 27 * (math.Pow(0.34, 12)/(9*math.Pow(0.6, 9)) - math.Pow(0.34, 6)/(3*0.6*0.6*0.6))
	assert.InEpsilon(t, want, f.draft(keys).Facts.Energy-f.draft(keys+"dispersion_correction = false").Facts.Energy, 1e-6)
}
