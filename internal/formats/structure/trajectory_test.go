package structure

import (
	"encoding/binary"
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

// byMDTraj writes trajectories, and beside each the numbers that MDTraj reads from it again.
const byMDTraj = `import numpy as np
from mdtraj.formats import XTCTrajectoryFile, TRRTrajectoryFile
random = np.random.default_rng(1)
box = np.array([[[4, 0, 0], [0, 4, 0], [2, 2, 2.828]]] * 3, dtype="f")
waters = np.repeat(random.uniform(-1, 4, (3, 100, 3)), 3, axis=1) + random.normal(0, 0.04, (3, 300, 3))
chain = np.cumsum(random.normal(0, 1, (3, 300, 3)) * np.geomspace(0.003, 0.5, 300)[:, None], axis=1)
sets = {"mixed": np.hstack([chain, waters]), "few": waters[:, :9], "wide": waters * 1500, "huge": waters * 9000}
for name, positions in sets.items():
    for kind, File in ("xtc", XTCTrajectoryFile), ("trr", TRRTrajectoryFile):
        with File(f"{name}.{kind}", "w") as file:
            file.write(positions.astype("f"), box=box)
        File(f"{name}.{kind}").read()[0].astype("<f4").tofile(f"{name}.{kind}.numbers")`

func TestXTCAndTRRAgreeWithMDTraj(t *testing.T) {
	testkit.Slow(t)
	command := exec.CommandContext(t.Context(), testkit.Python(t), "-c", byMDTraj)
	command.Dir = t.TempDir()
	out, err := command.CombinedOutput()
	require.NoError(t, err, "%s", out)
	read := func(name string) []byte {
		content, err := os.ReadFile(filepath.Join(command.Dir, name))
		require.NoError(t, err)
		return content
	}
	for _, name := range []string{"mixed.xtc", "few.xtc", "wide.xtc", "huge.xtc", "mixed.trr"} {
		content, numbers := read(name), read(name+".numbers")
		want := make([]float32, len(numbers)/4)
		_, err := binary.Decode(numbers, binary.LittleEndian, want)
		require.NoError(t, err)
		got, err := ReadTrajectory("", content)
		require.NoError(t, err, name)
		require.Len(t, got.Frames, 3)
		assert.Equal(t, want, slices.Concat(got.Frames...), name)
		assert.Equal(t, "4.000 × 4.000 × 4.000 nm with angles of 60.00°, 60.00° and 90.00°", CellOf(got.Boxes[2]).String())

		_, err = ReadTrajectory("", content[:len(content)-8])
		assert.ErrorContains(t, err, "cut short or damaged in frame 3")
	}
	samples := [][]byte{read("mixed.xtc"), read("few.trr")}
	testkit.Property(t, func(t *rapid.T) {
		content := slices.Clone(rapid.SampledFrom(samples).Draw(t, "file"))
		content[rapid.IntRange(0, 120).Draw(t, "in the header")] = rapid.Byte().Draw(t, "byte")
		requireWholeFrames(t, content)
		requireWholeFrames(t, testkit.Mangle(t, content))
	})
}

func TestDCDWithLongMarkersAndItsCell(t *testing.T) {
	short := sampleDCD(t)
	want, err := ReadTrajectory("", short)
	require.NoError(t, err)
	assert.Less(t, strain(want.Boxes[1], &molecule.Box{{2}, {0, 2}, {1, 1, 2}}), 1e-12)
	assert.Greater(t, strain(want.Boxes[1], &molecule.Box{{2}, {0, 2}, {0, 1, 2}}), 0.4)

	var long []byte
	for r := (fortranReader{rest: short, order: binary.LittleEndian, marker: 4}); len(r.rest) > 0; {
		record := r.next()
		marker := binary.LittleEndian.AppendUint64(nil, uint64(len(record)))
		long = slices.Concat(long, marker, record, marker)
	}
	got, err := ReadTrajectory("", long)
	require.NoError(t, err)
	assert.Equal(t, want, got)
}

func TestFormatsAreToldByTheirContentAndOthersAreNamed(t *testing.T) {
	for content, want := range map[string]string{
		sample: FormatPDB, "data_x\nloop_\n_atom_site.id\nATOM   1    N N   . ALA A 1 1 ? 1.0 2.0 3.0\n": FormatMMCIF,
		"title\n 1\n    1SOL     OW    1   0.126   1.624   1.679\n 1 1 1\n": FormatGro,
		"\n    2  0.1E+03\n  15.9081745-111.9692554  16.0887376\n":          FormatInpcrd,
		"* title\n*\n    1  EXT\n 1 1 ALA N 0.1 0.2 0.3 A 1 0.0\n":          FormatCRD,
		"1\n12 and a comment\nO 0 0 1e-3\n":                                 FormatXYZ,
	} {
		got, err := CoordinatesFormat("misnamed.crd", []byte(content))
		require.NoError(t, err, content)
		assert.Equal(t, want, got, content)
	}
	for _, c := range [][3]string{
		{"x.pdb", "@<TRIPOS>MOLECULE\n", "a Tripos mol2 file"}, {"x.pdb", "\x1f\x8b\x08\x00", "compressed"},
		{"x", "a\nb\nc\n  1  0  0  0 V2000\n", "SDF"}, {"x.pqr", sample, "PQR"}, {"x.tpr", "\x00\x01", "tpr"},
		{"x.xyz", " 1 water\n 1 O 0.1 0.2 0.3 36 2 3\n", "Tinker"}, {"x", "%VERSION\n%FLAG POINTERS\n", "an Amber topology"},
		{"x", string(sampleDCD(t)), "a DCD trajectory"},
	} {
		_, err := CoordinatesFormat(c[0], []byte(c[1]))
		assert.ErrorContains(t, err, c[2])
	}
	_, err := ReadTrajectory("x.mdcrd", []byte("title\n   1.000   2.000   3.000\n"))
	assert.ErrorContains(t, err, "it is an Amber trajectory that is not in NetCDF; give frames as")
	_, err = TopologyFormat("x.top", []byte("<?xml version=\"1.0\" ?>\n<System>"))
	assert.ErrorContains(t, err, "it is an XML file")
}

func TestOfAlternativeResiduesTheFirstIsKept(t *testing.T) {
	pdb, err := ReadPDB([]byte(`ATOM      1  CA AILE A  25       1.000   0.000   0.000
ATOM      2  CA BLEU A  25       2.000   0.000   0.000
ATOM      3  CA BGLY A  26       3.000   0.000   0.000
`))
	require.NoError(t, err)
	assert.InDeltaSlice(t, []float32{0.1, 0, 0, 0.3, 0, 0}, pdb.Frames[0], 1e-6)
}
