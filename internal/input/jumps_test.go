package input

import (
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spex/spex/internal/description"
)

const twoWells = `
[model]
coordinates = ["x", "y"]
potential = "barrier*(x^2 - 1)^2 + 3*y^2 + extra"
start = [-1, 0]
[parameters]
barrier = 5
[variables]
extra = "0"
theta = "atan2(y, x)"
[dynamics]
timestep = 0.01
friction = 5
[states]
A = "(x + 1)^2 + y^2 < 0.01"
B = "(x - 1)^2 + y^2 < 0.01"
[[walkers]]
bias = "none"
`

func loadTwoWells(overrides ...string) (*Simulation, error) {
	return Load(description.Source{Name: "wells.toml", Text: []byte(twoWells), Overrides: overrides})
}

func loadAlanine(t *testing.T, overrides ...string) (*Simulation, error) {
	source := example(t, "alanine")
	source.Overrides = append([]string{"variables.d={distance=['1:C','3:N']}"}, overrides...)
	return Load(source)
}

func fixedBias(potential string) string {
	return fmt.Sprintf("walkers=[{bias='fixed', potential=%q}]", potential)
}

func umbrella(variable, more string) string {
	return fmt.Sprintf("walkers=[{bias='umbrella', variables=%q, centers=[0.1], spring=1 %s}]", variable, more)
}

func TestEnergiesThatJumpAreRefused(t *testing.T) {
	for term, size := range map[string]string{
		"3*step(x)": "3 at x = 0,", "sign(y)": "2", "floor(x)": "1", "ceil(2*y)": "1", "round(x)": "1", "mod(x, 1.5)": "1.5",
		"2*(x > 0.5)": "2", "x < 0 ? x^2 : x^2 + 0.1": "0.1", "wrap(3*x)": "6.28", "theta": "6.28", "x/abs(x)": "2", "atan(y/x)": "3.14",
		"0.3 < x < 0.3001": "1", "x > 0 and y > 0.7": "1", "1000*step(x - 1.4)": "1e+03", "y*step(x)": "",
	} {
		_, err := loadTwoWells("variables.extra=" + term)
		assert.ErrorContains(t, err, "model.potential: it jumps by "+size, term)
		_, err = loadTwoWells(fixedBias(term))
		assert.ErrorContains(t, err, "walkers.0.potential: it jumps by "+size, term)
	}
}

func TestEnergiesThatOnlySwitchAreKept(t *testing.T) {
	for _, term := range []string{
		"step(x)*x^2", "x < 0.5 ? x^2 : x - 0.25", "cos(theta)", "wrap(4*x)^2", "abs(y)", "sign(x)*sqrt(abs(x))", "sin(2*pi*mod(x, 1))",
		"(x - round(x))^2", "sin(x)/x", "(exp(x) - 1)/x", "tanh(1000*x)", "x == 0", "1000*step(x - 1.2)*(x - 1.2)", "0.001*step(x)",
		"100*step(x - 3)", "-100*step(x - 3)", "floor(y/20 + 0.5)", "1/(1 + (y/0.1)^2)",
	} {
		_, err := loadTwoWells("variables.extra=" + term)
		assert.NoError(t, err, term)
		_, err = loadTwoWells(fixedBias(term))
		assert.NoError(t, err, term)
	}
}

func TestAJumpCountsWhereverTheRunIsMeantToGo(t *testing.T) {
	for _, overrides := range [][]string{
		{"parameters.barrier=200", "variables.extra=step(x)"},
		{"parameters.barrier=200", "variables.extra=step(x - 0.9)"},
		{"variables.extra=step(x - 2.5)", "walkers=[{bias='umbrella', variables='x', centers=[0, 2.6], spring=1e4}]"},
		{"variables.extra=step(x)", "dynamics.timestep=1e-5"},
		{"variables.extra=step(y - 6)", fixedBias("-2.9*y^2")},
	} {
		_, err := loadTwoWells(overrides...)
		assert.ErrorContains(t, err, "jumps by 1 ", overrides)
	}
	for _, overrides := range [][]string{
		{"parameters.barrier=200", "variables.extra=step(x - 3)"},
		{"variables.extra=step(x - 2.5)"},
		{"variables.extra=step(x - 3)", "states.B=x > 1e9"},
	} {
		_, err := loadTwoWells(overrides...)
		assert.NoError(t, err, overrides)
	}
}

func periodOf(t *testing.T, s *Simulation, name string) float64 {
	for _, v := range s.Variables {
		if v.Name == name {
			return v.Period
		}
	}
	require.Fail(t, "no such variable", name)
	return 0
}

func TestAVariableThatGoesRoundGetsItsPeriod(t *testing.T) {
	for variable, want := range map[string]float64{
		"wrap(3*x)*180/pi": 360, "theta*180/pi": 360, "-theta": 2 * math.Pi, "theta/2": math.Pi, "theta + y": 2 * math.Pi,
		"theta < 0 ? theta + 2*pi : theta": 2 * math.Pi, "mod(x, 0.7)": 0.7, "x - round(x)": 1, "atan(y/x)": math.Pi,
		"theta": 2 * math.Pi, "cos(theta)": 0, "abs(theta)": 0, "wrap(x/10)*180/pi": 0, "x + step(x - 3)": 0,
	} {
		s, err := loadTwoWells(umbrella(variable, ""))
		require.NoError(t, err, variable)
		assert.Equal(t, want, periodOf(t, s, variable), variable)
	}
	s, err := loadTwoWells("walkers=[{variables='theta*180/pi', sigma=10, height=1, bias_factor=5}]")
	require.NoError(t, err)
	assert.Equal(t, 360.0, s.Protocol.Walkers[0].Metadynamics.Axes[0].Period)
}

func TestVariablesThatJumpOtherwiseAreRefused(t *testing.T) {
	for walkers, want := range map[string]string{
		umbrella("x + 3*step(x)", ""): "x + 3*step(x) jumps by 3 at x = 0", umbrella("floor(x)", ""): "jumps by 1",
		umbrella("step(x)", ""): "jumps by 1", umbrella("x > 0 ? y : -y", ""): "make the variable continuous",
		umbrella("wrap(x + step(y))", ""):           "make the variable continuous",
		umbrella("theta*180/pi", ", period='2*pi'"): "its period is not 6.28", umbrella("theta", ", period=360"): "or write 6.283185",
		umbrella("theta", ", period=0"): "its period is not 0",
	} {
		_, err := loadTwoWells(walkers)
		assert.ErrorContains(t, err, want, walkers)
	}
	for _, walkers := range []string{umbrella("theta", ", period='pi'"), umbrella("theta", ", period=6.2832"), umbrella("x", ", period=5")} {
		_, err := loadTwoWells(walkers)
		assert.NoError(t, err, walkers)
	}
}

func TestFormulasOfAMoleculesTorsions(t *testing.T) {
	for variable, want := range map[string]float64{"phi*180/pi": 360, "phi - psi": 2 * math.Pi, "(phi + psi)/2": math.Pi, "cos(phi) + d": 0} {
		s, err := loadAlanine(t, umbrella(variable, ""))
		require.NoError(t, err, variable)
		assert.Equal(t, want, periodOf(t, s, variable), variable)
	}
	for walkers, want := range map[string]string{
		umbrella("0.3*phi + 0.7*psi", ""): "jumps by 4.39", umbrella("phi*d", ""): "jumps by",
		fixedBias("5*(phi + 1.3)^2"): "wrap(angle - centre)^2", fixedBias("10*step(d - 0.5)"): "jumps by 10",
	} {
		_, err := loadAlanine(t, walkers)
		assert.ErrorContains(t, err, want, walkers)
	}
	for _, potential := range []string{"5*wrap(phi + 1.3)^2", "phi^2", "500*(phi + 1.3)^2", "100*step(d - 0.5)*(d - 0.5)^2", "step(d - 50)"} {
		_, err := loadAlanine(t, fixedBias(potential))
		assert.NoError(t, err, potential)
	}
}

func TestAFolderOfTheFirstFormatKeepsItsJumps(t *testing.T) {
	s, err := Load(description.Source{Text: []byte(twoWells), Format: 1, Overrides: []string{"variables.extra=step(x)", umbrella("2*theta", "")}})
	require.NoError(t, err)
	assert.Zero(t, periodOf(t, s, "2*theta"))
}
