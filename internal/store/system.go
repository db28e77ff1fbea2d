package store

import (
	"encoding/json"
	"errors"
	"io"
	"io/fs"
	"os"

	"github.com/spex/spex/physics/molecule"
)

// SaveSystem keeps a molecule's system, so that the run never depends on building it alike twice.
func (w *Writer) SaveSystem(system *molecule.System) error {
	content, err := json.Marshal(system)
	if err != nil {
		return err
	}
	return explain(replace(w.path(systemFile), func(out io.Writer) error { return (&block{content: content}).flush(out) }))
}

// System is nil if the run has not got as far as building one.
func (f *Folder) System() (*molecule.System, error) {
	file, err := os.Open(f.path(systemFile))
	if errors.Is(err, fs.ErrNotExist) && !f.has(checkpointFile) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	r, err := newBlockReader(file)
	if err != nil {
		return nil, err
	}
	system := &molecule.System{}
	b, err := r.next()
	if err == nil {
		err = json.Unmarshal(b.content, system)
	}
	if err != nil {
		return nil, f.damaged(systemFile, "%v", err)
	}
	return system, nil
}
