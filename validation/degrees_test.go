package validation_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/spex/spex"
	"github.com/spex/spex/internal/testkit"
)

const windowsInDegrees = `
cycles = 2000
[model]
coordinates = ["q"]
potential = "2*cos(2*q) + 1.5*sin(q)"
start = [-1.5]
[variables]
angle = "wrap(q)*180/pi"
[dynamics]
timestep = 0.005
friction = 5
[states]
A = "abs(angle + 90) < 20"
B = "abs(angle - 90) < 20"
[[walkers]]
bias = "umbrella"
variables = ["angle"]
centers = { from = -180, to = 165, count = 24 }
spring = 0.02
`

// The input gives no period. The reference is from quadrature.
func TestWindowsAlongAnAngleInDegrees(t *testing.T) {
	in, err := spex.Parse(windowsInDegrees)
	require.NoError(t, err)
	summary, err := spex.Run(t.Context(), in, "", spex.Options{})
	require.NoError(t, err)
	testkit.Agree(t, "state B", testkit.Measured{Value: 2.947}, testkit.Measured(summary.States["B"]), 0.05)
}
