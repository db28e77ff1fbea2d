package main

import (
	"fmt"
	"os"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spex/spex/internal/testkit"
)

const oneWell = `
[model]
coordinates = ["x"]
potential = "5*(x^2 - 1)^2"
start = [-1]
[dynamics]
timestep = 0.01
friction = 5
[states]
A = "x < -0.8"
B = "x > 0.8"
`

func TestAStoppedRunGivesItsResultsSoFar(t *testing.T) {
	testkit.Slow(t)
	s := newShell(t)
	p := s.start(smallRing + " --out run --cycles 1e9")
	s.await("some cycles", func() bool { return s.size("run/cycles.bin") > 1<<20 })
	require.NoError(t, p.Process.Signal(syscall.SIGINT))
	soFar := s.succeeded(p)
	assert.NoFileExists(t, s.path("run/summary.json"))
	assert.Contains(t, s.read("run/report.html"), "is not finished")

	var cycles int
	_, err := fmt.Sscanf(soFar, "Stopped after %d", &cycles)
	require.NoError(t, err)
	unbroken := s.ok(fmt.Sprint(smallRing, " --out unbroken --cycles ", cycles))
	estimates := regexp.MustCompile(`(?s)Paths of samplers.*effective sample size in B +\d+`)
	require.Regexp(t, estimates, unbroken)
	assert.Equal(t, estimates.FindString(unbroken), estimates.FindString(soFar))
}

func TestAStopWhileInterfacesArePlacedLeavesAFolder(t *testing.T) {
	testkit.Slow(t)
	s := newShell(t)
	s.write("in.toml", oneWell+"[[samplers]]\nensemble = 'retis'\norder = 'x'\ninterfaces = 'auto'\n")
	const run = "run in.toml --set dynamics.friction=200"
	p := s.start(run + " --out run --cycles 20")
	s.await("the pilot", func() bool { return strings.Contains(p.stderr.String(), "placing the interfaces") })
	require.NoError(t, p.Process.Signal(syscall.SIGTERM))
	assert.Contains(t, s.succeeded(p), "Stopped after 0 of 20 cycles")
	require.NotContains(t, s.read("run/run.json"), "interfaces=", "the stop came too late to test anything")
	s.ok("resume -q run")
	s.ok("resume -q run --cycles 30")
	s.requireAsIfUnbroken("run", run, 30)
}

func TestTheAnalysisShowsProgressAndHeedsAStop(t *testing.T) {
	testkit.Slow(t)
	s := newShell(t)
	s.write("in.toml", oneWell+"[[walkers]]\nbias = 'umbrella'\nvariables = 'x'\nspring = 200\ncenters = { from = -1.3, to = 1.3, count = 1000 }\n")
	p := s.start("run in.toml --out run --cycles 40 --set exchange.steps=10")
	s.await("news of the analysis", func() bool { return strings.Contains(p.stderr.String(), "MBAR over 1000 windows") })
	require.NoError(t, p.Process.Signal(syscall.SIGTERM))
	assert.Contains(t, s.succeeded(p), "to compute the results")
	assert.NoFileExists(t, s.path("run/summary.json"))
}

func TestABlowUpNamesTheWayToTheResults(t *testing.T) {
	s := newShell(t)
	s.write("in.toml", oneWell+"[[walkers]]\ncount = 8\nvariables = 'x'\nsigma = 0.3\nheight = 0.2\nbias_factor = 6\nmetropolis = false\n")
	p := s.start("run -q in.toml --out run --cycles 1e6 --set dynamics.timestep=0.19")
	require.Equal(t, 1, p.exitCode())
	message := regexp.MustCompile("after (\\d+) cycles: .*blew up.*`spex (resume run --cycles (\\d+))`").FindStringSubmatch(p.stderr.String())
	require.NotNil(t, message, p.stderr.String())
	assert.Equal(t, message[1], message[3])
	assert.Contains(t, s.ok(message[2]), "state B")
	assert.FileExists(t, s.path("run/summary.json"))
}

func TestABarrierThatNoFrameReachesIsALowerBound(t *testing.T) {
	s := newShell(t)
	s.write("in.toml", oneWell+"[[walkers]]\ncount = 8\nbias = 'none'\n")
	assert.Regexp(t, `barrier along x +over .* IN DOUBT \[\d\]`, s.ok("run -q in.toml --out short"))
	assert.Contains(t, s.read("short/summary.json"), `"free_energy.x": "`)

	var height, standardError float64
	_, long, _ := strings.Cut(s.ok("run -q in.toml --out long --cycles 40000"), "barrier along x")
	_, err := fmt.Sscanf(long, "%f ± %f", &height, &standardError)
	require.NoError(t, err)
	assert.InDelta(t, 5, height, 4*standardError)
	assert.NotContains(t, long, "IN DOUBT")
}

func TestThinnedRunsHaveTheSameResults(t *testing.T) {
	testkit.Slow(t)
	s := newShell(t)
	const run = "run -q --example umbrella --set walkers.0.count=1 --set walkers.1.count=3 --set samplers.0.count=2 --set samplers.1.count=1 --set exchange.steps=20"
	s.ok(run + " --out whole --cycles 3500")
	s.ok(run + " --out thin --cycles 300 --set output.every=100")
	s.ok("resume -q thin --cycles 2901")
	s.ok("resume -q thin --cycles 3500")
	assert.Equal(t, s.read("whole/summary.json"), s.read("thin/summary.json"))
	assert.Equal(t, s.size("whole/cycles.bin"), 100*s.size("thin/cycles.bin"))

	s.ok("report thin --variable x*y")
	assert.Contains(t, s.read("thin/report.html"), "Free energy along x*y")
	assert.Contains(t, s.read("thin/report.html"), "3500 cycles")
	s.fails(2, "lacks most hills", "export thin --only hills")
	s.ok("export thin")
	s.ok("export whole --only colvar")
	assert.NoFileExists(t, s.path("thin/export/HILLS-walkers1"))
	assert.Subset(t, strings.Split(s.read("whole/export/COLVAR"), "\n"), strings.Split(s.read("thin/export/COLVAR"), "\n")[100:130])
}

func TestKilledThinnedRunsEndAsIfUnbroken(t *testing.T) {
	testkit.Slow(t)
	newShell(t).killAndResume(smallRing+" --set output.every=7", 4, 300*time.Millisecond)
}

// So many chains go in groups, and the tallies that a thinned run saves are kept by several actors.
func TestKilledLargeRunsEndAsIfUnbroken(t *testing.T) {
	testkit.Slow(t)
	const large = " --set walkers.0.count=400 --set samplers.0.count=270 --set walkers.0.tempering=at-once --set output.every=3"
	newShell(t).killAndResume(smallRing+large, 4, 500*time.Millisecond)
}

func TestARunTooLargeForTheDiskIsWarnedOf(t *testing.T) {
	s := newShell(t)
	const run = "run -q --example double-well --set walkers.0.count=2000 --cycles 1e10"
	p := s.start(run + " --out all")
	s.await("the warning", func() bool { return strings.Contains(p.stderr.String(), "will not fit on the disk") })
	require.NoError(t, p.Process.Signal(syscall.SIGTERM))
	s.succeeded(p)

	p = s.start(run + " --out few --set output.every=1e8 --set output.paths_every=0")
	s.await("a checkpoint with cycles", func() bool { return s.size("few/cycles.bin") > 0 })
	require.NoError(t, p.Process.Signal(syscall.SIGTERM))
	s.succeeded(p)
	assert.NotContains(t, p.stderr.String(), "will not fit")
}

func TestAReportCanGoElsewhere(t *testing.T) {
	s := newShell(t)
	s.ok(smallRing + " --out run --cycles 50")
	require.NoError(t, os.Remove(s.path("run/report.html")))
	s.ok("report run --out pages/ring.html")
	s.ok("report run --out pages")
	assert.Equal(t, s.read("pages/ring.html"), s.read("pages/report.html"))
	assert.NoFileExists(t, s.path("run/report.html"))
	s.fails(2, "elsewhere with --out", "report run --out run/run.json/below")
}

func TestASweepMarksItsDoubts(t *testing.T) {
	testkit.Slow(t)
	s := newShell(t)
	s.write("in.toml", oneWell+"[[walkers]]\ncount = 8\nvariables = 'x'\nsigma = 0.15\nheight = 0.1\nbias_factor = 5\n[[samplers]]\ncount = 4\n")
	out := s.ok("sweep -q in.toml --out sweep --cycles 2000 --repeats 3 --vary dynamics.max_path_time=1.2,100")
	assert.Regexp(t, `\n  1.2 .*IN DOUBT \[1\]`, out)
	assert.NotRegexp(t, `\n  100 .*IN DOUBT`, out)
	assert.Regexp(t, `Warning: \[1\] with dynamics.max_path_time=1.2: .*length limit.*in 3 of 3 repeats`, out)
	assert.Contains(t, s.read("sweep/report.html"), `class="doubt"`)
	for _, file := range []string{"sweep/sweep.csv", "sweep/repeats.csv"} {
		rows := parseCSV(t, s.read(file))
		last := len(rows[0]) - 1
		assert.Equal(t, "doubts", rows[0][last])
		assert.Subset(t, strings.Fields(rows[1][last]), []string{"path_time", "rates.A->B"})
		assert.Empty(t, rows[len(rows)-1][last])
	}
}
