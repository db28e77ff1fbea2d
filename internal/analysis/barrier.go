package analysis

import (
	"cmp"
	"math"
	"slices"
)

// Barrier is a peak of a profile.
type Barrier struct {
	ProfilePoint
	// Unreached says that bins are missing between its valleys, so the true peak may be higher.
	Unreached bool
}

// BinsMissingAfter is how many bins without enough frames follow on each point of a profile.
func BinsMissingAfter(profile Curve) []int {
	width := math.Inf(1)
	for i := 1; i < len(profile); i++ {
		width = min(width, profile[i].At-profile[i-1].At)
	}
	missing := make([]int, len(profile))
	for i := 1; i < len(profile); i++ {
		missing[i-1] = int(math.Round((profile[i].At-profile[i-1].At)/width)) - 1
	}
	return missing
}

// FindBarrier takes the peak that stands highest over the lowest points on both its sides, if it
// stands clear of the noise and both are well sampled.
func FindBarrier(profile Curve, period float64) (barrier Barrier, found bool) {
	wellSampled := 0.5 * fewSamples(0.5) // kT
	if period > 0 && len(profile) > 1 {
		profile = cutOpen(profile, period)
	}
	missing := BinsMissingAfter(profile)
	levels := steadyLevels(profile)
	prominence := 0.0
	for i := 1; i+1 < len(profile); i++ {
		left := slices.Index(levels, slices.Min(levels[:i]))
		right := i + 1 + slices.Index(levels[i+1:], slices.Min(levels[i+1:]))
		valley := left
		if levels[right] > levels[left] {
			valley = right
		}
		top := profile[i]
		certain := levels[i]-levels[valley] > 1+3*math.Hypot(top.Error, profile[valley].Error)
		if rise := top.Value - levels[valley]; rise > prominence && certain && profile[valley].Error < wellSampled {
			prominence = rise
			if period > 0 && top.At > period/2 {
				top.At -= period
			}
			barrier = Barrier{top, slices.Max(missing[left:right]) > 0}
		}
	}
	return barrier, prominence > 0
}

// cutOpen makes a line of a circle, so that the lower of the two ways round is left. It cuts at the
// widest gap, or else at the highest point. What is moved to the end lies a period further.
func cutOpen(circle Curve, period float64) Curve {
	twice := slices.Concat(circle, circle)
	for i := range circle {
		twice[len(circle)+i].At += period
	}
	missing := BinsMissingAfter(twice)[:len(circle)]
	last := slices.Index(missing, slices.Max(missing))
	if missing[last] == 0 {
		last = slices.Index(circle, slices.MaxFunc(circle, func(a, b ProfilePoint) int { return cmp.Compare(a.Value, b.Value) }))
	}
	return twice[last+1:][:len(circle)]
}

// steadyLevels are the medians of each point and its neighbours. In a sparse tail, one bin's few
// weights can look like a peak or a valley.
func steadyLevels(profile Curve) []float64 {
	levels := make([]float64, len(profile))
	for i, p := range profile {
		three := []float64{profile[max(i-1, 0)].Value, p.Value, profile[min(i+1, len(profile)-1)].Value}
		slices.Sort(three)
		levels[i] = three[1]
	}
	return levels
}
