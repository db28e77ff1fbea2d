package benchmarks

import (
	"maps"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/spex/spex/internal/testkit"
)

// BenchmarkSerialShare is the largest fraction of the CPU time that one actor of each kind has, from a
// profile. An actor takes one message at a time, so the busiest sets the most cores that a run can use.
func BenchmarkSerialShare(b *testing.B) {
	spex := testkit.Binary(b)
	atOnce := []string{"--set", "walkers.0.tempering=at-once"}
	for _, c := range []struct {
		name      string
		arguments []string
	}{
		{"double-well/at-once", slices.Concat(size(2048, 2000), atOnce, []string{doubleWell})},
		{"double-well/in-turn", append(size(2048, 1000), doubleWell)},
		{"alanine-phi/at-once", slices.Concat(size(2048, 100), atOnce, alaninePhi.input(), []string{"--set", "molecule.platform=lanes"})},
		{"alanine-phi/as-given", append(alaninePhi.input(), "--set", "molecule.platform=lanes")},
	} {
		b.Run(c.name, func(b *testing.B) {
			f := testkit.Figures{}
			for b.Loop() {
				profile := filepath.Join(b.TempDir(), "cpu")
				testkit.MeasureRun(b, spex, 2, append(c.arguments, "--cpu-profile", profile)...)
				fractions := largestFractions(b, spex, profile)
				require.Greater(b, fractions["engine"], 25.0)
				delete(fractions, "engine")
				f.Add("busiest-%", slices.Max(slices.Collect(maps.Values(fractions))))
				for kind, fraction := range fractions {
					f.Add(kind+"-%", fraction)
				}
			}
			f.Report(b)
		})
	}
}

// largestFractions reads the label that each sample has of its actor: a kind, and perhaps a number.
func largestFractions(b *testing.B, spex, profile string) map[string]float64 {
	tags, err := exec.Command("go", "tool", "pprof", "-tags", spex, profile).Output()
	require.NoError(b, err)
	fractions := map[string]float64{}
	for _, found := range regexp.MustCompile(`\( *([\d.]+)%\): ([a-z]+)`).FindAllStringSubmatch(string(tags), -1) {
		fraction, err := strconv.ParseFloat(found[1], 64)
		require.NoError(b, err)
		fractions[found[2]] = max(fractions[found[2]], fraction)
	}
	return fractions
}

// BenchmarkExampleOnTwoCores is how busy the double-well example, as it stands, keeps two engines,
// and what it gains from the second.
func BenchmarkExampleOnTwoCores(b *testing.B) {
	spex := testkit.Binary(b)
	f := testkit.Figures{}
	for b.Loop() {
		one, _ := testkit.MeasureRun(b, spex, 1, doubleWell)
		two, outcome := testkit.MeasureRun(b, spex, 2, doubleWell)
		require.Len(b, outcome.Usage, 2)
		busy := func(engine int) float64 { return outcome.Usage[engine].BusySeconds / outcome.Usage[engine].Seconds }
		f.Add("less-busy-%", 100*min(busy(0), busy(1)))
		f.Add("more-busy-%", 100*max(busy(0), busy(1)))
		idle := func(engine int) float64 {
			return 1 - busy(engine) - outcome.Usage[engine].ActorSeconds/outcome.Usage[engine].Seconds
		}
		f.Add("most-idle-%", 100*max(idle(0), idle(1)))
		f.Add("two-cores/one", one.Wall/two.Wall)
	}
	f.Report(b)
}
