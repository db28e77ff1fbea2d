package progress

import (
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/rs/zerolog"
	"github.com/stretchr/testify/assert"
)

func TestReportsAreThinnedOut(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var log strings.Builder
		r := New(zerolog.New(&log))
		r.Count("reading", 0, 4)
		r.Tell("too early")
		time.Sleep(10 * time.Second)
		r.Count("reading", 1, 4)
		r.Count("reading", 2, 4)
		assert.JSONEq(t, `{"level": "info", "done": "25%", "left": "30s", "message": "reading"}`, log.String())
	})
}

func TestStuckPhasesWarnOnceAndFallSilentWhenStopped(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var log strings.Builder
		first := New(zerolog.New(zerolog.SyncWriter(&log)))
		reporters := []*Reporter{first, first.Fork()}
		for _, r := range reporters {
			r.Begin("searching")
			r.Watch(func() (string, bool) { return "no transition yet", true })
		}
		time.Sleep(time.Minute + time.Second)
		for _, r := range reporters {
			r.Stop()
		}
		stopped := log.String()
		assert.Equal(t, 2, strings.Count(stopped, "after 3s: no transition yet"))
		assert.Equal(t, 1, strings.Count(stopped, `"warn"`))
		time.Sleep(time.Hour)
		assert.Equal(t, stopped, log.String())
	})
}
