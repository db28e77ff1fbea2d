package report

import (
	"fmt"
	"math"
	"slices"

	"github.com/spex/spex/internal/analysis"
	"github.com/spex/spex/internal/view/chart"
)

// gapAfter reports whether several bins without enough frames follow on each point.
func gapAfter(profile analysis.Curve) []bool {
	width, gaps := math.Inf(1), make([]bool, len(profile))
	for i := 1; i < len(profile); i++ {
		width = min(width, profile[i].At-profile[i-1].At)
	}
	for i := 1; i < len(profile); i++ {
		gaps[i-1] = profile[i].At-profile[i-1].At > 3.5*width
	}
	return gaps
}

// profileLine does not bridge what was not sampled.
func profileLine(name string, style chart.Style, profile analysis.Curve) chart.Series {
	var broken analysis.Curve
	for i, gap := range gapAfter(profile) {
		if broken = append(broken, profile[i]); gap {
			broken = append(broken, analysis.ProfilePoint{At: math.NaN()})
		}
	}
	return line(name, style, broken)
}

// barrier is the peak that stands highest over the lowest points on both its sides, if it
// stands clear of the noise and both are well sampled.
func barrier(profile analysis.Curve, period float64) (height string, found bool) {
	const wellSampled = 0.5 // kT
	gaps := gapAfter(profile)
	for i := 1; i < len(profile); i++ {
		// A wide gap on a circle is where the profile ends.
		if period > 0 && profile[i].At-profile[i-1].At > period/4 {
			profile, gaps = slices.Concat(profile[i:], profile[:i]), slices.Concat(gaps[i:], gaps[:i])
			break
		}
	}
	byValue := func(a, b analysis.ProfilePoint) int { return int(math.Copysign(1, a.Value-b.Value)) }
	prominence := 0.0
	for i := 1; i+1 < len(profile); i++ {
		top, valley := profile[i], slices.MaxFunc(analysis.Curve{slices.MinFunc(profile[:i], byValue), slices.MinFunc(profile[i+1:], byValue)}, byValue)
		if rise := top.Value - valley.Value; rise > prominence && rise > 1+3*math.Hypot(top.Error, valley.Error) && valley.Error < wellSampled {
			height, prominence = fmt.Sprintf("%v at %.3g", analysis.Estimate{Value: top.Value, Error: top.Error}, top.At), rise
			if gaps[i-1] || gaps[i] {
				height = "over " + height
			}
		}
	}
	return height, prominence > 0
}
