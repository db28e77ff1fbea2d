package description_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spex/spex/internal/description"
	"github.com/spex/spex/internal/input"
)

// A dimer in a plane, with its coordinates in no usual order.
const dimer = `
[model]
coordinates = ["a", "q", "b", "p"]
potential = "%s"
start = [0.1, 0.2, 1.1, 0.3]
[dynamics]
timestep = 0.01
friction = 1
[variables]
r = "sqrt((a - b)^2 + (p - q)^2)"
dx = "a - b"
radius = "a^2 + q^2"
[states]
A = "%s"
B = "r > 1.9"
[[walkers]]
variables = "auto"
[[samplers]]
`

func names(variables []*description.Variable) (all []string) {
	for _, v := range variables {
		all = append(all, v.Name)
	}
	return all
}

func incidental(sim *input.Simulation) []string {
	return names(slices.DeleteFunc(slices.Clone(sim.Variables), func(v *description.Variable) bool { return !v.Incidental }))
}

func loadDimer(t *testing.T, more, state string, format int) *input.Simulation {
	text := fmt.Sprintf(dimer, "20*(r - 1)^2*(r - 2)^2"+more, state)
	sim, err := input.Load(description.Source{Name: "dimer", Text: []byte(text), Format: format})
	require.NoError(t, err)
	return sim
}

func TestVariablesDriftOnlyWithAMotionThatKeepsThePotentialAndTheStates(t *testing.T) {
	for name, c := range map[string]struct {
		more, state string
		drifting    []string
	}{
		"free":                {"", "r < 1.1", []string{"a", "q", "b", "p", "dx", "radius"}},
		"in a field":          {" + 0.1*dx", "r < 1.1", []string{"a", "q", "b", "p", "radius"}},
		"in a round trap":     {" + radius", "r < 1.1", []string{"a", "q", "b", "p", "dx"}},
		"in a channel":        {" + q^2", "r < 1.1", []string{"a", "b", "radius"}},
		"in a wide box":       {" + max(0, abs(a) - 30)^2 + max(0, abs(q) - 30)^2", "r < 1.1", nil},
		"with a state in lab": {"", "r < 1.1 and a < 0.5", nil},
	} {
		assert.ElementsMatch(t, c.drifting, incidental(loadDimer(t, c.more, c.state, 0)), name)
	}
}

func TestDistancesOfLikeParticlesAreIncidental(t *testing.T) {
	const trimer = `
[model]
coordinates = ["x0", "x1", "x2", "y0", "y1", "y2"]
potential = "(s01 - 1)^2 + (s02 - 1)^2 + %g*(s12 - 1)^2"
start = [0, 1, 0.5, 0, 0, 0.8]
[dynamics]
timestep = 0.01
friction = 1
[variables]
s01 = "(x0 - x1)^2 + (y0 - y1)^2"
s02 = "(x0 - x2)^2 + (y0 - y2)^2"
s12 = "(x1 - x2)^2 + (y1 - y2)^2"
size = "s01 + s02 + s12"
[states]
A = "size < 3.5"
B = "size > 5"
[[samplers]]
`
	for stiffness, profiles := range map[float64][]string{1: {"size"}, 2: {"s12", "size"}} {
		sim, err := input.Load(description.Source{Name: "trimer", Text: fmt.Appendf(nil, trimer, stiffness)})
		require.NoError(t, err)
		assert.ElementsMatch(t, profiles, names(sim.Output.Profiles))
	}
}

func TestDriftingVariablesAreNoFeaturesOfNewRuns(t *testing.T) {
	assert.ElementsMatch(t, []string{"r"}, names(loadDimer(t, "", "r < 1.1", 0).Features()))
	assert.ElementsMatch(t, []string{"r", "dx", "a", "b"}, names(loadDimer(t, " + 0.1*dx", "abs(a - b) < 1.1", 0).Features()))
	assert.Len(t, loadDimer(t, "", "r < 1.1", 2).Features(), 7)
}
