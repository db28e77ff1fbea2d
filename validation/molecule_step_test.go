package validation_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/spex/spex/internal/testkit"
	"github.com/spex/spex/internal/testkit/runkit"
)

// The restraint stiffens four bonds on the barrier alone, so the states tell nothing of what the step does there.
func TestAMoleculesStepIsJudgedOnItsTransitionPaths(t *testing.T) {
	testkit.Long(t)
	testkit.Python(t)
	t.Parallel()
	const onBarrier = "exp(20*(cos(psi - 1.9) - 1))"
	simulate := func(restraint string) (shift testkit.Measured, warnings string) {
		s := runkit.Simulate(t, "../examples/alanine.toml", "walkers=[]", "samplers=[{count=16, selection='0.02 + "+onBarrier+"'}]", "cycles=500",
			"variables.first={distance=['1:C', '1:O']}", "variables.second={distance=['2:C', '2:O']}",
			"variables.third={distance=['2:CA', '2:CB']}", "variables.fourth={distance=['3:N', '3:C']}", "molecule.restraint="+restraint)
		t.Log(s.TimestepShift)
		return testkit.Measured(s.TimestepShift["C7eq->C5"]), fmt.Sprint(s.Warnings)
	}
	long, warnings := simulate("2e6*" + onBarrier + "*((first - 0.1229)^2 + (second - 0.1229)^2 + (third - 0.1526)^2 + (fourth - 0.1449)^2)")
	assert.Greater(t, long.Value, 3*long.Error)
	assert.Contains(t, warnings, "lower dynamics.timestep")

	unbiased, warnings := simulate("0")
	assert.InDelta(t, 0, unbiased.Value, 0.02+3*unbiased.Error)
	assert.NotContains(t, warnings, "lower dynamics.timestep")
}
