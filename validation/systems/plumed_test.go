package systems

import (
	"fmt"
	"math"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spex/spex/internal/description"
	"github.com/spex/spex/internal/testkit"
	"github.com/spex/spex/physics/formula"
)

// likePlumed has a row for each line of the table in docs/reference/collective-variables.md. The peptide has the atoms 1 to 62.
// A row without an action takes a component of an earlier one, and one without a value serves a later row.
var likePlumed = []struct{ name, spex, action, value string }{
	{"d", "{ distance = ['#2', '#600'] }", "DISTANCE ATOMS=2,600", "d"},
	{"dx", "{ distance = ['#2', '#600'], component = 'x' }", "DISTANCE ATOMS=2,600 COMPONENTS", "dx.x"},
	{"dy", "{ distance = ['#2', '#600'], component = 'y' }", "", "dx.y"},
	{"dz", "{ distance = ['#2', '#600'], component = 'z' }", "", "dx.z"},
	{"centres", "{ distance = [{ center = '#1-62' }, { center = '#300-302' }] }", "DISTANCE ATOMS=peptide,water", "centres"},
	{"angle", "{ angle = ['#2', '#30', '#450'] }", "ANGLE ATOMS=2,30,450", "angle"},
	{"torsion", "{ torsion = ['#5', '#7', '#9', '#450'] }", "TORSION ATOMS=5,7,9,450", "torsion"},
	{"gyration", "{ gyration = '#1-62' }", "GYRATION ATOMS=1-62", "gyration"},
	{"phase", "{ puckering = ['#7', '#9', '#15', '#17', '#19'] }", "PUCKERING ATOMS=7,9,15,17,19", "phase.phs"},
	{"amplitude", "{ puckering = ['#7', '#9', '#15', '#17', '#19'], component = 'amplitude' }", "", "phase.amp"},
	{"zx", "{ puckering = ['#7', '#9', '#15', '#17', '#19'], component = 'zx' }", "", "phase.Zx"},
	{"zy", "{ puckering = ['#7', '#9', '#15', '#17', '#19'], component = 'zy' }", "", "phase.Zy"},
	{"rmsd", "{ rmsd = '#1-62', reference = 'bent.pdb' }", "RMSD REFERENCE=bent.pdb TYPE=OPTIMAL", "rmsd"},
	{"Q", "{ contacts = '#1-62', reference = 'helix.pdb' }", "CONTACTMAP SUM", "Q"},
	{"plain", "{ coordination = ['#1-62', '#63-600'], radius = 0.3 }", "COORDINATION GROUPA=1-62 GROUPB=63-600 SWITCH={RATIONAL R_0=0.3}", "plain"},
	{"alone", "{ coordination = '#63-200', radius = 0.25, d0 = 0.1, n = 4, m = 10, cutoff = 0.6 }",
		"COORDINATION GROUPA=63-200 SWITCH={RATIONAL R_0=0.25 D_0=0.1 NN=4 MM=10 D_MAX=0.6}", "alone"},
	{"keywords", "{ coordination = ['#1-62', '#63-600'], radius = 0.1, d0 = 0.2, n = 8, m = 14, cutoff = '0.2 + 0.1*10^(5/(14 - 8))' }",
		"COORDINATION GROUPA=1-62 GROUPB=63-600 R_0=0.1 D_0=0.2 NN=8 MM=14", "keywords"},
	{"once", "{ coordination = ['#1-40', '#21-62'], radius = 0.3 }", "", ""},
	{"shared", "{ coordination = '#21-40', radius = 0.3 }", "", ""},
	{"overlap", "'once + shared'", "COORDINATION GROUPA=1-40 GROUPB=21-62 SWITCH={RATIONAL R_0=0.3}", "overlap"},
	{"custom", "'d*sin(torsion)'", "CUSTOM ARG=d,torsion FUNC=x*sin(y) PERIODIC=NO", "custom"},
	{"restraint", "'30/2*(d - 0.1)^2'", "RESTRAINT ARG=d AT=0.1 KAPPA=30", "restraint.bias"},
	{"upper", "'30*max(0, d - 0.1)^2'", "UPPER_WALLS ARG=d AT=0.1 KAPPA=30", "upper.bias"},
	{"lower", "'30*min(0, d - 2)^2'", "LOWER_WALLS ARG=d AT=2 KAPPA=30", "lower.bias"},
}

func TestVariablesHaveTheValuesThatPlumedGivesThem(t *testing.T) {
	plumed := testkit.Plumed(t)
	f := newFolder(t)
	helix, err := os.ReadFile("../../examples/helix.pdb")
	require.NoError(t, err)
	f.write("helix.pdb", string(helix))
	f.python(`pdb = app.PDBFile("helix.pdb")
positions = np.array(pdb.positions._value)
app.PDBFile.writeFile(pdb.topology, 10 * (positions + 0.3 * positions[:, [1, 2, 0]] ** 2), open("bent.pdb", "w"))
atoms = [line[:54] + "  1.00  1.00" + line[66:] for line in open("bent.pdb") if line.startswith(("ATOM", "HETATM"))]
open("bent.pdb", "w").writelines(atoms)
model = app.Modeller(pdb.topology, pdb.positions)
box = [mm.Vec3(2.4, 0, 0), mm.Vec3(0, 2.4, 0), mm.Vec3(1.2, 1.2, 2.4 * 0.5**0.5)]
model.addSolvent(app.ForceField("amber14/protein.ff14SB.xml", "amber14/tip3p.xml"), boxVectors=box * nm)
app.PDBFile.writeFile(model.topology, model.positions, open("box.pdb", "w"))`)
	keys := "structure = 'box.pdb'\nsolvent = 'explicit'\ncutoff = 0.7\nminimize = 10\n" + withWater + "[variables]\n"
	for _, row := range likePlumed {
		keys += row.name + " = " + row.spex + "\n"
	}
	b := f.build(keys)
	// The second frame is swollen, which breaks native contacts, and has its molecules in other images.
	frames := [][]float32{b.Positions, slices.Clone(b.Positions)}
	for i := range frames[1] {
		molecule := b.Molecules[i/3]
		if molecule == 0 {
			frames[1][i] *= 1.8
		}
		frames[1][i] += float32(float64(molecule%3-1) * b.Box[molecule%3][i%3])
	}
	f.writeForPlumed(b, frames)
	command := exec.CommandContext(t.Context(), plumed, "--no-mpi", "driver", "--ixyz", "frames.xyz", "--mc", "masses", "--plumed", "plumed.dat")
	command.Dir = f.dir
	out, err := command.CombinedOutput()
	require.NoError(t, err, "%s", out)

	lines := slices.DeleteFunc(strings.Split(strings.TrimSpace(f.read("COLVAR")), "\n"), func(line string) bool { return line[0] == '#' })
	require.Len(t, lines, len(frames))
	for k, line := range lines {
		words, inputs := strings.Fields(line)[1:], b.Configuration(frames[k]).Inputs
		for _, row := range likePlumed {
			if row.value == "" {
				continue
			}
			want, err := strconv.ParseFloat(words[0], 64)
			require.NoError(t, err)
			words = words[1:]
			v := b.sim.Variables[slices.IndexFunc(b.sim.Variables, func(v *description.Variable) bool { return v.Name == row.name })]
			got := (&formula.Evaluator{}).Value(formula.NewProgram(v.Formula), nil, inputs)
			t.Logf("%s: %.7g, off by %.1g", row.name, want, got-want)
			assert.NotZero(t, want, row.name)
			assert.InDelta(t, want, got, 1e-6*max(1, math.Abs(want)), "%s in frame %d", row.name, k)
		}
	}
}

// writeForPlumed writes the frames, the masses, and an input that prints the value of each row.
func (f *folder) writeForPlumed(b built, frames [][]float32) {
	var xyz, masses, input strings.Builder
	for _, frame := range frames {
		fmt.Fprintf(&xyz, "%d\n%s\n", len(b.Masses), strings.NewReplacer("[", "", "]", "").Replace(fmt.Sprint(*b.Box)))
		for atom := range slices.Chunk(frame, 3) {
			fmt.Fprintf(&xyz, "X %.10f %.10f %.10f\n", atom[0], atom[1], atom[2])
		}
	}
	masses.WriteString("#! FIELDS index mass charge\n")
	for atom, mass := range b.Masses {
		fmt.Fprintln(&masses, atom, mass, 0)
	}
	input.WriteString("peptide: COM ATOMS=1-62\nwater: COM ATOMS=300-302\n")
	var values []string
	for _, row := range likePlumed {
		if row.action != "" {
			fmt.Fprintf(&input, "%s: %s", row.name, row.action)
		}
		if row.name == "Q" {
			contacts := b.Measures[slices.Index(b.sim.Inputs, "Q")]
			for i, native := range contacts.Reference {
				fmt.Fprintf(&input, " ATOMS%d=%d,%d SWITCH%[1]d={Q R_0=0.01 BETA=50 LAMBDA=1.8 REF=%[4]g} WEIGHT%[1]d=%[5]g",
					i+1, contacts.Atoms[2*i]+1, contacts.Atoms[2*i+1]+1, native, 1/float64(len(contacts.Reference)))
			}
		}
		input.WriteString("\n")
		if row.value != "" {
			values = append(values, row.value)
		}
	}
	fmt.Fprintf(&input, "PRINT ARG=%s FILE=COLVAR FMT=%%.10f\n", strings.Join(values, ","))
	f.write("frames.xyz", xyz.String())
	f.write("masses", masses.String())
	f.write("plumed.dat", input.String())
}
