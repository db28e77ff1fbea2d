package plumed

import (
	"slices"
	"strings"
)

// Escape goes before the name of a variable where a file has a field of its own by that name.
// No name in an input has a point in it.
const Escape = "cv."

// Label makes a name fit to be a field, which cannot have spaces.
func Label(name string) string { return strings.Join(strings.Fields(name), "") }

// Labels gives each name a field that is neither taken nor that of another.
func Labels(names []string, taken func(field string) bool) []string {
	var labels []string
	for _, name := range names {
		label := Label(name)
		for taken(label) || slices.Contains(labels, label) {
			label = Escape + label
		}
		labels = append(labels, label)
	}
	return labels
}

// TakenInHills reports whether HILLS files, or the sums of them, use a field for something else.
func TakenInHills(field string) bool {
	return slices.Contains([]string{"time", "height", "biasf", "clock", "logweight"}, field) ||
		strings.HasPrefix(field, "sigma_") || strings.HasPrefix(field, "der_")
}

// IsBookkeeping reports whether a field of a COLVAR file tells of the run, not of the configuration.
func IsBookkeeping(field string) bool {
	if strings.HasPrefix(field, Escape) {
		return false
	}
	_, component, _ := strings.Cut(field, ".")
	return field == "time" || field == "walker" || slices.Contains([]string{"bias", "rbias", "rct", "work", "acc", "force2", "weight"}, component)
}
