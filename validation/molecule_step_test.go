package validation_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/spex/spex/internal/testkit"
	"github.com/spex/spex/internal/testkit/runkit"
)

// The restraint stiffens two bonds on the barrier alone, so the states tell nothing of what the step does there.
func TestAMoleculesStepIsJudgedOnItsTransitionPaths(t *testing.T) {
	testkit.Python(t)
	t.Parallel()
	simulate := func(timestep float64, stride int, restraint string) (shift testkit.Measured, warnings string) {
		s := runkit.Simulate(t, "../examples/alanine.toml", "walkers=[]", "samplers=[{count=16}]", "cycles=200",
			"variables.first={distance=['1:C', '1:O']}", "variables.second={distance=['2:C', '2:O']}", "molecule.restraint="+restraint,
			fmt.Sprint("dynamics.timestep=", timestep), fmt.Sprint("dynamics.stride=", stride))
		t.Logf("step %g: %v", timestep, s.TimestepShift)
		return testkit.Measured(s.TimestepShift["C7eq->C5"]), fmt.Sprint(s.Warnings)
	}
	const stiffening = "1e6*exp(-(wrap(psi - 1.9)/0.3)^2)*((first - 0.1229)^2 + (second - 0.1229)^2)"
	long, warnings := simulate(0.002, 10, stiffening)
	assert.Greater(t, long.Value, 4*long.Error)
	assert.Contains(t, warnings, "lower dynamics.timestep")

	plain, warnings := simulate(0.002, 10, "0")
	assert.InDelta(t, 0, plain.Value, 0.02+3*plain.Error)
	assert.NotContains(t, warnings, "lower dynamics.timestep")
}
