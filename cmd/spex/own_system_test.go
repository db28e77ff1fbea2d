package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spex/spex/internal/testkit"
)

func TestPageTakesAPrmtopToAReport(t *testing.T) {
	testkit.Python(t)
	testkit.Slow(t)
	blocks := func(language string) string { return codeOf(t, "docs/how-to/own-system.md", language) }
	s := newShell(t)
	use := func(system string) {
		for _, ending := range []string{".prmtop", ".inpcrd"} {
			content, err := os.ReadFile(filepath.Join(testkit.MoleculeData(t), "alanine-dipeptide-"+system+ending))
			require.NoError(t, err)
			s.write("ala"+ending, string(content))
		}
	}
	use("explicit")
	s.write("ala.toml", blocks("toml"))
	printed := strings.Join(strings.Fields(s.ok("check ala.toml")), " ")
	shown := regexp.MustCompile(`(?m)^  (box|density|waters|added|net charge|atoms| +which) .*`).FindAllString(blocks("text"), -1)
	require.Len(t, shown, 7)
	for _, row := range shown {
		assert.Contains(t, printed, strings.Join(strings.Fields(row), " "))
	}

	// Water would take minutes, so the commands run as the page advises for a system without it.
	use("implicit")
	s.write("ala.toml", strings.Replace(blocks("toml"), "cutoff = 0.9\npressure = 1", "solvent = 'obc'\nequilibration = 1", 1))
	for line := range strings.Lines(strings.ReplaceAll(blocks("sh"), "--cycles 1000", "--cycles 4")) {
		s.ok(strings.TrimPrefix(line, "spex "))
	}
	assert.Contains(t, s.read("ala-run/report.html"), "helical")
	assert.Contains(t, s.read("ala-run/export/topology.pdb"), "ALA")
}

func TestRunNeedsNoneOfTheFilesThatItWasMadeFrom(t *testing.T) {
	testkit.Python(t)
	testkit.Slow(t)
	s := newShell(t)
	require.NoError(t, os.CopyFS(s.path("mine"), os.DirFS("../../validation/systems/testdata")))
	require.NoError(t, os.Mkdir(s.path("gromacs"), 0o777))
	require.NoError(t, os.Rename(s.path("mine/united.ff"), s.path("gromacs/united.ff")))
	s.write("mine/butane.toml", `[molecule]
structure = "butane.gro"
topology = "butane.top"
platform = "Reference"
temperature = 300
equilibration = 1
[dynamics]
timestep = 0.002
friction = 5
[variables]
turn = { torsion = ["1:C1", "1:C2", "1:C3", "1:C4"] }
[states]
gauche = "abs(turn - 60*deg) < 15*deg"
trans = "abs(turn) > 165*deg"
[[samplers]]
count = 1
`)
	s.env = []string{"GMXLIB=" + s.path("gromacs")}
	s.ok("run mine/butane.toml --workers 1 --cycles 4 --out unbroken")
	s.ok("run mine/butane.toml --workers 1 --cycles 2 --out run")
	require.NoError(t, os.RemoveAll(s.path("mine")))
	require.NoError(t, os.RemoveAll(s.path("gromacs")))
	require.NoError(t, os.Rename(s.path("run"), s.path("moved")))

	run := s.start("resume moved --cycles 4" + listening)
	worker := s.join("moved")
	s.succeeded(run)
	s.succeeded(worker)
	assert.Equal(t, s.read("unbroken/cycles.bin"), s.read("moved/cycles.bin"))

	s.env = []string{"SPEX_PYTHON=none"}
	s.ok("report moved")
	s.ok("export moved")
	assert.Contains(t, s.read("moved/export/topology.pdb"), "BUT")
}
