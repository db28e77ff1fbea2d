package sweep

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spex/spex/examples"
	"github.com/spex/spex/internal/backend"
	"github.com/spex/spex/internal/input"
)

func TestASettingContinuesWithThePlatformOfItsFirstRepeat(t *testing.T) {
	source, err := input.FromExample(examples.Files, "alanine-phi")
	require.NoError(t, err)
	sim, err := input.Load(source)
	require.NoError(t, err)
	s := &sweeper{Grid: &Grid{Settings: []Setting{{Sim: sim}, {Sim: sim}}}, journal: &journal{done: [][]*repeat{{{Platform: "CPU"}}, nil}}}
	assert.Equal(t, "CPU", s.simulationOf(0).Molecule.Platform)
	assert.Equal(t, backend.AutoPlatform, s.simulationOf(1).Molecule.Platform)
}
