package main

import (
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spex/spex/internal/testkit"
)

// requireContinuesAsReleased takes a folder as far as the second release did, and compares the results.
func (s *shell) requireContinuesAsReleased(dir string) {
	expected := "expected/" + dir + ".json"
	s.ok(fmt.Sprint("resume -q --workers 1 ", dir, " --cycles ", s.fields(expected)["cycles"]))
	s.requireReleasedSummary(expected, dir+"/summary.json", sameBitsAsRelease)
	assert.Equal(s, 2.0, s.fields(dir + "/run.json")["format"])
}

func TestSecondReleasesModelRunsContinueBitwise(t *testing.T) {
	for _, dir := range []string{"tuned", "tuning", "opes", "fencing"} {
		t.Run(dir, func(t *testing.T) { inCopyOf(t, secondRelease).requireContinuesAsReleased(dir) })
	}
}

func TestSecondReleasesRunThatNeverBeganTuningUsesThatReleasesMethod(t *testing.T) {
	testkit.Slow(t)
	s := inCopyOf(t, secondRelease)
	require.NoError(t, os.Remove(s.path("tuning/stages.bin")))
	s.requireContinuesAsReleased("tuning")
}

func TestSecondReleasesMoleculeContinuesBitwiseInTheSIMDEngine(t *testing.T) {
	testkit.Python(t)
	inCopyOf(t, secondRelease).requireContinuesAsReleased("molecule")
}

func TestSecondReleasesRunsReportAndExport(t *testing.T) {
	s := inCopyOf(t, secondRelease)
	for _, dir := range []string{"tuned", "opes", "fencing", "molecule"} {
		s.ok("report " + dir)
		assert.Positive(t, s.size(dir+"/report.html"))
		s.ok("export " + dir)
	}
	s.requireReleasedExports("")
}

func TestSecondReleasesCommittorPredictsTheSame(t *testing.T) {
	inCopyOf(t, secondRelease).requireReleasedCommittor("tuned")
}

func TestSecondReleasesSelfTunedSweepContinues(t *testing.T) {
	testkit.Slow(t)
	s := inCopyOf(t, secondRelease)
	require.NoError(t, os.CopyFS(s.path("before"), os.DirFS(s.path("sweep"))))
	s.ok("sweep -q tuned.toml --vary dynamics.friction=3 --repeats 2 --workers 1 --out sweep")
	assert.True(t, strings.HasPrefix(s.read("sweep/repeats.log"), s.read("before/repeats.log")), "what was done is kept")
	var pinned *regexp.Regexp
	if sameBitsAsRelease {
		pinned = regexp.MustCompile(`^(repeat|repeat_seed|steps|exchange_acceptance|rates\.A->B|state_free_energy\.B)$`)
	}
	s.requireReleasedTable("expected/repeats-2.csv", "sweep/repeats.csv", pinned)
	s.requireReleasedTable("before/sweep.csv", "sweep/sweep.csv", nil)
	s.requireReleasedTable("before/course.csv", "sweep/course.csv", nil)
}
