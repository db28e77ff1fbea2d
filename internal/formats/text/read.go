package text

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"syscall"
	"time"
)

const (
	// maxStreamBytes bounds what does not tell its size, and so may have no end.
	maxStreamBytes = 256 << 20
	// writerPatience is how long a named pipe may stay without a writer.
	writerPatience = 2 * time.Second
)

// ReadFile reads a file or a pipe of at most limit bytes. Its errors do not repeat the path.
func ReadFile(path string, limit int64) ([]byte, error) {
	content, err := readFile(path, limit)
	if pathError := new(fs.PathError); errors.As(err, &pathError) {
		return nil, pathError.Err
	}
	return content, err
}

func readFile(path string, limit int64) ([]byte, error) {
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return nil, err
	case info.IsDir():
		return nil, syscall.EISDIR
	case info.Mode().Type() == fs.ModeNamedPipe:
		return readPipe(path, limit)
	case !info.Mode().IsRegular():
		return nil, errors.New("this is a device or a socket, not a file")
	case info.Size() > limit:
		return nil, fmt.Errorf("the file is larger than the limit of %d MiB", limit>>20)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	if info.Size() == 0 {
		return readStream(file, limit) // those of /proc have content all the same
	}
	content := make([]byte, info.Size())
	_, err = io.ReadFull(file, content)
	return content, err
}

// readPipe does not wait for ever for a writer, as a plain open would.
func readPipe(path string, limit int64) ([]byte, error) {
	descriptor, err := syscall.Open(path, syscall.O_RDONLY|syscall.O_NONBLOCK|syscall.O_CLOEXEC, 0)
	if err != nil {
		return nil, err
	}
	if err := syscall.SetNonblock(descriptor, false); err != nil {
		return nil, errors.Join(err, syscall.Close(descriptor))
	}
	pipe := os.NewFile(uintptr(descriptor), path)
	defer func() { _ = pipe.Close() }()
	deadline := time.Now().Add(writerPatience)
	for time.Now().Before(deadline) {
		content, err := readStream(pipe, limit)
		if err != nil || len(content) > 0 {
			return content, err
		}
		time.Sleep(20 * time.Millisecond)
	}
	return nil, errors.New("this is a pipe that nothing writes to, or that has been read already")
}

// readStream gathers pieces, since a growing buffer would take twice the limit.
func readStream(in io.Reader, limit int64) ([]byte, error) {
	const pieceBytes = 64 << 10
	limit = min(limit, maxStreamBytes)
	var pieces [][]byte
	for total := int64(0); total <= limit; {
		piece := make([]byte, pieceBytes)
		n, err := io.ReadFull(in, piece)
		pieces = append(pieces, piece[:n])
		total += int64(n)
		ended := errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF)
		if ended && total <= limit {
			return bytes.Join(pieces, nil), nil
		}
		if err != nil && !ended {
			return nil, err
		}
	}
	return nil, fmt.Errorf("there is no end to it within the limit of %d MiB", limit>>20)
}
