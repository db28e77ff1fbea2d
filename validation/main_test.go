package validation_test

import (
	"flag"
	"runtime/debug"
	"testing"
)

// Model runs make much garbage on a small heap; collecting it less often saves minutes.
func TestMain(m *testing.M) {
	flag.Parse()
	if testing.Short() {
		return // all of these take whole runs
	}
	debug.SetGCPercent(800)
	m.Run()
}
