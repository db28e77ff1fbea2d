package run

import (
	"github.com/spex/spex/internal/description"
	"github.com/spex/spex/internal/input"
	"github.com/spex/spex/internal/store"
)

// Folder is a run on disk, with its input read.
type Folder struct {
	*store.Folder
	Sim *input.Simulation
}

// Open takes no lock, so the run may be going on.
func Open(dir string) (*Folder, error) {
	f := &Folder{}
	var err error
	f.Folder, err = store.Open(dir, func(source description.Source) (*description.Run, error) {
		sim, err := input.Load(source)
		if err != nil {
			return nil, err
		}
		f.Sim = sim
		return &sim.Run, nil
	})
	return f, err
}
