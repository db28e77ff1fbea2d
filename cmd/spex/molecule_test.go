package main

import (
	"fmt"
	"os"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spex/spex/internal/testkit"
)

// pythonsOf lists the Python processes that name a process as their parent.
func (s *shell) pythonsOf(p *process) (pids []int) {
	search := s.launch("pgrep", "-f", fmt.Sprintf(`main\(requests\) .* %d 3$`, p.Process.Pid))
	search.exitCode()
	for _, word := range strings.Fields(search.stdout.String()) {
		pid, err := strconv.Atoi(word)
		require.NoError(s, err)
		pids = append(pids, pid)
	}
	return pids
}

func TestMDTrajFindsTheRecordedVariablesInExportedPaths(t *testing.T) {
	testkit.Slow(t)
	testkit.Python(t)
	s := newShell(t)
	s.ok(smallAlanine+" --out run --cycles 4", "--set", "variables.d={distance=['1:C','3:N']}", "--set", "variables.a={angle=['1:C','2:CA','3:N']}",
		"--set", "variables.rg={gyration='*:*'}")
	s.ok("export run")
	s.python(`import glob, mdtraj as md, numpy as np, pandas as pd
files = glob.glob("run/export/paths/*.dcd")
assert len(files) == 4
for file in files:
    path, table = md.load(file, top="run/export/topology.pdb"), pd.read_csv(file[:-3] + "csv")
    theirs = {"phi": md.compute_phi(path)[1], "psi": md.compute_psi(path)[1], "d": md.compute_distances(path, [[4, 16]]),
              "a": md.compute_angles(path, [[4, 8, 16]]), "rg": md.compute_rg(path)}
    for name, values in theirs.items():
        assert np.abs(np.sin((values.ravel() - table[name]) / 2)).max() < 1e-5, name
path.save("written-by-mdtraj.dcd")
path.save("written-by-mdtraj.nc")
path[len(path) // 2].save("middle.pdb")`)

	for _, start := range []string{"written-by-mdtraj.dcd", "written-by-mdtraj.nc", "middle.pdb"} {
		p := s.start(strings.Replace(smallAlanine, "-q", "", 1) + " --cycles 1 --set samplers.0.start=" + start)
		s.succeeded(p)
		assert.Equal(t, 1, strings.Count(p.stderr.String(), "searching for initial paths"), "%s", &p.stderr)
	}
}

func TestGromacsFindsTheRecordedVariablesInAnExportedPath(t *testing.T) {
	testkit.Slow(t)
	testkit.Python(t)
	gmx := testkit.Gromacs(t)
	s := newShell(t)
	s.ok(smallAlanine+" --out run --cycles 1", "--set", "variables.d={distance=['#2', '#19']}")
	s.ok("export run")
	const path = "run/export/paths/cycle0000000-sampler0000"
	s.succeeded(s.launch(gmx, "distance", "-f", path+".xtc", "-s", "run/export/topology.pdb", "-select", "atomnr 2 19", "-oall", "d.xvg", "-xvg", "none"))
	s.python(`import numpy as np, pandas as pd
theirs, ours = np.loadtxt("d.xvg"), pd.read_csv("` + path + `.csv")
assert len(theirs) == len(ours) > 2 and np.allclose(theirs[:, 0], ours.time)
assert np.abs(theirs[:, 1] - ours.d).max() < 7e-4, "GROMACS prints three decimals"`)
}

func TestPullingFindsAPathOverTheProlineBarrier(t *testing.T) {
	testkit.Long(t)
	testkit.Python(t)
	s := newShell(t)
	p := s.start("run --example kptp --set molecule.platform=CPU --cycles 1 --set walkers=[] --set molecule.equilibration=1 --set samplers.0.count=1",
		"--set", "exchange={trials=1}", "--set", "samplers.0.pull={variable='zeta', to=0, steps=6000}")
	assert.Contains(t, s.succeeded(p), "path time")
	assert.NotContains(t, p.stderr.String(), "raised temperature")
}

func TestKilledPythonChangesNothing(t *testing.T) {
	testkit.Slow(t)
	testkit.Python(t)
	s := newShell(t)
	p := s.start(smallAlanine + " --out run --cycles 40 --workers 2")
	s.await("some cycles", func() bool { return s.size("run/cycles.bin") > 0 })
	require.NoError(t, syscall.Kill(s.pythonsOf(p)[0], syscall.SIGKILL))
	s.succeeded(p)
	assert.Contains(t, p.stderr.String(), "running its segment again")
	s.requireAsIfUnbroken("run", smallAlanine, 40)
}

func TestNoPythonOutlivesSpex(t *testing.T) {
	testkit.Slow(t)
	testkit.Python(t)
	for _, signal := range []os.Signal{syscall.SIGKILL, syscall.SIGTERM} {
		s := newShell(t)
		p := s.start(smallAlanine + " --out run --workers 2 --set samplers=[] --set exchange.steps=1e8 --set walkers.0.pace=1e8")
		s.await("two busy engines", func() bool { return s.size("run/checkpoint.bin") > 0 && len(s.pythonsOf(p)) == 2 })
		require.NoError(t, p.Process.Signal(signal))
		p.exitCode()
		s.await("their end", func() bool { return len(s.pythonsOf(p)) == 0 })
	}
}

func TestMissingOpenMMAndMismatchedForcefield(t *testing.T) {
	testkit.Slow(t)
	s := newShell(t)
	s.env = []string{"SPEX_PYTHON=", "PATH=", "VIRTUAL_ENV=", "CONDA_PREFIX=", "HOME=" + s.dir, "XDG_CACHE_HOME=" + s.dir}
	s.fails(1, "Run `spex setup`", "run --example alanine")
	s.fails(1, "nothing cannot run OpenMM", "run --example alanine --python nothing")
	assert.Contains(t, s.ok("check --example alanine"), "NOT CHECKED")
	s.ok("run --example double-well --cycles 1")

	s.env = append(s.env, "VIRTUAL_ENV="+strings.TrimSuffix(testkit.Python(t), "/bin/python"))
	s.ok("init alanine")
	s.write("alanine-dipeptide.pdb", strings.Replace(s.read("alanine-dipeptide.pdb"), "ATOM     10  HA", "REMARK", 1))
	s.fails(2, "alanine.toml:7: molecule.forcefield: it does not match", "run alanine.toml")
	s.fails(2, "molecule.forcefield", "check alanine.toml")
	assert.NoDirExists(t, s.path("alanine-run"))
}

func TestPathMemoryBoundsPaths(t *testing.T) {
	testkit.Slow(t)
	testkit.Python(t)
	p := newShell(t).start(smallAlanine + " --cycles 25 --set molecule.path_memory=0.015")
	require.Zero(t, p.exitCode(), "%s", &p.stderr)
	assert.Contains(t, p.stderr.String(), "limits paths to 1.04 ps")
	assert.Contains(t, p.stdout.String(), "exceeded the path length limit")
}

func TestWarningsAboutTheSystemStayWithTheResults(t *testing.T) {
	testkit.Slow(t)
	testkit.Python(t)
	s := newShell(t)
	const warning = "this is not a vacuum"
	out := s.ok(smallAlanine+" --out run --cycles 1 --set samplers=[]", "--set", "molecule.forcefield=['amber14/protein.ff14SB.xml', 'implicit/obc2.xml']")
	assert.Contains(t, out, warning)
	s.ok("resume -q run --cycles 2")
	assert.Contains(t, s.read("run/summary.json"), warning)
	s.ok("report run --variable phi+psi")
	assert.Contains(t, s.read("run/report.html"), warning)
}
