package openmm_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spex/spex/examples"
	"github.com/spex/spex/internal/description"
	"github.com/spex/spex/internal/input"
	"github.com/spex/spex/internal/testkit"
	"github.com/spex/spex/physics/bias"
	"github.com/spex/spex/physics/formula"
	"github.com/spex/spex/physics/openmm"
)

func alanineWith(t *testing.T, overrides ...string) description.Source {
	source, err := input.FromExample(examples.Files, "alanine")
	require.NoError(t, err)
	source.Overrides = append([]string{"molecule.minimize=20", "molecule.platform=Reference"}, overrides...)
	return source
}

// energyOf is that of a bias and the restraint, as Go has it.
func energyOf(m *openmm.Molecule, b *bias.Bias) func([]float32) float64 {
	var evaluator formula.Evaluator
	var restraint *bias.Bias
	if m.Restraint != nil {
		restraint = bias.Fixed(m.Restraint, m.KT)
	}
	return func(atoms []float32) float64 {
		frame := m.Configuration(atoms).Inputs
		return -m.KT * (b.LogWeight(&evaluator, frame) + restraint.LogWeight(&evaluator, frame))
	}
}

func TestFormulasTooLargeForOneForce(t *testing.T) {
	testkit.Slow(t)
	var overrides, distances []string
	for i := range 70 {
		overrides = append(overrides, fmt.Sprintf("variables.d%d={distance=['#%d','#%d']}", i, 1+i%10, 11+i/10))
		distances = append(distances, fmt.Sprintf("%d*d%d", 1+i%3, i))
	}
	overrides = append(overrides, "variables.many="+strings.Join(distances, " + "), "variables.h0=10*d0")
	for i := range 40 {
		overrides = append(overrides, fmt.Sprintf("variables.h%d=h%d*sigmoid(h%[2]d) + 0.1*d1", i+1, i))
	}
	sim, m, engine := bind(t, alanineWith(t, append(overrides, "walkers=[{bias='umbrella', variables=['many'], centers=[40], spring=1},"+
		"{bias='umbrella', variables=['h40'], centers=[1], spring=1}]")...))
	for _, walkers := range sim.Protocol.Walkers {
		requireForces(t, engine, walkers.Windows[0], m.Positions, energyOf(m, walkers.Windows[0]))
	}

	// Each of these has two parts that both use both of the level before, which no cut untangles.
	a, b := formula.Input(0), formula.Input(1)
	for range 100 {
		a, b = formula.Call("sin", a.Add(b)), formula.Call("cos", a.Mul(b))
	}
	assert.ErrorContains(t, m.CheckBias(bias.Fixed(a, 1)), "nest them less deeply")
}

func TestWallsAndTheRestraintActBesideEachBias(t *testing.T) {
	testkit.Slow(t)
	const wall = "potential='300*max(0, d - 0.1)^2'"
	sim, m, engine := bind(t, alanineWith(t, "variables.d={distance=['1:C','3:N']}", "variables.r={gyration='*:*'}",
		"molecule.restraint=500*(r - 0.1)^2 + cos(phi)",
		"walkers=[{variables=['psi'], sigma=0.3, height=1, bias_factor=5, "+wall+"}, "+
			"{bias='umbrella', variables=['psi'], centers=['30*deg'], spring=9, "+wall+"}, {bias='none', "+wall+"}]"))
	walkers := sim.Protocol.Walkers
	hills := walkers[0].Bias.Clone()
	require.NoError(t, walkers[0].Metadynamics.AddHill(hills, []float64{sim.Start.Inputs[1] + 0.2}, 2))
	d := sim.Start.Inputs[2]
	for _, b := range []*bias.Bias{walkers[0].Bias, walkers[2].Bias} {
		require.InDelta(t, 300*(d-0.1)*(d-0.1), energyOf(m, b)(m.Positions)-energyOf(m, nil)(m.Positions), 1e-9)
	}
	require.Greater(t, energyOf(m, nil)(m.Positions), 5.0)
	for _, b := range []*bias.Bias{hills, walkers[1].Windows[0], walkers[2].Bias, nil} {
		requireForces(t, engine, b, m.Positions, energyOf(m, b))
	}
}
