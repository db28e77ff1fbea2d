package openmm

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/spex/spex/physics/bias"
	"github.com/spex/spex/physics/dynamics"
)

// Probe returns the energy and the forces that OpenMM has for a bias and the restraint at a frame.
func Probe(t *testing.T, of dynamics.Engine, b *bias.Bias, atoms []float32) (energy float64, forces []float64) {
	energy, forces, err := of.(*engine).ProbeBias(b, atoms)
	require.NoError(t, err)
	return energy, forces
}

// StepsOfContext is how many the context of the last segment, which had a bias, has taken since it was built.
func StepsOfContext(t *testing.T, of dynamics.Engine) int {
	var reply struct{ Steps int }
	_, err := of.(*engine).process.call("probe", nil, nil, &reply)
	require.NoError(t, err)
	return reply.Steps
}
