package openmm_test

import (
	"cmp"
	"encoding/binary"
	"encoding/json"
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spex/spex/internal/description"
	"github.com/spex/spex/internal/input"
	"github.com/spex/spex/internal/testkit"
	"github.com/spex/spex/physics/bias"
	"github.com/spex/spex/physics/dynamics"
	"github.com/spex/spex/physics/formula"
	"github.com/spex/spex/physics/openmm"
)

func absolute(t *testing.T, path string) string {
	path, err := filepath.Abs(path)
	require.NoError(t, err)
	return path
}

func runScript(t *testing.T, dir, name string, arguments ...string) []byte {
	command := exec.Command(testkit.Python(t), append([]string{absolute(t, "testdata/"+name)}, arguments...)...)
	command.Dir = dir
	var complaints strings.Builder
	command.Stderr = &complaints
	out, err := command.Output()
	require.NoError(t, err, complaints.String())
	return out
}

func asJSON(t *testing.T, value any) string {
	text, err := json.Marshal(value)
	require.NoError(t, err)
	return string(text)
}

// bind builds an input's molecule, and starts an engine for it.
func bind(t *testing.T, source description.Source) (*input.Simulation, *openmm.Molecule, dynamics.Engine) {
	sim, err := input.Load(source)
	require.NoError(t, err)
	system, err := sim.Molecule.Recipe.Build(t.Context(), testkit.Python(t))
	require.NoError(t, err)
	sim, described, err := sim.Bind(system)
	require.NoError(t, err)
	m := described.OpenMM()
	engine := m.NewEngine(testkit.Python(t), 0, func(trouble string) { t.Error(trouble) })
	t.Cleanup(func() { assert.NoError(t, engine.Close()) })
	return sim, m, engine
}

func after(t *testing.T, engine dynamics.Engine, atoms []float32, steps int) []float32 {
	segment := &dynamics.Segment{Start: dynamics.Configuration{Atoms: atoms}, Thermal: 1, Noise: 2, Steps: steps}
	engine.Start(segment)
	_, err := engine.Advance()
	require.NoError(t, errors.Join(err, segment.Result.Err))
	return segment.Result.End.Atoms
}

// scattered moves each molecule to another of its images.
func scattered(m *openmm.Molecule, atoms []float32) []float32 {
	atoms = slices.Clone(atoms)
	for atom, molecule := range m.Molecules {
		random := rand.New(rand.NewPCG(1, uint64(molecule)))
		for _, vector := range m.Box {
			turns := float64(random.IntN(5) - 2)
			for axis, x := range vector {
				atoms[3*atom+axis] += float32(turns * x)
			}
		}
	}
	return atoms
}

// requireForces compares OpenMM's energy with the given one, and its forces with finite differences
// of that: on the coordinates with the strongest forces, and along a direction that moves all atoms.
// It returns the largest error of a force, over the strongest force.
func requireForces(t *testing.T, engine dynamics.Engine, b *bias.Bias, atoms []float32, energy func([]float32) float64) (worst float64) {
	t.Helper()
	const step = 2e-6
	theirs, forces := openmm.Probe(t, engine, b, atoms)
	require.InDelta(t, energy(atoms), theirs, 2e-5*max(1, math.Abs(theirs)))
	order := make([]int, len(forces))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(i, j int) int { return cmp.Compare(math.Abs(forces[j]), math.Abs(forces[i])) })
	strongest := math.Abs(forces[order[0]])
	require.Positive(t, strongest)

	random := rand.New(rand.NewPCG(2, 2))
	errorAlong := func(moved []int) float64 {
		up, down := slices.Clone(atoms), slices.Clone(atoms)
		work := 0.0
		for _, i := range moved {
			shift := float32(step * float64(2*random.IntN(2)-1))
			up[i] += shift
			down[i] -= shift
			work += forces[i] * float64(up[i]-down[i])
		}
		return math.Abs(energy(down)-energy(up)-work) / (2 * step * strongest)
	}
	// Among thousands of pairs, one may step over the kink at a cut-off. So the best of a few directions counts.
	worst = min(errorAlong(order), errorAlong(order), errorAlong(order), errorAlong(order))
	for coordinate := range slices.Chunk(order[:12], 1) {
		worst = max(worst, errorAlong(coordinate))
	}
	require.Less(t, worst, 1e-3)
	return worst
}

func TestVariablesAndTheirForcesInBoxesOfThreeShapes(t *testing.T) {
	testkit.Long(t)
	helix := absolute(t, "../../examples/helix.pdb")
	for _, shape := range []string{"cube", "dodecahedron", "octahedron"} {
		t.Run(shape, func(t *testing.T) {
			dir := t.TempDir()
			runScript(t, dir, "solvate.py", helix, shape)
			source, err := description.FromFile(filepath.Join(dir, "input.toml"))
			require.NoError(t, err)
			sim, m, engine := bind(t, source)

			frames := [][]float32{after(t, engine, m.Positions, 40)}
			frames = append(frames, scattered(m, after(t, engine, frames[0], 40)))
			content, err := binary.Append(nil, binary.LittleEndian, slices.Concat(frames...))
			require.NoError(t, err)
			require.NoError(t, os.WriteFile(filepath.Join(dir, "frames.bin"), content, 0o600))
			var expected []map[string]float64
			require.NoError(t, json.Unmarshal(runScript(t, dir, "compare.py", helix, asJSON(t, m.Box), asJSON(t, m.Masses)), &expected))
			require.Len(t, expected[0], len(sim.Inputs))

			wrapped := m.Measures[0]
			wrapped.Legacy = true
			miss := wrapped.Of(frames[1], m.Box) - expected[1]["distance"]
			assert.Equal(t, shape != "cube", miss > 0.1, "wrapping axis by axis has to miss the first distance in a triclinic box")

			for i, name := range sim.Inputs {
				t.Run(name, func(t *testing.T) {
					value := func(atoms []float32) float64 { return m.Measures[i].Of(atoms, m.Box) }
					worst := 0.0
					for k, frame := range frames {
						worst = max(worst, math.Abs(value(frame)-expected[k][name])/max(1, math.Abs(expected[k][name])))
					}
					assert.Less(t, worst, 2e-5)
					forceError := requireForces(t, engine, bias.Fixed(formula.Input(i), 1), frames[1], value)
					t.Logf("%.5g: off by %.1g, and its force by %.1g", value(frames[1]), worst, forceError)
				})
			}
		})
	}
}
