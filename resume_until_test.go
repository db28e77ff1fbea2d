package spex_test

import (
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spex/spex"
	"github.com/spex/spex/internal/testkit"
)

func TestResumeUntilEndsWhereARunWithThatTargetDoes(t *testing.T) {
	const target, most = 0.1, 20_000
	options := spex.Options{Workers: 1}
	parse := func(cycles string) *spex.Input {
		in, err := spex.Parse(testkit.ShallowWell+"[[walkers]]\ncount = 16\nbias = 'none'\n[[samplers]]\ncount = 16\n", cycles)
		require.NoError(t, err)
		return in
	}
	in := parse("cycles=20000")
	require.NoError(t, in.Until(target))
	direct, err := spex.Run(t.Context(), in, "", options)
	require.NoError(t, err)
	require.True(t, direct.Until.Met)
	require.Less(t, direct.Cycles, most)

	dir := filepath.Join(t.TempDir(), "run")
	_, err = spex.Run(t.Context(), parse("cycles=10"), dir, options)
	require.NoError(t, err)
	_, err = spex.ResumeUntil(t.Context(), dir, most, 5, options)
	require.ErrorContains(t, err, "below 1")

	short, err := spex.ResumeUntil(t.Context(), dir, 15, 1e-4, options)
	require.NoError(t, err)
	assert.Equal(t, 15, short.Cycles)
	assert.False(t, short.Until.Met)

	resumed, err := spex.ResumeUntil(t.Context(), dir, most, target, options)
	require.NoError(t, err)
	assert.True(t, resumed.Until.Met)
	assert.Equal(t, direct.Cycles, resumed.Cycles)
	assert.Equal(t, direct.Digest, resumed.Digest)

	longer, err := spex.ResumeUntil(t.Context(), dir, direct.Cycles+7, 0, options)
	require.NoError(t, err)
	assert.Equal(t, direct.Cycles+7, longer.Cycles)
	assert.Nil(t, longer.Until, "a target of 0 removes the target")
}
