package committor

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rs/zerolog"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat"

	"github.com/spex/spex/internal/committor/network"
)

func ignoreProgress(string, int, int) {}

func readTable(t *testing.T, content string, choice Choice) (*Data, error) {
	path := filepath.Join(t.TempDir(), "shots.csv")
	require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
	choice.Outcome = "outcome"
	choice.MostPoints = math.MaxInt32
	return FromTable(t.Context(), path, choice, ignoreProgress)
}

func TestTrainingRecoversAKnownCommittorOfAnAngle(t *testing.T) {
	exact := func(degrees float64) float64 { return 1 / (1 + math.Exp(-4*math.Sin(degrees*math.Pi/180))) }
	random := rand.New(rand.NewPCG(1, 1))
	var table strings.Builder
	table.WriteString("unrelated,phi,outcome\n")
	for range 8000 {
		phi := 360*random.Float64() - 180
		fmt.Fprintf(&table, "%g,%g,%t\n", 100+random.NormFloat64(), phi, random.Float64() < exact(phi))
	}
	d, err := readTable(t, table.String(), Choice{Periodic: []string{"phi=360"}})
	require.NoError(t, err)
	settings := Settings{Seed: 1, Networks: 2, Network: network.PaperSettings()}
	settings.Network.Hidden = []int{16, 8}
	settings.Network.Batch = 64
	r, err := Train(t.Context(), d, settings, zerolog.Nop(), ignoreProgress)
	require.NoError(t, err)

	assert.Equal(t, "phi", r.Attributions[0].Name)
	assert.InDelta(t, 0, r.Attributions[1].Value, 0.01*r.Attributions[0].Value)
	points := [][]float64{{100, 100, 100, 100, 100, 100}, {-90, -15, 0, 15, 170, 170 - 720}}
	predicted := r.Model.Predict(points)
	// About 350 training points lie within 10° of each, which determine a probability to ±0.027.
	for i, phi := range points[1] {
		assert.InDelta(t, exact(phi), predicted[i], 3*0.027, "at %g°", phi)
	}
	assert.InDelta(t, predicted[4], predicted[5], 1e-6)

	dir := t.TempDir()
	content, err := json.Marshal(r.Model)
	require.NoError(t, err)
	require.NoError(t, os.WriteFile(filepath.Join(dir, modelFile), content, 0o600))
	loaded, _, err := Load(dir)
	require.NoError(t, err)
	assert.Equal(t, predicted, loaded.Predict(points))
}

func TestOutcomesAreReadInEachSpelling(t *testing.T) {
	rows := func(first, second, other string) string {
		return "x,constant,outcome\n" + strings.Repeat(fmt.Sprintf("1,7,%s\n2,7,%s\n3,7,%s\n", first, second, other), 60)
	}
	for content, states := range map[string][]string{
		rows("0", "1", ""): nil, rows("-1", "1.0", ""): nil, rows("A", "b", ""): nil,
		rows("trans", "cis", "lost"): {"trans", "cis"}, rows("1", "0", "-1"): {"1", "0"},
	} {
		d, err := readTable(t, content, Choice{States: states})
		require.NoError(t, err)
		assert.Equal(t, []Feature{{Name: "x"}}, d.Features)
		assert.Equal(t, []bool{false, true, false, true}, d.outcomes[:4])
		assert.Equal(t, []float64{1, 2, 1, 2}, d.columns[0][:4])
		assert.Equal(t, 60, d.LeftOut)
	}
	for want, content := range map[string]string{
		"both −1 and 0": rows("0", "1", "-1"), `"2" is not an outcome`: rows("0", "1", "2"), "one outcome only": rows("1", "1", ""),
	} {
		_, err := readTable(t, content, Choice{})
		assert.ErrorContains(t, err, want)
	}
}

func TestAFifthOfThePointsIsHeldOutInBlocks(t *testing.T) {
	training, heldOut := (&Data{outcomes: make([]bool, 400)}).split()
	require.Len(t, training, 320)
	require.Len(t, heldOut, 80)
	assert.Equal(t, []int{20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 70}, heldOut[:11])
}

func TestTheSampleOfShotsIsUniformAndInOrder(t *testing.T) {
	const offered, kept = 20_000, 1000
	s := newSample(kept)
	for i := range offered {
		s.offer([][]float64{{float64(i) / offered}}, 0, [2]side{})
	}
	var times []float64
	for _, each := range s.shots() {
		times = append(times, each.frame[0])
	}
	require.Len(t, times, kept)
	assert.IsIncreasing(t, times)
	assert.InDelta(t, 0.5, stat.Mean(times, nil), 4/math.Sqrt(12*kept))
}
