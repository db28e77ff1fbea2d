package store

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"syscall"
)

const bufferSize = 256 << 10

// replace writes a file so that a crash at any moment leaves either the old one or the new.
func replace(path string, write func(io.Writer) error) error {
	aside := path + ".new"
	file, err := os.Create(aside)
	if err != nil {
		return err
	}
	buffer := bufio.NewWriterSize(file, bufferSize)
	if err = write(buffer); err == nil {
		err = buffer.Flush()
	}
	err = errors.Join(err, file.Sync(), file.Close())
	if err == nil {
		err = os.Rename(aside, path)
	}
	if err != nil {
		_ = os.Remove(aside) // gives the space back
		return err
	}
	return syncFolder(filepath.Dir(path))
}

// Replace writes a file whole or not at all.
func Replace(path string, content []byte) error {
	return explain(replace(path, func(w io.Writer) error {
		_, err := w.Write(content)
		return err
	}))
}

func syncFolder(dir string) error {
	folder, err := os.Open(dir)
	if err != nil {
		return err
	}
	// Some network file systems cannot sync a folder, and need not.
	if err = folder.Sync(); errors.Is(err, syscall.EINVAL) || errors.Is(err, errors.ErrUnsupported) {
		err = nil
	}
	return errors.Join(err, folder.Close())
}

// journal is a file that only grows.
type journal struct {
	file   *os.File
	buffer *bufio.Writer
	size   int64
}

// openJournal drops what lies beyond size: no checkpoint vouches for it.
func openJournal(path string, size int64) (*journal, error) {
	file, err := os.OpenFile(path, os.O_CREATE|os.O_WRONLY|os.O_APPEND, 0o666)
	if err != nil {
		return nil, err
	}
	if err := file.Truncate(size); err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return &journal{file: file, buffer: bufio.NewWriterSize(&eagerFile{File: file}, bufferSize), size: size}, nil
}

func (j *journal) Write(p []byte) (int, error) {
	j.size += int64(len(p))
	return j.buffer.Write(p)
}

func (j *journal) sync() error {
	if err := j.buffer.Flush(); err != nil {
		return err
	}
	return j.file.Sync()
}

// eagerFile starts its data on the way to the disk early, so that a checkpoint has little to wait for.
type eagerFile struct {
	*os.File
	pending int
}

func (f *eagerFile) Write(p []byte) (int, error) {
	f.pending += len(p)
	if f.pending > 8<<20 {
		f.pending = 0
		startWriteback(f.File)
	}
	return f.File.Write(p)
}

// explain puts a failure for lack of space in plain words.
func explain(err error) error {
	if errors.Is(err, syscall.ENOSPC) || errors.Is(err, syscall.EDQUOT) || errors.Is(err, syscall.EFBIG) {
		return fmt.Errorf("the disk is full, or a quota is used up: %w", err)
	}
	return err
}
