package run

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestTheForecastIsWhereAnErrorThatFallsAsTheRootMeetsTheTargetTwice(t *testing.T) {
	errorAfter := func(cycles int) float64 { return 3 / math.Sqrt(float64(cycles)) } // 5% after 3600
	var f forecaster
	for done := 20; done < 5000; done = nextLook(done) {
		assert.Equal(t, Forecast{Cycles: 5000}, f.expect(done, errorAfter(done), 0.05, done < 100), done)
	}
	assert.Equal(t, Forecast{Cycles: 8000, AtLeast: true}, f.expect(5000, errorAfter(5000), 0.05, true))
	assert.Zero(t, f.expect(6400, math.Inf(1), 0.05, true))
}

func TestTimesHaveTwoDigitsAndAUnit(t *testing.T) {
	for seconds, want := range map[float64]string{8.24e-9: "8.2 ns", 1.234e-4: "120 µs", 0.9999: "1 s", 600: "10 min", 108_000: "30 h", 1e7: "120 days"} {
		assert.Equal(t, want, inUnits(seconds))
	}
}
