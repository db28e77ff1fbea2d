package testkit

import (
	"os"
	"testing"
)

// MoleculeData is a folder of real molecular files from other projects, which are not part of this one.
func MoleculeData(t testing.TB) string {
	t.Helper()
	dir := os.Getenv("SPEX_MOLECULE_DATA")
	if dir == "" {
		t.Skip("needs real molecular files: set SPEX_MOLECULE_DATA")
	}
	return dir
}
