package validation_test

import (
	"runtime/debug"
	"testing"
)

// Model runs make much garbage on a small heap; collecting it less often saves minutes.
func TestMain(m *testing.M) {
	debug.SetGCPercent(800)
	m.Run()
}
