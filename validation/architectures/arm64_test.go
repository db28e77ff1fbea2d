package architectures_test

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spex/spex"
	"github.com/spex/spex/internal/testkit"
)

// arm64 is the emulator, followed by the binary.
type arm64 []string

func emulated(t *testing.T) arm64 {
	command := strings.Fields(os.Getenv("SPEX_ARM64"))
	if len(command) == 0 {
		t.Skip("needs qemu-user: run `make test-arm64`")
	}
	t.Parallel()
	return command
}

// run returns all that spex prints.
func (a arm64) run(t *testing.T, args ...string) string {
	out, err := exec.CommandContext(t.Context(), a[0], slices.Concat(a[1:], args)...).CombinedOutput()
	require.NoError(t, err, "%s", out)
	return string(out)
}

// simulate takes a run, new or old, to so many cycles in NEON.
func (a arm64) simulate(t *testing.T, dir string, cycles int, args ...string) *spex.Summary {
	out := a.run(t, append(args, dir, "--workers=1", fmt.Sprint("--cycles=", cycles))...)
	require.Contains(t, out, "code=NEON")
	content, err := os.ReadFile(filepath.Join(dir, "summary.json"))
	require.NoError(t, err)
	summary := &spex.Summary{}
	require.NoError(t, json.Unmarshal(content, summary))
	return summary
}

func runHere(t *testing.T, example, dir string, cycles int, overrides ...string) *spex.Summary {
	in, err := spex.LoadExample(example, append(overrides, fmt.Sprint("cycles=", cycles))...)
	require.NoError(t, err)
	summary, err := spex.Run(t.Context(), in, dir, spex.Options{})
	require.NoError(t, err)
	return summary
}

func resumeHere(t *testing.T, dir string, cycles int) *spex.Summary {
	summary, err := spex.Resume(t.Context(), dir, cycles, spex.Options{})
	require.NoError(t, err)
	return summary
}

// assertSameCourse allows for other last bits, which in a short run change no decision. They grow
// from shot to shot, and after a hundred cycles some path is a step longer.
func assertSameCourse(t *testing.T, want, got *spex.Summary) {
	t.Helper()
	assert.Equal(t, want.Steps, got.Steps)
	assert.InEpsilon(t, want.Samplers[0].PathTime.Value, got.Samplers[0].PathTime.Value, 1e-9)
	require.NotEmpty(t, want.Rates)
	for name, rate := range want.Rates {
		assert.InEpsilon(t, rate.Value, got.Rates[name].Value, 1e-9, name)
	}
}

// agree compares with an estimate from unbiased dynamics in a separate program.
func agree(t *testing.T, what string, value, standardError float64, got spex.Estimate, precision float64) {
	t.Helper()
	testkit.Agree(t, what, testkit.Measured{Value: value, Error: standardError}, testkit.Measured(got), precision)
}

func TestAModelRunsOnArm64(t *testing.T) {
	s := emulated(t).simulate(t, filepath.Join(t.TempDir(), "run"), 60, "run", "--example", "tilted-ring", "--out")
	agree(t, "path time", 4.496, 0.004, s.Samplers[0].PathTime, 0.05)
	agree(t, "upper share", 0.2366, 0.001, s.Samplers[0].Channels["upper"], 0.4)
}

func TestAModelBeginsOnArm64AndContinuesHere(t *testing.T) {
	const example, cycles = "tilted-ring", 12
	dir := filepath.Join(t.TempDir(), "run")
	s := emulated(t).simulate(t, dir, cycles, "run", "--example", example, "--out")
	assertSameCourse(t, runHere(t, example, "", cycles), s)
	assertSameCourse(t, runHere(t, example, "", 2*cycles), resumeHere(t, dir, 2*cycles))
}

// The search for initial paths fills few lanes, and would take most of the emulator's time.
func TestAlanineBeginsHereAndContinuesOnArm64(t *testing.T) {
	const example, cycles = "alanine", 10
	a := emulated(t)
	testkit.Python(t)
	assert.Contains(t, a.run(t, "check", "--example", example), "spex's SIMD engine")

	settings := []string{"walkers.0.count=12", "samplers.0.count=16", "molecule.platform=lanes"}
	dir := filepath.Join(t.TempDir(), "run")
	runHere(t, example, dir, 1, settings...)
	s := a.simulate(t, dir, cycles, "resume")
	agree(t, "path time", 0.922, 0.007, s.Samplers[0].PathTime, 0.2)
	assertSameCourse(t, runHere(t, example, "", cycles, settings...), s)
}

func TestModelReferencesOnArm64(t *testing.T) {
	testkit.Long(t)
	s := emulated(t).simulate(t, filepath.Join(t.TempDir(), "run"), 1000, "run", "--example", "tilted-ring", "--out")
	agree(t, "path time", 4.496, 0.004, s.Samplers[0].PathTime, 0.015)
	agree(t, "upper share", 0.2366, 0.001, s.Samplers[0].Channels["upper"], 0.12)
	agree(t, "rate A->B", 1.048e-3, 3e-6, s.Rates["A->B"], 0.08)
	agree(t, "rate B->A", 2.653e-3, 7e-6, s.Rates["B->A"], 0.08)
}

func TestAlanineReferencesOnArm64(t *testing.T) {
	testkit.Long(t)
	a := emulated(t)
	testkit.Python(t)
	s := a.simulate(t, filepath.Join(t.TempDir(), "run"), 40, "run", "--example", "alanine", "--out")
	agree(t, "path time", 0.922, 0.007, s.Samplers[0].PathTime, 0.08)
	agree(t, "rate C7eq->C5", 0.071, 0.002, s.Rates["C7eq->C5"], 0.5)
	agree(t, "rate C5->C7eq", 0.187, 0.005, s.Rates["C5->C7eq"], 0.5)
}
