package systems

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func inVacuum(structure, top string) string {
	return fmt.Sprintf("structure = '%s'\ntopology = '%s'\nsolvent = 'vacuum'\nconstraints = 'none'\n", structure, top)
}

// writeCoil writes coil.gro, an irregular helix of so many atoms. It winds through a face of its box, which cuts it.
func (f *folder) writeCoil(atoms int, edge float64) {
	gro := fmt.Sprintf("coil\n%d\n", atoms)
	for i := range atoms {
		turn := 1.3*float64(i) + 0.25*math.Sin(2.1*float64(i))
		x, y, z := 1+0.11*math.Cos(turn), 1+0.12*math.Sin(turn), 0.085*float64(i)+0.02*math.Cos(3*turn)
		if edge < vacuumEdge {
			z = math.Mod(z+edge-0.2, edge)
		}
		gro += fmt.Sprintf("%5d%-5s%5s%5d%8.3f%8.3f%8.3f\n", 1, "MOL", fmt.Sprint("A", i+1), i+1, x, y, z)
	}
	f.write("coil.gro", gro+fmt.Sprintln(edge, edge, edge))
}

func TestPairsExclusionsAndDefinesAreThoseOfGromacs(t *testing.T) {
	for top, structure := range map[string]string{
		"control": "pentane", "nopairs": "pentane", "nrexcl1": "pentane", "nrexcl2": "pentane", "hyphen": "pentane", "martini": "pentane",
		"repeated-rule1": "butane", "repeated-rule3": "butane", "flexible": "butane", "unpaired": "butane",
	} {
		t.Run(top, func(t *testing.T) {
			f := newGromacsFolder(t)
			b := f.draft(inVacuum(structure+".gro", top+".top"))
			f.simdEngineAgrees(b, f.agreesWithGromacs(b, top+".top", vacuumMDP), "")
		})
	}
}

func TestEachDirectiveHasTheEnergyAndForcesOfGromacs(t *testing.T) {
	for top, c := range map[string]struct {
		atoms    int
		declines string
	}{
		"functions.top": {12, "it has a CustomBondForce with the energy"}, "types.top": {12, "it has a CustomBondForce with the energy"},
		"sites.top": {18, "it has virtual sites"}, "between.top": {12, "it has a CustomBondForce with the energy"}, "simd.top": {12, ""},
	} {
		t.Run(top, func(t *testing.T) {
			f := newGromacsFolder(t)
			f.writeCoil(c.atoms, vacuumEdge)
			b := f.build(inVacuum("coil.gro", top) + "minimize = 0\n")
			f.simdEngineAgrees(b, f.agreesWithGromacs(b, top, vacuumMDP), c.declines)
			b.Timestep = 1e-4
			f.run(b, 5)
		})
	}
}

func TestTermsBetweenMoleculesTakeTheNearestImage(t *testing.T) {
	f := newGromacsFolder(t)
	f.writeCoil(12, 2)
	// These are too long to count as bonds, across which spex would make the molecules whole.
	f.edit("between.top", "between.top", "2 5 6 0.3 500", "2 5 10 0 0.1 1 500", "6 7 6 0.2 800", "1 12 6 0.2 80")
	b := f.draft("structure = 'coil.gro'\ntopology = 'between.top'\ncutoff = 0.9\ndispersion_correction = false")
	f.agreesWithGromacs(b, "between.top", periodicMDP+"vdw-modifier = none")
}

// writeVillin writes the peptide GMTRSAFANLPLW of the villin headpiece that comes with OpenMM, as villin.pdb.
func (f *folder) writeVillin() {
	f.python(`lines = [l for l in open(app.__path__[0] + "/data/test.pdb") if l.startswith("ATOM") and l[17:20] != "HOH" and 11 <= int(l[22:26]) <= 23]
# The nitrogen of the next residue becomes the second oxygen of the C terminus.
following = next(l for l in open(app.__path__[0] + "/data/test.pdb") if l[12:16] == " N  " and int(l[22:26]) == 24)
open("villin.pdb", "w").writelines(lines + [following[:12] + " OXT" + lines[-1][16:26] + following[26:54] + "\n"])`)
}

func TestEachForcefieldOfGromacsGivesItsEnergyAndForces(t *testing.T) {
	source := newGromacsFolder(t)
	source.writeVillin()
	constrained := map[string]string{"charmm27": "hbonds", "gromos54a7": "allbonds"}
	for _, forcefield := range gromacsForcefields(t) {
		t.Run(forcefield, func(t *testing.T) {
			f := newGromacsFolder(t)
			// With links to the force fields in its folder, pdb2gmx would find each twice.
			f.write("plain/villin.pdb", source.read("villin.pdb"))
			plain := &folder{T: t, dir: f.dir + "/plain"}
			plain.gmx("pdb2gmx -f villin.pdb -ignh -water none -o ../conf.gro -ff " + forcefield)
			f.write("topol.top", plain.read("topol.top"))
			b := f.draft(inVacuum("conf.gro", "topol.top"))
			declines := ""
			if strings.HasPrefix(forcefield, "gromos") {
				declines = "it has a CustomBondForce with the energy"
			}
			f.simdEngineAgrees(b, f.agreesWithGromacs(b, "topol.top", vacuumMDP), declines)
			if constraints, has := constrained[forcefield]; has {
				b = f.draft(strings.Replace(inVacuum("conf.gro", "topol.top"), "none", constraints, 1))
				f.agreesWithGromacs(b, "topol.top", vacuumMDP+"constraints = "+constraints)
			}
		})
	}
}

func (f *folder) writeWater(includes, solvent string) {
	f.write("water.top", includes+"[ system ]\nwater\n[ molecules ]\n")
	f.gmx("solvate -box 1.9 -o water.gro -p water.top -cs " + solvent)
}

func TestWaterHasTheEnergyOfGromacsUnderEachProtocol(t *testing.T) {
	const (
		charmm = "#include \"charmm27.ff/forcefield.itp\"\n#include \"charmm27.ff/tips3p.itp\"\n"
		opls   = "#include \"oplsaa.ff/forcefield.itp\"\n#include \"oplsaa.ff/tip4p.itp\"\n"
		tip5p  = "#include \"amber99sb.ff/forcefield.itp\"\n#include \"amber99sb.ff/tip5p.itp\"\n"
		// Under the geometric rule, hydrogens with Lennard-Jones terms need a table.
		geometric = "#include \"geometric.itp\"\n#include \"charmm27.ff/ffnonbonded.itp\"\n#include \"charmm27.ff/tips3p.itp\"\n"

		switched, switchedMDP = "switch_distance = 0.7\n", "rvdw-switch = 0.7\nvdw-modifier = "
		uncorrected           = "dispersion_correction = false\n"
	)
	for name, c := range map[string]struct{ includes, solvent, keys, mdp string }{
		"force switch":           {charmm, "spc216", switched + "switch = 'force'", switchedMDP + "force-switch"},
		"tabulated force switch": {geometric, "spc216", switched + uncorrected + "switch = 'force'", switchedMDP + "force-switch"},
		"potential switch":       {geometric, "spc216", switched + uncorrected, switchedMDP + "potential-switch"},
		"four sites":             {opls, "tip4p", uncorrected, "vdw-modifier = none"},
		"five sites":             {tip5p, "tip5p", uncorrected, "vdw-modifier = none"},
		"flexible":               {"#define FLEXIBLE\n" + charmm, "spc216", uncorrected + "constraints = 'none'", "vdw-modifier = none"},
	} {
		t.Run(name, func(t *testing.T) {
			f := newGromacsFolder(t)
			f.write("geometric.itp", "[ defaults ]\n1 3 yes 1 1\n")
			f.writeWater(c.includes, c.solvent)
			b := f.draft("structure = 'water.gro'\ntopology = 'water.top'\ncutoff = 0.9\n" + c.keys)
			f.agreesWithGromacs(b, "water.top", periodicMDP+c.mdp)
			constraints := 3 * b.Facts.Waters
			if name == "flexible" {
				constraints = 0
			}
			assert.Equal(t, constraints, strings.Count(b.XML, "<Constraint "))
		})
	}
}

func TestDispersionCorrectionIsThatOfGromacs(t *testing.T) {
	f := newGromacsFolder(t)
	f.writeWater("#include \"charmm27.ff/forcefield.itp\"\n#include \"charmm27.ff/tips3p.itp\"\n", "spc216")
	for keys, mdp := range map[string]string{
		"":                      "vdw-modifier = none",
		"switch_distance = 0.7": "rvdw-switch = 0.7\nvdw-modifier = potential-switch",
		"switch_distance = 0.7\nswitch = 'force'": "rvdw-switch = 0.7\nvdw-modifier = force-switch",
	} {
		keys = "structure = 'water.gro'\ntopology = 'water.top'\ncutoff = 0.9\nplatform = 'Reference'\n" + keys
		with, without := f.draft(keys+"\ndispersion_correction = true"), f.draft(keys+"\ndispersion_correction = false")
		want := f.gromacsPoint(with, "water.top", periodicMDP+mdp+"\nDispCorr = Ener").Energies["LJ"] -
			f.gromacsPoint(with, "water.top", periodicMDP+mdp).Energies["LJ"]
		f.Logf("%s: %.3f for %.3f", mdp, with.Facts.Energy-without.Facts.Energy, want)
		// GROMACS leaves the excluded pairs out of the mean C6, and each atom's pair with itself.
		assert.InEpsilon(t, want, with.Facts.Energy-without.Facts.Energy, 0.01, mdp)
	}
}

func TestTopologyIsRefusedWithItsFileLineAndDirective(t *testing.T) {
	f := newGromacsFolder(t)
	f.write("parts/more.itp", "; a comment\n[ polarization ]\n1 2 1 0.001\n")
	f.write("parts/empty.itp", "; nothing\n\n\n")
	const last = "[ system ]"
	for message, change := range map[string][2]string{
		"parts/more.itp, line 3, [ polarization ]: spex does not relax":         {last, "#include \"parts/more.itp\"\n" + last},
		"x.top, line 35, [ bonds ]: function type 8: spex does not read the":    {last, "#include \"parts/empty.itp\"\n[ bonds ]\n1 3 8 0 1\n" + last},
		"x.top, line 34, [ distance_restraints ]: its energy depends":           {last, "[ distance_restraints ]\n1 5 1 0 1 0 0.3 0.4 1\n" + last},
		"x.top, line 33, [ bends ]: GROMACS has no such directive":              {last, "[ bends ]\n" + last},
		"x.top, line 33: GROMACS has no #if":                                    {last, "#if 1\n#endif\n" + last},
		"x.top, line 33: this conditional has no #endif":                        {last, "#ifndef A\n" + last},
		"x.top, line 33, [ atomtypes ]: it must come before":                    {last, "[ atomtypes ]\n" + last},
		"x.top, line 34, [ virtual_sites2 ]: the site has no parameters":        {last, "[ virtual_sites2 ]\n5 1 2 1\n" + last},
		"x.top, line 2, [ defaults ]: the nonbonded function type is 2":         {"1 2 yes", "2 2 no"},
		"x.top, line 23, [ pairs ]: the force field has no parameters for the":  {"1 2 yes", "1 2 no"},
		"x.top, line 18, [ bonds ]: function type 1 has 2 parameters":           {"1 2 1 0.153", "1 2 1 0,153"},
		`[ bonds ]: the force field has no parameters for the atom types CA CB`: {"1 2 1 0.153 200000", "1 2 2 gb_99"},
		"x.top, line 24, [ pairs ]: there is no atom 6":                         {"2 5 1", "2 6 1"},
		"x.top, line 15, [ atoms ]: C5 has no mass":                             {"5 0.3 15.035", "5 0.3 0"},
		"x.top, line 36, [ molecules ]: there is no [ moleculetype ] named SOL": {"]\nPEN 1", "]\nSOL 1"},
		"it has 5000000000000 atoms, and the structure 5":                       {"]\nPEN 1", "]\nPEN 1000000000000"},
		"x.top, line 39, [ bonds ]: there can be no chemical bonds":             {"]\nPEN 1", "]\nPEN 1\n[ intermolecular_interactions ]\n[ bonds ]\n1 5 1 1 1"},
	} {
		f.edit("control.top", "x.top", change[0], change[1])
		f.refuses(inVacuum("pentane.gro", "x.top"), "molecule.topology: ", message)
	}
}

func TestOlderFoldersKeepTheirReadingOfATopology(t *testing.T) {
	f := newFolder(t)
	f.format = 2
	for top, want := range map[string]float64{"flexible.top": 15.71, "repeated-rule1.top": 4.43} {
		require.InDelta(t, want, f.draft(inVacuum("gromacs/butane.gro", "gromacs/"+top)).Facts.Energy, 0.005, top)
	}
}
