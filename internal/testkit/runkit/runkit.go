// Package runkit makes whole runs for tests.
package runkit

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/spex/spex"
)

// Simulate runs an input file in memory.
func Simulate(t *testing.T, file string, overrides ...string) *spex.Summary {
	t.Helper()
	in, err := spex.Load(file, overrides...)
	require.NoError(t, err)
	summary, err := spex.Run(t.Context(), in, "", spex.Options{})
	require.NoError(t, err)
	return summary
}

// Counts are the overrides for the first tables of walkers and samplers, and for the length.
func Counts(walkers, samplers, cycles int) []string {
	return []string{fmt.Sprint("walkers.0.count=", walkers), fmt.Sprint("samplers.0.count=", samplers), fmt.Sprint("cycles=", cycles)}
}
