package store

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"

	"github.com/spex/spex/internal/description"
	"github.com/spex/spex/physics/sampling"
)

// EncodeState writes a state as a checkpoint does.
func EncodeState(state *sampling.State) ([]byte, error) {
	var out bytes.Buffer
	err := writeCheckpoint(&out, &Checkpoint{State: state})
	return out.Bytes(), err
}

// DecodeState reads what EncodeState wrote for the same protocol.
func DecodeState(content []byte, sim *description.Run) (*sampling.State, error) {
	f := &Folder{Run: sim}
	c, err := f.readState(&blockReader{in: bytes.NewReader(content), size: int64(len(content))})
	if err != nil {
		return nil, err
	}
	return c.State, nil
}

// SaveStages keeps how far the tuning iterations of a run that tunes itself have come.
func (w *Writer) SaveStages(content []byte) error { return w.saveBlock(stagesFile, content) }

// SavePreparation keeps how far equilibration, the pilots and the search for initial paths have come.
func (w *Writer) SavePreparation(content []byte) error { return w.saveBlock(preparationFile, content) }

func (w *Writer) saveBlock(name string, content []byte) error {
	b := &block{content: content}
	return explain(replace(w.path(name), func(out io.Writer) error { return b.flush(out) }))
}

// Stages is what was last kept, or nil.
func (f *Folder) Stages() ([]byte, error) { return f.savedBlock(stagesFile, "the tuning begins") }

// Preparation is what was last kept, or nil.
func (f *Folder) Preparation() ([]byte, error) {
	return f.savedBlock(preparationFile, "the preparation begins")
}

func (f *Folder) savedBlock(name, whatBegins string) ([]byte, error) {
	file, err := os.Open(f.path(name))
	if errors.Is(err, fs.ErrNotExist) {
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
	b, err := r.next()
	if err != nil {
		return nil, f.damaged(name, "%v; remove it, and %s anew", err, whatBegins)
	}
	return b.content, nil
}

// DropStages is for a run that has its first checkpoint. The preparation goes too.
func (w *Writer) DropStages() error {
	for _, name := range []string{stagesFile, preparationFile} {
		if err := os.Remove(w.path(name)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	return nil
}
