package export

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
)

// writeAside lets write fill a new folder within dir, and moves its files into dir if that succeeds.
func writeAside(dir string, write func(aside string) error) (err error) {
	_, err = os.Stat(dir)
	isNew := errors.Is(err, fs.ErrNotExist)
	defer func() {
		if err != nil && isNew {
			_ = os.Remove(dir) // only if it is empty
		}
	}()
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return explain(dir, err)
	}
	aside, err := os.MkdirTemp(dir, "unfinished-")
	if err != nil {
		return explain(dir, err)
	}
	defer func() { err = errors.Join(err, os.RemoveAll(aside)) }()
	if err := write(aside); err != nil {
		return explain(dir, err)
	}
	return moveInto(aside, dir)
}

// moveInto merges folders that are there already, since they may hold files of the user's.
func moveInto(from, dir string) error {
	entries, err := os.ReadDir(from)
	if err != nil {
		return err
	}
	for _, entry := range entries {
		source, target := filepath.Join(from, entry.Name()), filepath.Join(dir, entry.Name())
		move := os.Rename
		if there, err := os.Stat(target); err == nil && there.IsDir() && entry.IsDir() {
			move = moveInto
		}
		if err := move(source, target); err != nil {
			return err
		}
	}
	return nil
}

func explain(dir string, err error) error {
	if errors.Is(err, syscall.ENOSPC) || errors.Is(err, syscall.EDQUOT) || errors.Is(err, syscall.EFBIG) {
		return fmt.Errorf("%s: the disk is full, or a quota is used up; nothing was exported. Make room, or choose another --out", dir)
	}
	return err
}
