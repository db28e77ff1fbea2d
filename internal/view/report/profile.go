package report

import (
	"math"

	"github.com/spex/spex/internal/analysis"
	"github.com/spex/spex/internal/view/chart"
)

// profileLine does not bridge what was not sampled.
func profileLine(name string, style chart.Style, profile analysis.Curve) chart.Series {
	var broken analysis.Curve
	const bridged = 2 // bins
	for i, missing := range analysis.BinsMissingAfter(profile) {
		broken = append(broken, profile[i])
		if missing > bridged {
			broken = append(broken, analysis.ProfilePoint{At: math.NaN()})
		}
	}
	return line(name, style, broken)
}
