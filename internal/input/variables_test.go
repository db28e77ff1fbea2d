package input

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spex/spex/examples"
	"github.com/spex/spex/internal/description"
	"github.com/spex/spex/internal/formats/structure"
	"github.com/spex/spex/physics/molecule"
)

const bareMolecule = `
[molecule]
structure = "own.pdb"
forcefield = ["any.xml"]
temperature = 300
[dynamics]
timestep = 0.002
friction = 1
[[walkers]]
bias = "none"
`

func exampleFile(t *testing.T, name string) string {
	content, err := examples.Files.ReadFile(name)
	require.NoError(t, err)
	return string(content)
}

// rewritten changes each atom's record. An empty one is left out.
func rewritten(pdb string, change func(line string) string) (out string) {
	for line := range strings.Lines(pdb) {
		if strings.HasPrefix(line, "ATOM") || strings.HasPrefix(line, "HETATM") {
			out += change(line)
		}
	}
	return out
}

// unbuilt stands for building: it makes one molecule of each chain, with bonds in the file's order.
func unbuilt(t *testing.T, text string) *molecule.System {
	pdb, err := structure.ReadPDB([]byte(text))
	require.NoError(t, err)
	system := &molecule.System{Atoms: pdb.Atoms, Positions: pdb.Frames[0], Box: pdb.Boxes[0]}
	owner := 0
	for i, atom := range pdb.Atoms {
		if i > 0 && atom.Chain == pdb.Atoms[i-1].Chain {
			system.Skeleton = append(system.Skeleton, [2]int{i - 1, i})
		} else if i > 0 {
			owner++
		}
		system.Molecules = append(system.Molecules, owner)
		system.Masses = append(system.Masses, map[string]float64{"H": 1, "C": 12, "N": 14, "O": 16}[atom.Element])
	}
	return system
}

func bound(t *testing.T, files map[string]string, format int, overrides ...string) (*Simulation, error) {
	held := map[string][]byte{}
	for name, content := range files {
		held[name] = []byte(content)
	}
	sim, err := Load(description.Source{Name: "in.toml", Text: []byte(bareMolecule), Overrides: overrides, Format: format}.Holding(held))
	if err != nil {
		return nil, err
	}
	sim, _, err = sim.Bind(unbuilt(t, files["own.pdb"]))
	return sim, err
}

func startOf(t *testing.T, files map[string]string, format int, variable string) float64 {
	t.Helper()
	sim, err := bound(t, files, format, "variables.v="+variable)
	require.NoError(t, err)
	return sim.Start.Inputs[0]
}

func moved(line string, axis int, by float64) string {
	var x float64
	_, _ = fmt.Sscan(line[30+8*axis:][:8], &x)
	return fmt.Sprintf("%s%8.3f%s", line[:30+8*axis], x+by, line[38+8*axis:])
}

// twoCopies has the second 1 nm along z, with the same residue numbers.
func twoCopies(t *testing.T, first, second string) string {
	pdb := exampleFile(t, "alanine-dipeptide.pdb")
	return rewritten(pdb, func(line string) string { return line[:21] + first + line[22:] }) +
		rewritten(pdb, func(line string) string { return moved(line[:21]+second+line[22:], 2, 10) })
}

func TestARangeTakesInInsertionCodes(t *testing.T) {
	numbers := map[string]string{"   1 ": "   1 ", "   2 ": "   1A", "   3 ": "   2 "}
	files := map[string]string{"own.pdb": rewritten(exampleFile(t, "alanine-dipeptide.pdb"), func(line string) string {
		return line[:22] + numbers[line[22:27]] + line[27:]
	})}
	assert.InDelta(t, 0.291, startOf(t, files, 0, "{gyration='1-2:*'}"), 5e-4)
	assert.InDelta(t, 0.334, startOf(t, files, 1, "{gyration='1-2:*'}"), 5e-4, "a folder of format 1 keeps its selections")
}

func TestANumberInTwoChainsIsRefused(t *testing.T) {
	files := map[string]string{"own.pdb": twoCopies(t, "A", "B")}
	_, err := bound(t, files, 0, "variables.v={coordination=['2:O', 'A:3:H*'], radius=0.25}")
	require.ErrorContains(t, err, "2:O is ambiguous")
	all := startOf(t, files, 0, "{coordination=['*:2:O', 'A:3:H*'], radius=0.25}")
	assert.Less(t, startOf(t, files, 0, "{coordination=['A:2:O', 'A:3:H*'], radius=0.25}"), all)
	assert.Equal(t, all, startOf(t, files, 1, "{coordination=['2:O', 'A:3:H*'], radius=0.25}"))
}

func TestAtomsWithoutAChainCanBeNamed(t *testing.T) {
	files := map[string]string{"own.pdb": twoCopies(t, " ", " ")}
	_, err := bound(t, files, 0, "variables.v={distance=['1:C', '#27']}")
	require.ErrorContains(t, err, `be exact, as in "#5"`)
	assert.InDelta(t, 1, startOf(t, files, 0, "{distance=['#5', '#27']}"), 1e-6)
	assert.InDelta(t, -1, startOf(t, files, 0, "{distance=[{center='#23-44'}, {center='#1-22'}], component='z'}"), 1e-6)
}

func TestOnlyNewRunsTakeTheTrueNearestImage(t *testing.T) {
	files := map[string]string{"own.pdb": `CRYST1   40.000   40.000   40.000  60.00  60.00  90.00 P 1           1
HETATM    1  N   NH4 A   1      10.000  10.000   5.000  1.00  0.00           N
HETATM    2  O    OH B   2      10.000  10.000  20.000  1.00  0.00           O
`}
	assert.InDelta(t, 1.5, startOf(t, files, 0, "{distance=['1:N', '2:O']}"), 1e-6)
	assert.InDelta(t, 3.125, startOf(t, files, 1, "{distance=['1:N', '2:O']}"), 1e-3)
}

func TestAReferenceIsMatchedByNameAndMadeWhole(t *testing.T) {
	helix := exampleFile(t, "helix.pdb")
	var reversed string
	rewritten(helix, func(line string) string {
		if line[77] != 'H' {
			reversed = line + reversed
		}
		return ""
	})
	cut := "CRYST1   30.000   30.000   30.000  90.00  90.00  90.00 P 1           1\n" + rewritten(reversed, func(line string) string {
		if line[25] > '4' {
			return moved(line, 0, -30)
		}
		return line
	})
	kept := startOf(t, map[string]string{"own.pdb": helix}, 0, "{contacts='*:*', reference='own.pdb'}")
	for _, other := range []string{reversed, cut} {
		files := map[string]string{"own.pdb": helix, "other.pdb": other}
		assert.InDelta(t, 0, startOf(t, files, 0, "{rmsd=['*:C*', '*:N'], reference='other.pdb'}"), 1e-6)
		assert.InDelta(t, kept, startOf(t, files, 0, "{contacts='*:*', reference='other.pdb'}"), 1e-9)
		_, err := bound(t, files, 0, "variables.v={rmsd='2:*', reference='other.pdb'}")
		assert.ErrorContains(t, err, "other.pdb does not fit 2:H (H of ALA): it has no atom H")
	}
}

func TestMistakesInVariables(t *testing.T) {
	files := map[string]string{"own.pdb": "CRYST1   20.000   20.000   21.000  90.00  90.00  90.00 P 1           1\n" + twoCopies(t, "A", "B")}
	const distance, torsion = "variables.v={distance=['#1', '#27']}", "variables.v={torsion=['#5', '#7', '#9', '#11']}"
	for want, overrides := range map[string][]string{
		"needs 2 atoms, not 1":                 {"variables.v={distance=['#1-2']}"},
		"names an atom twice":                  {"variables.v={distance=[{center='#1-5'}, {center=['#1', '#2-5']}]}"},
		`unknown key; did you mean "center"`:   {"variables.v={distance=['#1', {centre='#2-5'}]}"},
		"variables.v.component: unknown value": {"variables.v={distance=['#1', '#2'], component='w'}"},
		"variables.v.reference: this key is":   {"variables.v={rmsd='#1-9'}"},
		"cannot hold a centre":                 {"variables.v={rmsd=['#1-9', {center='#10-12'}], reference='own.pdb'}"},
		"an RMSD must be of atoms in one":      {"variables.v={rmsd='#1-44', reference='own.pdb'}"},
		"own.pdb has no contact":               {"variables.v={contacts='#1-22', reference='own.pdb'}"},
		"spread over the whole box along z":    {"variables.v={distance=['#1', {center='#1-44'}]}"},
		"variables.v.m: must be above n":       {"variables.v={coordination='#1-9', radius=0.3, n=8, m=8}"},
		"has yet to fall":                      {"variables.v={coordination='#1-9', radius=0.3, d0=0.5, cutoff=0.4}"},
		"states.far: no value":                 {distance, "states.far=v > 8"},
		"in this box no distance is over 1.76": {distance, "walkers.0.potential=max(0, v - 12)^2"},
		"molecule.restraint: it is NaN":        {distance, "molecule.restraint=sqrt(0.1 - v)"},

		"states.A: it compares -100 with":            {torsion, "states.A=-100 < v < 0"},
		"states.A: it compares 400 with":             {torsion, "states.A=wrap(v + 80)^2 < 400"},
		"states.A: it compares 120 with":             {"variables.v={angle=['#5', '#7', '#9']}", "states.A=v < 120"},
		"channels.up: it compares 30":                {torsion, "channels={at='v', up='v < 30'}"},
		"molecule.restraint: no value":               {torsion, "molecule.restraint=max(0, abs(v) - 60)^2"},
		"walkers.0.centers: -150 is over two turns":  {torsion, "walkers=[{bias='umbrella', variables=['v'], spring=9, centers=[0, -150]}]"},
		"samplers.0.pull.to: 60 is over two turns":   {torsion, "states={A='v < -1', B='v > 1'}", "samplers=[{pull={variable='v', to=60}}]"},
		"samplers.0.interfaces: it compares -50 wit": {torsion, "states={A='v < -1', B='v > 1'}", "samplers=[{ensemble='tis', order='v', interfaces=[-50, 0]}]"},
	} {
		_, err := bound(t, files, 0, overrides...)
		assert.Contains(t, strings.Replace(fmt.Sprint(err), " (from the command line)", "", 1), want)
	}
	_, err := bound(t, files, 1, torsion, "states.A=-100 < v < -60")
	assert.NoError(t, err, "no new check refuses a folder of format 1")
	_, err = bound(t, files, 0, torsion, "states.A=-100*deg < v < 4", "states.B=v/deg < -120", "walkers.0.potential=0*v")
	assert.NoError(t, err)

	sim, err := bound(t, files, 0, "variables.v={distance=['#1', '#2'], component='z'}", "walkers=[{variables=['v'], sigma=0.1, height=1, bias_factor=5}]")
	require.NoError(t, err)
	assert.Contains(t, strings.Join(sim.Warnings, ""), "v jumps at ±1.05")
}

func TestDegGivesWayToTheInputsOwn(t *testing.T) {
	for override, want := range map[string]float64{"seed=1": math.Pi, "parameters.deg=2": 360, "variables.deg=3 + 0*x": 540} {
		source := example(t, "double-well")
		source.Overrides = []string{override}
		sim, err := Load(source)
		require.NoError(t, err)
		f, err := sim.Scope.Number("180*deg")
		require.NoError(t, err)
		assert.InDelta(t, want, value(f, 0, 0), 1e-12)
	}
}
