package store

import (
	"slices"

	"github.com/spex/spex/internal/description"
)

// Target is what a run with --until keeps in run.json.
type Target struct {
	// Error is what the main estimates are to reach, as a fraction.
	Error float64 `json:"error"`
	// MostCycles outlasts the run's end, for a tighter target later.
	MostCycles int `json:"most_cycles"`
	// Met is set once the run has ended with that error.
	Met bool `json:"met"`
	// Looks are the last two.
	Looks []Look `json:"looks"`
}

// Look is how precise the results were after so many cycles. It does not depend on the target.
type Look struct {
	Cycles int `json:"cycles"`
	// Error is the largest, or nil if an estimate was unknown or in doubt.
	Error *float64 `json:"error"`
}

// Target is nil for a run that has none.
func (f *Folder) Target() *Target { return f.manifest.Target }

// NewTarget is nil for an error of 0.
func NewTarget(until float64, cycles int) *Target {
	if until == 0 {
		return nil
	}
	return &Target{Error: until, MostCycles: cycles, Looks: []Look{}}
}

func (t *Target) sound() bool {
	inRange := func(cycles int) bool { return cycles >= 1 && cycles <= description.MaxCycles }
	outOfRange := func(l Look) bool { return !inRange(l.Cycles) }
	return t.Error > 0 && inRange(t.MostCycles) && len(t.Looks) <= 2 && !slices.ContainsFunc(t.Looks, outOfRange)
}
