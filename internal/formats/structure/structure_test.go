package structure

import (
	"bytes"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/spex/spex/internal/testkit"
)

const sample = "REMARK   made at 25 \xb0C\n" + `CRYST1    1.000    1.000    1.000  90.00  90.00  90.00 P 1           1
MODEL        1
ATOM      1  N   ALA A   2       1.000  -2.000   3.000  1.00  0.00           N
ATOM      2  CA AALA A   2       4.000   5.000   6.000  0.50  0.00           C
ATOM      3  CA BALA A   2       4.500   5.000   6.000  0.50  0.00           C
HETATM    4  O   HOH B   2       7.000   8.000   9.000
ENDMDL
MODEL        2
ATOM      1  N   ALA A   2       0.000   0.000   0.000
ATOM      2  CA  ALA A   2       0.000   0.000   0.000
HETATM    4  O   HOH B   2       0.000   0.000  10.000
ENDMDL
`

func TestReadPDB(t *testing.T) {
	want, err := ReadPDB([]byte(sample))
	require.NoError(t, err)
	assert.Equal(t, []Atom{
		{Name: "N", Residue: "ALA", Chain: "A", Number: "2", Element: "N", Place: 1},
		{Name: "CA", Residue: "ALA", Chain: "A", Number: "2", Element: "C", Place: 2},
		{Name: "O", Residue: "HOH", Chain: "B", Number: "2", Place: 3},
	}, want.Atoms)
	assert.Equal(t, [][]float32{{0.1, -0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9}, {8: 1}}, want.Frames)
	assert.False(t, want.HasBox)
	for how, content := range testkit.Saved(sample) {
		got, err := ReadPDB(content)
		require.NoError(t, err, how)
		assert.Equal(t, want, got, how)
	}
	for _, c := range [][3]string{
		{"-2.000", "-2,000", "line 4: columns 39 to 46"}, {"   3.000", "     nan", "not a finite"}, {"  N   ALA", "\tN   ALA", "fixed columns"},
		{"HETATM    4  O   HOH B   2       0.000   0.000  10.000\n", "", "model 2 has 2 atoms"},
	} {
		_, err := ReadPDB([]byte(strings.Replace(sample, c[0], c[1], 1)))
		assert.ErrorContains(t, err, c[2])
	}
}

func TestSelectors(t *testing.T) {
	pdb, err := ReadPDB([]byte(sample))
	require.NoError(t, err)
	for written, want := range map[string][]int{"2:ca": {1}, "ALA:*": {0, 1}, "B:2:*": {2}, "*:1-3:?": {0, 2}, "hoh : O": {2}} {
		selector, err := ParseSelector(written)
		require.NoError(t, err)
		got, err := selector.Select(pdb.Atoms)
		require.NoError(t, err)
		assert.Equal(t, want, got, written)
	}
	_, err = ParseSelector("CA")
	assert.ErrorContains(t, err, `as in "2:CA"`)
}

func sampleDCD(t require.TestingT) []byte {
	var out bytes.Buffer
	require.NoError(t, WriteDCD(&out, [][]float32{{1, 2, 3, 4, 5, 6}, {6, 5, 4, 3, 2, 1}}, &[3][3]float64{{2}, {0, 2}, {1, 1, 2}}, 0.002, 10))
	return out.Bytes()
}

func TestDCDRoundTrip(t *testing.T) {
	content := sampleDCD(t)
	trajectory, err := ReadTrajectory("", content)
	require.NoError(t, err)
	frames := trajectory.Frames
	require.Len(t, frames, 2)
	assert.InDeltaSlice(t, []float32{6, 5, 4, 3, 2, 1}, frames[1], 1e-6)
	_, err = ReadTrajectory("", content[:len(content)-5])
	assert.ErrorContains(t, err, "cut short")
}

func requireWholeFrames(t require.TestingT, content []byte) {
	trajectory, err := ReadTrajectory("", content)
	if err != nil {
		return
	}
	require.NotEmpty(t, trajectory.Frames)
	require.Len(t, trajectory.Boxes, len(trajectory.Frames))
	for _, frame := range trajectory.Frames {
		require.Len(t, frame, len(trajectory.Frames[0]))
	}
}

func TestMangledFiles(t *testing.T) {
	testkit.Property(t, func(t *rapid.T) {
		requireWholeFrames(t, testkit.Mangle(t, []byte(sample)))
		requireWholeFrames(t, testkit.Mangle(t, sampleDCD(t)))
	})
}

func FuzzReadFrames(f *testing.F) {
	f.Add([]byte(sample))
	f.Add(sampleDCD(f))
	f.Fuzz(func(t *testing.T, content []byte) { requireWholeFrames(t, content) })
}
