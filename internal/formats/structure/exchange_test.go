package structure

import (
	"bytes"
	"encoding/binary"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/spex/spex/internal/testkit"
	"github.com/spex/spex/physics/molecule"
)

// inPython runs a script in a folder, and returns a reader of the files there.
func inPython(t *testing.T, dir, script string) func(name string) []byte {
	command := exec.CommandContext(t.Context(), testkit.Python(t), "-c", script)
	command.Dir = dir
	out, err := command.CombinedOutput()
	require.NoError(t, err, "%s", out)
	return func(name string) []byte {
		content, err := os.ReadFile(filepath.Join(dir, name))
		require.NoError(t, err)
		return content
	}
}

func floatsIn(t *testing.T, content []byte) []float32 {
	numbers := make([]float32, len(content)/4)
	_, err := binary.Decode(content, binary.LittleEndian, numbers)
	require.NoError(t, err)
	return numbers
}

func TestMDTrajReadsWrittenXTC(t *testing.T) {
	testkit.Slow(t)
	dir := t.TempDir()
	random := rand.New(rand.NewPCG(1, 1))
	// The widths reach each way to pack an atom: within 64 bits, beyond them, and axis by axis.
	sets := map[string]struct{ atoms, width int }{"few": {9, 4}, "ten": {10, 4}, "point": {12, 0}, "wide": {300, 1000}, "huge": {300, 5000}}
	written := map[string][]float32{}
	for name, set := range sets {
		positions := make([]float32, 2*3*set.atoms)
		for i := range positions {
			positions[i] = float32(set.width) * (random.Float32() - 0.5)
		}
		var file bytes.Buffer
		require.NoError(t, WriteXTC(&file, slices.Collect(slices.Chunk(positions, 3*set.atoms)), &molecule.Box{{4}, {0, 4}, {2, 2, 3}}, 0.002, 5))
		require.NoError(t, os.WriteFile(filepath.Join(dir, name+".xtc"), file.Bytes(), 0o600))
		written[name] = positions
	}
	read := inPython(t, dir, `import glob, numpy as np
from mdtraj.formats import XTCTrajectoryFile
for name in glob.glob("*.xtc"):
    positions, time, step, box = XTCTrajectoryFile(name).read()
    assert np.allclose(time, [0, 0.01]) and step.tolist() == [0, 5] and box[1].tolist() == [[4, 0, 0], [0, 4, 0], [2, 2, 3]]
    positions.astype("<f4").tofile(name + ".numbers")`)
	for name, want := range written {
		assert.InDeltaSlice(t, want, floatsIn(t, read(name+".xtc.numbers")), 0.51e-4+1e-7*float64(sets[name].width), name)
	}
}

const amberFiles = `import numpy as np
from mdtraj.formats import NetCDFTrajectoryFile, AmberNetCDFRestartFile
from scipy.io import netcdf_file
positions = np.random.default_rng(1).uniform(-10, 40, (3, 7, 3))
(positions / 10).astype("<f4").tofile("numbers")
edges, angles = np.array([[40, 40, 40], [41, 41, 41], [42, 42, 42.0]]), np.array([[60, 60, 90.0]] * 3)
with NetCDFTrajectoryFile("box.nc", "w") as file:
    file.write(positions, np.arange(3.0), edges, angles)
with NetCDFTrajectoryFile("bare.nc", "w") as file:
    file.write(positions)
with AmberNetCDFRestartFile("one.ncrst", "w") as file:
    file.write(positions[0], 0.0, edges[0], angles[0])
def classic(name, variable, unit):
    with netcdf_file(name, "w", version=1) as file:
        file.createDimension("frame", None), file.createDimension("atom", 7), file.createDimension("spatial", 3)
        file.createVariable("flag", "b", ("frame",))[:] = [1, 2, 3]
        values = file.createVariable(variable, "d", ("frame", "atom", "spatial"))
        values[:], values.scale_factor, values.units = positions / 4, 4.0, unit
classic("scaled.nc", "coordinates", "angstrom"), classic("mdvel.nc", "velocities", "angstrom"), classic("nm.nc", "coordinates", "nanometer")`

func TestAmberNetCDF(t *testing.T) {
	testkit.Slow(t)
	read := inPython(t, t.TempDir(), amberFiles)
	want := floatsIn(t, read("numbers"))
	for _, name := range []string{"box.nc", "bare.nc", "scaled.nc"} {
		got, err := ReadTrajectory(name, read(name))
		require.NoError(t, err, name)
		require.Len(t, got.Frames, 3)
		assert.InDeltaSlice(t, want, slices.Concat(got.Frames...), 1e-6, name)
		if name == "box.nc" {
			assert.Equal(t, "4.200 × 4.200 × 4.200 nm with angles of 60.00°, 60.00° and 90.00°", CellOf(got.Boxes[2]).String())
		} else {
			assert.Nil(t, got.Boxes[2])
		}
	}
	box, restart := read("box.nc"), read("one.ncrst")
	for cause, content := range map[string][]byte{
		"cut short in frame 3 of 3": box[:len(box)-8], "cut short or damaged within its header": box[:200],
		"it may hold only velocities": read("mdvel.nc"), `its coordinates are in "nanometer"`: read("nm.nc"),
	} {
		_, err := ReadTrajectory("", content)
		assert.ErrorContains(t, err, cause)
	}

	format, err := CoordinatesFormat("misnamed.crd", restart)
	require.NoError(t, err)
	assert.Equal(t, FormatInpcrd, format)
	for length := 4; length < len(restart); length++ {
		_, err := CoordinatesFormat("one.ncrst", restart[:length])
		require.ErrorContains(t, err, "the NetCDF file is cut short", length)
	}
	testkit.Property(t, func(t *rapid.T) {
		content := slices.Clone(rapid.SampledFrom([][]byte{box, restart}).Draw(t, "file"))
		content[rapid.IntRange(3, 700).Draw(t, "in the header")] = rapid.Byte().Draw(t, "byte")
		requireWholeFrames(t, content)
		requireWholeFrames(t, testkit.Mangle(t, content))
	})
}
