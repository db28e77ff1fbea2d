package report

import "github.com/spex/spex/internal/description"

// A model has its user's units, which spex does not know.

func timeUnit(sim *description.Run) string {
	if sim.Molecular {
		return "ps"
	}
	return ""
}

func rateUnit(sim *description.Run) string {
	if sim.Molecular {
		return "1/ps"
	}
	return ""
}

func withUnit(name, unit string) string {
	if unit == "" {
		return name
	}
	return name + " (" + unit + ")"
}

// TimeLabel is that of an axis of time.
func TimeLabel(sim *description.Run, name string) string {
	if sim.Molecular {
		return withUnit(name, "ps")
	}
	return withUnit(name, "model time")
}

// Label is that of a variable's axis.
func Label(v *description.Variable) string { return withUnit(v.Name, v.Unit) }
