package memory

import (
	"math"
	"runtime"
	"runtime/debug"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestBudgetCountsWhatIsLiveOrPromised(t *testing.T) {
	const mb = 1 << 20
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(125 * mb))
	var held []byte
	for range 5 {
		held = nil // garbage does not count
		require.NoError(t, Allocate(60*mb, func() { held = make([]byte, 60*mb) }))
	}
	var tooMuch *Error
	require.ErrorAs(t, Allocate(60*mb, func() { t.Error("it allocated") }), &tooMuch)
	assert.EqualValues(t, 100*mb, tooMuch.Budget)
	assert.InDelta(t, 120*mb, tooMuch.Needed, 5*mb)
	require.NoError(t, Allocate(25*mb, func() { assert.Error(t, Allocate(25*mb, func() {}), "while the first is under way") }))

	require.NoError(t, Check())
	unasked := make([]byte, 55*mb)
	require.ErrorAs(t, Check(), &tooMuch)
	debug.SetMemoryLimit(math.MaxInt64)
	require.NoError(t, Check())
	runtime.KeepAlive([][]byte{held, unasked})
}

func TestSize(t *testing.T) {
	for bytes, want := range map[float64]string{500: "0.5 kB", 999_600: "1 MB", 134_217_728: "134 MB", 1.244e9: "1.24 GB"} {
		assert.Equal(t, want, Size(bytes))
	}
}
