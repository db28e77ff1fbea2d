package sweep

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// repeatsWith have one estimate, "x", with the error 0.1.
func repeatsWith(values ...float64) (repeats []*repeat) {
	for _, x := range values {
		repeats = append(repeats, &repeat{Figures: []estimate{{Name: "x", Value: number(x), Error: 0.1}}, Warnings: []string{}})
	}
	return repeats
}

func TestTheJackknifeOfAMeanIsItsStandardError(t *testing.T) {
	repeats := repeatsWith(1, 2, 3, 6)
	e := jackknife(repeats, func(some []*repeat) float64 { return mean(valuesOf(some, "x")) })
	assert.InDelta(t, 3, e.Value, 1e-12)
	assert.InDelta(t, math.Sqrt(14.0/3/4), e.Error, 1e-12)
}

func TestStdDevReplacesErrorsThatAreTooSmall(t *testing.T) {
	assert.InDelta(t, 14.0/3, runVariance(repeatsWith(1, 2, 3, 6), "x"), 1e-12)
	assert.InDelta(t, 0.01, runVariance(repeatsWith(1, 1, 1, 1.01), "x"), 1e-12)
}

func TestOnlyCommonDoubtsAreTheSettings(t *testing.T) {
	repeats := repeatsWith(make([]float64, 10)...)
	repeats[3].Figures[0].Doubt = "it drifts"
	assert.Empty(t, doubtOf(repeats, "x"))
	repeats[5].Figures[0].Doubt = "it is stuck"
	repeats[6].Figures[0].Doubt = "it is stuck"
	assert.Contains(t, doubtOf(repeats, "x"), "it drifts (in 3 of 10 repeats")
}

func TestWarningsThatDifferInNumbersAreOne(t *testing.T) {
	repeats := repeatsWith(0, 0, 0)
	repeats[0].Warnings = []string{"samplers.0: 2 shots passed the limit"}
	repeats[1].Warnings = []string{"samplers.0: 31 shots passed the limit"}
	repeats[2].Warnings = nil
	warnings := commonWarnings(repeats)
	require.Len(t, warnings, 2)
	assert.Contains(t, warnings[0], "2 shots passed the limit (in 2 of 3 repeats")
	assert.Contains(t, warnings[1], "1 repeats are from a spex that did not check")
}

func TestValuesPartAtOuterCommas(t *testing.T) {
	assert.Equal(t, []string{"1", "[2, 3]", `"a,b"`, "max(x,y)"}, splitValues(`1, [2, 3],"a,b",max(x,y)`))
}
