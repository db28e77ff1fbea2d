package structure

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spex/spex/internal/testkit"
)

func TestADamagedPrmtopIsNamedWithItsLine(t *testing.T) {
	const cmap = "%FLAG CMAP_COUNT\n%FORMAT(2I8)\n       2       1\n%FLAG CMAP_INDEX\n%COMMENT five atoms and a type\n%FORMAT(6I8)\n" +
		"       1       2       3       4       5       1\n"
	require.NoError(t, CheckPrmtop([]byte(cmap+"       2       3       4       5       6       1\n")))
	for content, want := range map[string]string{
		cmap:                        "line 7: the section CMAP_INDEX ends after 6 of its 12 numbers",
		cmap + "       2********\n": `line 8: "********" in the section CMAP_INDEX is not a number`,
		strings.Split(cmap, "%FLAG CMAP_INDEX")[0]: "it has no section CMAP_INDEX; it ends in line 3, within CMAP_COUNT",
	} {
		assert.ErrorContains(t, CheckPrmtop([]byte(content)), want)
	}
}

func TestRealPrmtopsPassUnlessTheyAreCut(t *testing.T) {
	for _, name := range []string{"alanine-dipeptide-explicit", "alanine-dipeptide-implicit", "cb7-b2"} {
		content, err := os.ReadFile(filepath.Join(testkit.MoleculeData(t), name+".prmtop"))
		require.NoError(t, err)
		require.NoError(t, CheckPrmtop(Plain(content)), name)
		assert.ErrorContains(t, CheckPrmtop(content[:len(content)/2]), "cut short", name)
	}
}
