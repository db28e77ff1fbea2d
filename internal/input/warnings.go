package input

import (
	"fmt"

	"github.com/spex/spex/internal/formats/structure"
)

// warnf notes something about a key that the user may not expect.
func (t table) warnf(key, format string, arguments ...any) {
	t.sim.Warnings = append(t.sim.Warnings, join(t.path, key)+": "+fmt.Sprintf(format, arguments...))
}

func (t table) warnOfModels(key string, pdb *structure.PDB) {
	if n := len(pdb.Frames); n > 1 {
		t.warnf(key, "%s has %d frames, and only the first is read; to use another, save it in a file of its own", t.text(key), n)
	}
}
