package text

import (
	"fmt"
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// pipeOf is a path such as a shell gives for <(…).
func pipeOf(t *testing.T, write func(*os.File)) string {
	out, in, err := os.Pipe()
	require.NoError(t, err)
	t.Cleanup(func() { _ = out.Close() })
	go func() {
		write(in)
		_ = in.Close()
	}()
	return fmt.Sprint("/dev/fd/", out.Fd())
}

func TestAPipeIsRead(t *testing.T) {
	content, err := ReadFile(pipeOf(t, func(in *os.File) { _, _ = in.Write(make([]byte, 200_000)) }), 1<<20)
	require.NoError(t, err)
	assert.Len(t, content, 200_000)
}

func TestWhatIsNoFileIsRefused(t *testing.T) {
	endless := pipeOf(t, func(in *os.File) {
		for err := error(nil); err == nil; {
			_, err = in.Write(make([]byte, 4096))
		}
	})
	for path, want := range map[string]string{"/dev/zero": "a device", t.TempDir(): "directory", endless: "no end to it"} {
		_, err := ReadFile(path, 1<<20)
		assert.ErrorContains(t, err, want)
	}
}

func TestAPipeWithoutAWriterIsRefused(t *testing.T) {
	if testing.Short() {
		t.Skip("waits for a writer")
	}
	path := filepath.Join(t.TempDir(), "pipe")
	require.NoError(t, syscall.Mkfifo(path, 0o600))
	_, err := ReadFile(path, 1<<20)
	assert.ErrorContains(t, err, "nothing writes to")
}
