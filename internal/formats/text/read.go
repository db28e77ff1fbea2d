package text

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
)

// ReadFile reads a file of at most limit bytes. Its errors do not repeat the path.
func ReadFile(path string, limit int64) (content []byte, err error) {
	defer func() {
		if pathError := new(fs.PathError); errors.As(err, &pathError) {
			err = pathError.Err
		}
	}()
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	tooLarge := fmt.Errorf("the file is larger than the limit of %d MiB", limit>>20)
	if info, err := file.Stat(); err == nil && info.Size() > limit {
		return nil, tooLarge
	}
	if content, err = io.ReadAll(io.LimitReader(file, limit+1)); int64(len(content)) > limit {
		return nil, tooLarge
	}
	return content, err
}
