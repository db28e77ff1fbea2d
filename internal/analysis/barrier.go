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
	const wellSampled = 0.5 // kT
	missing := BinsMissingAfter(profile)
	for i := 1; i < len(profile); i++ {
		// A wide gap on a circle is where the profile ends.
		if period > 0 && profile[i].At-profile[i-1].At > period/4 {
			profile = slices.Concat(profile[i:], profile[:i])
			missing = slices.Concat(missing[i:], missing[:i])
			break
		}
	}
	byValue := func(a, b ProfilePoint) int { return cmp.Compare(a.Value, b.Value) }
	prominence := 0.0
	for i := 1; i+1 < len(profile); i++ {
		top := profile[i]
		left := slices.MinFunc(profile[:i], byValue)
		right := slices.MinFunc(profile[i+1:], byValue)
		valley := slices.MaxFunc(Curve{left, right}, byValue)
		rise := top.Value - valley.Value
		if rise > prominence && rise > 1+3*math.Hypot(top.Error, valley.Error) && valley.Error < wellSampled {
			prominence = rise
			between := missing[slices.Index(profile, left):slices.Index(profile, right)]
			barrier = Barrier{top, slices.Max(between) > 0}
		}
	}
	return barrier, prominence > 0
}
