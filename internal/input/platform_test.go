package input

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spex/spex/internal/backend"
)

func TestAFolderOfTheFirstFormatStaysOnOpenMM(t *testing.T) {
	source := example(t, "alanine-phi")
	fresh, err := Load(source)
	require.NoError(t, err)
	assert.Equal(t, backend.AutoPlatform, fresh.Molecule.Platform)
	source.Format = 1
	old, err := Load(source)
	require.NoError(t, err)
	assert.Equal(t, "CPU", old.Molecule.Platform)
	assert.Equal(t, 20, old.Output.PathsEvery)
}

func TestASettledPlatformIsAsIfTheInputHadNamedIt(t *testing.T) {
	for _, c := range []struct {
		platform, override string
		pathsEvery         int
	}{
		{backend.LanesPlatform, "exchange.steps=200", 500}, {backend.LanesPlatform, "exchange.steps=1e5", 20}, {backend.LanesPlatform, "exchange.steps=10", 1000},
		{backend.LanesPlatform, "output.paths_every=7", 7}, {backend.CPUPlatform, "molecule.platform=auto", 20},
	} {
		source := example(t, "alanine-phi")
		source.Overrides = []string{c.override}
		sim, err := Load(source)
		require.NoError(t, err)
		settled := sim.OnPlatform(c.platform)
		reread, err := Load(settled.Source)
		require.NoError(t, err)
		for _, s := range []*Simulation{settled, reread} {
			assert.Equal(t, c.platform, s.Molecule.Platform)
			assert.Equal(t, c.pathsEvery, s.Output.PathsEvery)
		}
		assert.Equal(t, backend.AutoPlatform, sim.Molecule.Platform)
	}
}

func TestTheLanesRefuseOpenMMsSettings(t *testing.T) {
	for key, value := range map[string]string{"molecule.properties": "{Threads=2}", "molecule.devices": "[0]"} {
		source := example(t, "alanine-phi")
		source.Overrides = []string{"molecule.platform=lanes", key + "=" + value}
		_, err := Load(source)
		assert.ErrorContains(t, err, key)
	}
}
