package export_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spex/spex/internal/formats/plumed"
)

func TestAWallStandsApartFromTheHills(t *testing.T) {
	dir := exported(t, shortRun(t, "walkers.0.potential=30 + x", "walkers.0.lag=1"), "colvar", "hills")
	wall, hills := column(t, dir, "COLVAR", "wall.bias"), column(t, dir, "COLVAR", "metad.bias")
	for i, x := range column(t, dir, "COLVAR", "x") {
		assert.InDelta(t, 30+x, wall[i], 1e-4)
	}
	assert.InDeltaSlice(t, make([]float64, walkers), hills[:walkers], 1e-4, "no hill is felt in the first cycle")

	// Were the wall to temper them, the first hill would be far lower than in a run without it.
	first := func(dir string) float64 {
		file, err := plumed.ReadHills([]byte(read(t, dir, "HILLS")))
		require.NoError(t, err)
		return file.List[0].Height
	}
	assert.Equal(t, first(exported(t, shortRun(t), "hills")), first(dir))
	reduced := column(t, dir, "COLVAR", "metad.rbias")
	last := len(reduced) - 1
	assert.Less(t, math.Abs(hills[last]-reduced[last]), 1.0, "c(t) is that of the hills alone")
}
