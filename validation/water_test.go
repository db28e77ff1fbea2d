package validation_test

import (
	"fmt"
	"math"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat"

	"github.com/spex/spex/internal/testkit"
	"github.com/spex/spex/physics/dynamics"
	"github.com/spex/spex/physics/molecule"
	"github.com/spex/spex/physics/openmm"
)

// underOpenMMsBarostat prints the mean density of each of ten blocks of 5 ps, after 12 ps. It shares no code with spex.
const underOpenMMsBarostat = `import io, sys, numpy as np, openmm as mm
from openmm import app, unit
pdb, forcefield = app.PDBFile(io.StringIO(sys.stdin.read())), app.ForceField(*sys.argv[1:])
system = forcefield.createSystem(pdb.topology, app.PME, 0.8 * unit.nanometer, app.HBonds)
barostat, integrator = mm.MonteCarloBarostat(1, 300, 15), mm.LangevinMiddleIntegrator(300, 1, 0.002)
barostat.setRandomNumberSeed(1), integrator.setRandomNumberSeed(1), system.addForce(barostat)
context = mm.Context(system, integrator, mm.Platform.getPlatformByName("CPU"), {"Threads": "1"})
context.setPositions(pdb.positions), context.applyConstraints(1e-6), context.setVelocitiesToTemperature(300, 1)
mass = sum(system.getParticleMass(i)._value for i in range(system.getNumParticles()))
def volume():
    integrator.step(50)
    return context.getState().getPeriodicBoxVolume()._value
integrator.step(6000)
for block in range(10):
    print(mass / np.mean([volume() for _ in range(50)]) / 602.214)`

func meanOf(blocks []float64) testkit.Measured {
	mean, deviation := stat.MeanStdDev(blocks, nil)
	return measured(mean, deviation/math.Sqrt(float64(len(blocks))))
}

// kineticTemperature runs ten blocks of 5 ps at a friction of 1/ps, after one more.
func kineticTemperature(t *testing.T, m *openmm.Molecule) testkit.Measured {
	engine := m.NewEngine(testkit.Python(t), 0, func(trouble string) { t.Log(trouble) })
	defer func() { assert.NoError(t, engine.Close()) }()
	freedoms := -3 - strings.Count(m.XML, "<Constraint ")
	for _, mass := range m.Masses {
		if mass > 0 {
			freedoms += 3
		}
	}
	const samples = 25
	last := dynamics.Result{End: m.Configuration(m.Positions)}
	blocks := make([]float64, 11)
	for i := range samples * len(blocks) {
		s := &dynamics.Segment{Start: last.End, Velocities: last.Velocities, Thermal: 1, Noise: dynamics.Key(2).Child(i), Steps: 100}
		engine.Start(s)
		_, err := engine.Advance()
		require.NoError(t, err)
		require.NoError(t, s.Result.Err)
		last = s.Result
		for k, v := range last.Velocities {
			blocks[i/samples] += m.Masses[k/3] * v * v / (molecule.Boltzmann * float64(freedoms) * samples)
		}
	}
	return meanOf(blocks[1:])
}

func TestWaterHoldsItsTemperatureAndEquilibratesAtItsDensity(t *testing.T) {
	t.Parallel()
	python := testkit.Python(t)
	testkit.Long(t)
	pdb, err := os.ReadFile("../examples/alanine-dipeptide.pdb")
	require.NoError(t, err)
	for _, water := range []string{"tip3p", "tip4pew", "opc"} {
		t.Run(water, func(t *testing.T) {
			files := []string{"amber14/protein.ff14SB.xml", fmt.Sprintf("amber14/%s.xml", water)}
			recipe := openmm.Recipe{
				Structure: string(pdb), Forcefields: []openmm.Forcefield{{Name: files[0]}, {Name: files[1]}},
				Solvent: "explicit", Constraints: "hbonds", Cutoff: 0.8, Solvate: true, Box: 1.9, Ions: [2]string{"Na+", "Cl-"}, Seed: 1,
				Minimize: 100, Platform: openmm.Platform{Name: "CPU"},
			}
			unsettled, err := recipe.Build(t.Context(), python)
			require.NoError(t, err)
			recipe.Settling = &openmm.Settling{Temperature: 300, Timestep: 0.002}
			system, err := recipe.Build(t.Context(), python)
			require.NoError(t, err)
			require.Equal(t, water, system.Facts.Model)

			command := exec.CommandContext(t.Context(), python, append([]string{"-c", underOpenMMsBarostat}, files...)...)
			command.Stdin = strings.NewReader(unsettled.Structure)
			command.Env = append(os.Environ(), "OPENMM_CPU_THREADS=1")
			out, err := command.CombinedOutput()
			require.NoError(t, err, "%s", out)
			blocks := make([]float64, 10)
			for i, word := range strings.Fields(string(out)) {
				_, err := fmt.Sscan(word, &blocks[i])
				require.NoError(t, err)
			}
			density := meanOf(blocks)
			temperature := kineticTemperature(t, &openmm.Molecule{
				System: system, KT: 300 * molecule.Boltzmann, Timestep: 0.002, Friction: 1, Stride: 10, Platform: recipe.Platform,
			})
			t.Logf("%.4f g/ml settled in %.0f ps from %.3f; OpenMM has %.4f. Temperature %.1f",
				system.Density(), system.Facts.Settled, unsettled.Density(), density, temperature)
			assert.InEpsilon(t, density.Value, system.Density(), 0.015)
			assert.InEpsilon(t, 300, temperature.Value, 0.02)
		})
	}
}
