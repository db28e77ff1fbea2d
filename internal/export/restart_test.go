package export_test

import (
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spex/spex/internal/run"
	"github.com/spex/spex/internal/testkit"
	"github.com/spex/spex/physics/formula"
)

// aroundTheRing are points in x and y, which pass through the wells of the example and across both seams of its angle.
func aroundTheRing() (points [][]float64) {
	for i := range 60 {
		angle, radius := 2*math.Pi*(float64(i)+0.3)/60, 2+0.1*math.Sin(float64(7*i))
		points = append(points, []float64{radius * math.Cos(angle), radius * math.Sin(angle)})
	}
	return points
}

// metadInPlumed drives METAD along the points, with the file HILLS in a folder, and returns its bias at each.
func metadInPlumed(t *testing.T, dir, period, keywords string) []float64 {
	var points strings.Builder
	points.WriteString("#! FIELDS time px py\n")
	for i, point := range aroundTheRing() {
		fmt.Fprintln(&points, i, point[0], point[1])
	}
	input := fmt.Sprintf(`x: READ FILE=points VALUES=px IGNORE_FORCES IGNORE_TIME
y: READ FILE=points VALUES=py IGNORE_FORCES IGNORE_TIME
turn: CUSTOM ARG=x,y FUNC=atan2(y,x) PERIODIC=%s
metad: METAD ARG=x,turn SIGMA=0.25,0.3 HEIGHT=0.5 TEMP=120 %s
PRINT ARG=metad.bias FILE=bias FMT=%%.10f RESTART=NO
`, period, keywords)
	require.NoError(t, os.WriteFile(filepath.Join(dir, "points"), []byte(points.String()), 0o600))
	require.NoError(t, os.WriteFile(filepath.Join(dir, "plumed.dat"), []byte(input), 0o600))
	command := exec.CommandContext(t.Context(), testkit.Plumed(t), "--no-mpi", "driver", "--noatoms", "--plumed", "plumed.dat")
	command.Dir = dir
	out, err := command.CombinedOutput()
	require.NoError(t, err, "%s", out)
	return column(t, dir, "bias", "metad.bias")
}

func finalBias(t *testing.T, folder *run.Folder) (energies []float64) {
	checkpoint, err := folder.Checkpoint()
	require.NoError(t, err)
	snapshots := checkpoint.State.Biases[0]
	for _, point := range aroundTheRing() {
		energies = append(energies, -folder.Run.Protocol.KT*snapshots[len(snapshots)-1].LogWeight(&formula.Evaluator{}, point))
	}
	return energies
}

func TestPlumedRestartsFromExportedHillsWithTheSameBias(t *testing.T) {
	testkit.Plumed(t)
	for _, c := range []struct{ turn, period, before string }{
		{"atan2(y,x)", "-pi,pi", ""},
		{"mod(atan2(y,x), 2*pi)", "0,2pi", ""},
		{"atan2(y,x)", "0,2pi", "BIASFACTOR=8"},
		{"atan2(y,x)", "0.0,2*pi", "BIASFACTOR=3"},
		{"atan2(y,x)", "0,6.28318531", "BIASFACTOR=1"},
	} {
		overrides := []string{
			"variables.turn=" + c.turn, "walkers.0.variables=['x', 'turn']", "walkers.0.sigma=[0.25, 0.3]",
			"walkers.0.bias_factor=8", "walkers.0.height=0.5",
		}
		if c.before != "" {
			dir := t.TempDir()
			applied := metadInPlumed(t, dir, c.period, "PACE=2 "+c.before)
			assert.Equal(t, c.before == "BIASFACTOR=1", applied[len(applied)-1] == 0)
			overrides = append(overrides, "walkers.0.hills="+filepath.Join(dir, "HILLS"))
		}
		folder := shortRun(t, overrides...)
		want := finalBias(t, folder)
		got := metadInPlumed(t, exported(t, folder, "hills"), c.period, "PACE=1000 BIASFACTOR=8 RESTART=YES")
		assert.InDeltaSlice(t, want, got, 3e-3, c.period)
		assert.Greater(t, got[0]+got[29], 1.0, "the wells are filled")
		assert.Equal(t, c.before == "" || c.before == "BIASFACTOR=1", got[15] < 1e-3, "only PLUMED's own hills lie on the barrier")
	}
}
