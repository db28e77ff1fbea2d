package store

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/spex/spex/internal/description"
	"github.com/spex/spex/internal/formats/text"
)

// CheckUnused refuses a place for a run folder unless there is nothing, or an empty folder.
func CheckUnused(dir string) error {
	refuse := func(cause string) error { return &text.Error{File: dir, Cause: cause} }
	switch entries, err := os.ReadDir(dir); {
	case slices.ContainsFunc(entries, func(e fs.DirEntry) bool { return e.Name() == manifestFile }):
		return refuse("there is a run here already; continue it with `spex resume`, or choose another --out")
	case len(entries) > 0:
		return refuse("this folder is not empty; choose another --out")
	case err != nil && !errors.Is(err, fs.ErrNotExist):
		return refuse(fmt.Sprintf("cannot be a run folder: %v", errors.Unwrap(err)))
	}
	return nil
}

// Create makes a run folder, where there is none or an empty one.
func Create(dir string, sim *description.Run, version string) (*Writer, error) {
	if err := CheckUnused(dir); err != nil {
		return nil, err
	}
	w := &Writer{Folder: &Folder{Dir: dir, Run: sim, manifest: newManifest(sim, version)}}
	fill := w.fill
	if _, err := os.Stat(dir); err != nil {
		fill = w.fillAside
	}
	if err := fill(); err != nil {
		return nil, errors.Join(err, w.Close())
	}
	return w, nil
}

// fillAside makes the folder under another name, so that it appears whole or not at all.
func (w *Writer) fillAside() error {
	dir := filepath.Clean(w.Dir)
	aside := filepath.Join(filepath.Dir(dir), fmt.Sprintf(".%s.%d.new", filepath.Base(dir), os.Getpid()))
	if err := os.MkdirAll(aside, 0o777); err != nil {
		return err
	}
	w.Dir = aside
	err := w.fill()
	w.Dir = dir
	if err == nil {
		err = os.Rename(aside, dir)
	}
	if err != nil {
		return errors.Join(err, os.RemoveAll(aside))
	}
	return syncFolder(filepath.Dir(dir))
}

func (w *Writer) fill() error {
	if err := w.lock(); err != nil {
		return err
	}
	if _, err := os.Stat(w.path(manifestFile)); err == nil {
		return &text.Error{File: w.Dir, Cause: "another run has just been made here"}
	}
	return w.writeInput()
}

// writeInput ends with the manifest, which vouches for the rest.
func (w *Writer) writeInput() error {
	files := map[string][]byte{inputFile: w.Run.Source.Text}
	for name, stored := range w.manifest.Files {
		files[stored] = w.Run.Files[name]
	}
	for name, content := range files {
		if err := os.MkdirAll(filepath.Dir(w.path(name)), 0o777); err != nil {
			return err
		}
		if err := Replace(w.path(name), content); err != nil {
			return err
		}
	}
	return w.writeManifest()
}

// CheckWritable tries to write in a folder, or where it would be made, and leaves nothing behind.
func CheckWritable(dir string) error {
	place := filepath.Clean(dir)
	for place != filepath.Dir(place) {
		if _, err := os.Lstat(place); !errors.Is(err, fs.ErrNotExist) {
			break
		}
		place = filepath.Dir(place)
	}
	trial, err := os.MkdirTemp(place, ".trial")
	if err != nil {
		return &text.Error{File: dir, Cause: fmt.Sprintf("the results cannot be written here: %v", errors.Unwrap(err))}
	}
	return os.Remove(trial)
}
