package main

import (
	"encoding/json"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spex/spex/internal/testkit"
)

const codeWarning = "about to run the calculator well:Well"

// withDimer is a shell whose folder has an input, and a calculator that touches the file "mark" when it is loaded.
func withDimer(t *testing.T) *shell {
	testkit.Python(t)
	testkit.Slow(t)
	s := newShell(t)
	require.NoError(t, os.CopyFS(s.dir, os.DirFS("testdata/dimer")))
	s.env = []string{"MARK=" + s.path("mark")}
	return s
}

// ranCode reports whether the calculator was loaded since the last call.
func (s *shell) ranCode() bool { return os.Remove(s.path("mark")) == nil }

type dimerSummary struct {
	Cycles   int
	Digest   string
	States   map[string]testkit.Measured `json:"state_free_energy"`
	Rates    map[string]testkit.Measured
	Samplers []struct {
		PathTime testkit.Measured `json:"path_time"`
	}
	Failures struct{ Shots, Walks int }
}

func (s *shell) dimerSummary(dir string) (summary dimerSummary) {
	content, err := os.ReadFile(s.path(dir + "/summary.json"))
	require.NoError(s, err)
	require.NoError(s, json.Unmarshal(content, &summary))
	return summary
}

// dimerByQuadrature is the free energy of long over short, from the weight r²·exp(−V/kT) in Å and eV.
func dimerByQuadrature() testkit.Measured {
	const kT = 300 * 8.617333e-5
	weight := func(from, to float64) (sum float64) {
		for r := from + 0.0005; r < to; r += 0.001 {
			x := (r - 2) / 0.5
			sum += r * r * math.Exp(-(0.1*(1-x*x)*(1-x*x)+0.04*x)/kT)
		}
		return sum
	}
	return testkit.Measured{Value: math.Log(weight(0, 1.65) / weight(2.35, 4))}
}

// dimerLength is the flag for the cycles, and the error in kT that they give at most.
func dimerLength() (flag string, precision float64) {
	if *testkit.Validate {
		return "--cycles=2500", 0.04
	}
	return "--cycles=160", 0.25
}

func TestACalculatorGivesTheFreeEnergyOfQuadratureOnOneEngineAndOnTwo(t *testing.T) {
	testkit.Long(t)
	t.Parallel()
	s := withDimer(t)
	cycles, precision := dimerLength()
	first := s.start("run dimer.toml --out one --workers 1 --cycles 20")
	s.succeeded(first)
	log := first.stderr.String()
	assert.Less(t, strings.Index(log, codeWarning), strings.Index(log, "building"))
	assert.Equal(t, 1, strings.Count(log, codeWarning))
	s.ok("run dimer.toml --out two --workers 2 --cycles 20")
	assert.Equal(t, s.dimerSummary("one").Digest, s.dimerSummary("two").Digest)

	require.NoError(t, os.Remove(s.path("well.py")), "the folder has its own copy")
	require.True(t, s.ranCode())
	resumed := s.start("resume two", cycles)
	s.succeeded(resumed)
	assert.Contains(t, resumed.stderr.String(), codeWarning)
	require.True(t, s.ranCode())
	summary := s.dimerSummary("two")
	agreeInKT(t, dimerByQuadrature(), summary.States["long"], precision)
	assert.Zero(t, summary.Failures)

	for _, line := range []string{"report two", "export two", "committor train two --networks 1 --layers 4 --epochs 1 --searches 0"} {
		s.ok(line)
		assert.False(t, s.ranCode(), line)
	}
}

func agreeInKT(t *testing.T, want, got testkit.Measured, precision float64) {
	t.Helper()
	t.Logf("free energy %.3f ± %.3f kT, by quadrature %.3f", got.Value, got.Error, want.Value)
	assert.Less(t, got.Error, precision)
	assert.InDelta(t, want.Value, got.Value, 4*got.Error)
}

func TestACalculatorsFailuresAreCountedAndNeverOutcomes(t *testing.T) {
	testkit.Long(t)
	t.Parallel()
	s := withDimer(t)
	cycles, precision := dimerLength()
	p := s.start("run dimer.toml --out run --workers 1 --set molecule.arguments={one_in=500}", cycles)
	printed := s.succeeded(p)
	assert.Contains(t, p.stderr.String(), "RuntimeError: SCF not converged in 250 cycles (well.py, line")
	assert.Contains(t, printed, "the calculator failed in")
	summary := s.dimerSummary("run")
	t.Logf("%+v", summary.Failures)
	undone := float64(summary.Cycles*8*2) * (1 - math.Pow(1-1.0/500, 20)) // eight walkers, each with two stretches of 20 steps
	assert.InDelta(t, undone, summary.Failures.Walks, 4*math.Sqrt(undone))
	agreeInKT(t, dimerByQuadrature(), summary.States["long"], precision)

	s.ok("export run --out tables")
	table, err := os.ReadFile(s.path("tables/trials.csv"))
	require.NoError(t, err)
	failed := 0
	for line := range strings.Lines(string(table)) {
		if strings.Contains(line, ",failed,") {
			failed++
			assert.True(t, strings.HasSuffix(line, ",,,1\n"), "neither half has an end: %s", line)
		}
	}
	assert.Greater(t, failed, 5)
	assert.Equal(t, failed, summary.Failures.Shots)
}

func TestACalculatorThatFailsOftenEndsTheRunWithItsMessage(t *testing.T) {
	t.Parallel()
	s := withDimer(t)
	p := s.start("run dimer.toml --out run --workers 1 --set molecule.arguments={one_in=20}")
	assert.Equal(t, 1, p.exitCode())
	assert.Regexp(t, "well:Well fails too often, in 2. of .*SCF not converged in 250 cycles", p.stderr.String())
}

func TestCheckWarnsBeforeItRunsACalculator(t *testing.T) {
	t.Parallel()
	s := withDimer(t)
	require.NoError(t, os.WriteFile(s.path("well.py"), []byte("import os\nos._exit(3)\n"), 0o600))
	p := s.start("check dimer.toml")
	assert.NotZero(t, p.exitCode())
	assert.Regexp(t, "(?s)"+codeWarning+".*exit status 3", p.stderr.String())
}

// The reference is unbiased dynamics in NumPy. No seed fixes this run, so it needs room: at half the length, the
// free energy's error can pass its bound by chance.
func TestAShakyCalculatorAndAKilledWorkerGiveTheRightResults(t *testing.T) {
	t.Parallel()
	testkit.Long(t)
	s := withDimer(t)
	_, precision := dimerLength()
	run := s.start("run dimer.toml --out run --listen 127.0.0.1:0 --set molecule.arguments={shaky=true} --cycles 7000")
	doomed := s.join("run")
	s.awaitLog(run, "progress", 2)
	require.NoError(t, doomed.Process.Kill())
	doomed.exitCode()
	s.awaitLog(run, "a worker is gone", 1)

	s.env = append(s.env, "STRENGTH=1.2")
	stronger := s.join("run")
	assert.Equal(t, 1, stronger.exitCode())
	assert.Contains(t, stronger.stderr.String(), "which is more than rounding error")
	s.env = s.env[:1]
	worker := s.join("run")
	s.succeeded(run)
	s.succeeded(worker)
	assert.Contains(t, worker.stderr.String(), codeWarning)
	assert.Equal(t, 2, strings.Count(run.stderr.String(), "its trial forces are not bitwise identical to the run's"))

	summary := s.dimerSummary("run")
	agreeInKT(t, dimerByQuadrature(), summary.States["long"], precision)
	var plain struct{ PathTime, Opening, Closing testkit.Measured }
	require.NoError(t, json.Unmarshal([]byte(s.succeeded(s.launch(testkit.Python(t), "plain.py"))), &plain))
	testkit.Agree(t, "path time", plain.PathTime, summary.Samplers[0].PathTime, 0.03)
	testkit.Agree(t, "rate short->long", plain.Opening, summary.Rates["short->long"], 0.06)
	testkit.Agree(t, "rate long->short", plain.Closing, summary.Rates["long->short"], 0.06)
}
