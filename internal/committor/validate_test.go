package committor

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spex/spex/physics/dynamics"
	"github.com/spex/spex/physics/sampling"
)

func TestAFailedShotOfAValidationIsNoOutcome(t *testing.T) {
	results := []dynamics.Result{{Region: 1}, {Err: dynamics.ErrNoForces}, {Region: dynamics.Nowhere}}
	v := &shotBatch{system: &sampling.System{States: dynamics.NewRegions(nil, nil)}, left: len(results)}
	for _, result := range results {
		s, err := v.Next(nil)
		require.NoError(t, err)
		s.Result = result
	}
	s, err := v.Next(nil)
	require.NoError(t, err)
	assert.Nil(t, s)
	assert.Equal(t, []int{1, dynamics.Nowhere}, v.reached)
	assert.Equal(t, 1, v.failed)
}
