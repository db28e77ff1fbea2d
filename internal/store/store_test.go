package store_test

import (
	"encoding/binary"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/cespare/xxhash/v2"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/spex/spex"
	"github.com/spex/spex/internal/record"
	"github.com/spex/spex/internal/run"
	"github.com/spex/spex/internal/store"
	"github.com/spex/spex/internal/testkit"
)

// format1 is a folder as the first release wrote it. It must never be made anew.
const format1 = "testdata/format-1"

var files = []string{"checkpoint.bin", "cycles.bin", "paths.bin", "run.json"}

func copyOfFixture(t testing.TB) string {
	dir := t.TempDir()
	require.NoError(t, os.CopyFS(dir, os.DirFS(format1)))
	return dir
}

func read(t require.TestingT, dir, name string) []byte {
	content, err := os.ReadFile(filepath.Join(dir, name))
	require.NoError(t, err)
	return content
}

func TestFirstFormatOpensAndContinues(t *testing.T) {
	dir := copyOfFixture(t)
	before, err := spex.Resume(t.Context(), dir, 0, spex.Options{})
	require.NoError(t, err)
	assert.Contains(t, string(read(t, format1, "summary.json")), before.Digest)

	after, err := spex.Resume(t.Context(), dir, before.Cycles+30, spex.Options{})
	require.NoError(t, err)
	assert.Equal(t, before.Cycles+30, after.Cycles)
	for _, name := range []string{"cycles.bin", "paths.bin"} {
		old, grown := read(t, format1, name), read(t, dir, name)
		require.Greater(t, len(grown), len(old))
		assert.Equal(t, old, grown[:len(old)])
	}
}

func TestNewerFormatIsRefused(t *testing.T) {
	dir := copyOfFixture(t)
	require.NoError(t, os.WriteFile(filepath.Join(dir, "run.json"), []byte(`{"format": 99, "cycles": "many"}`), 0o666))
	_, err := run.Open(dir)
	assert.ErrorContains(t, err, "needs a newer spex")
}

// readAll returns a digest of all that the folder holds.
func readAll(dir string) (string, error) {
	folder, err := run.Open(dir)
	if err != nil {
		return "", err
	}
	checkpoint, err := folder.Checkpoint()
	if err != nil {
		return "", err
	}
	if err := folder.Records(checkpoint, func(*record.Record) error { return nil }); err != nil {
		return "", err
	}
	state := *checkpoint.State
	err = folder.Paths(checkpoint, func(p store.KeptPath) error {
		state.Paths = append(state.Paths, p.Path)
		return nil
	})
	return store.Digest(&state, checkpoint.Chain), err
}

func readWith(t require.TestingT, dir, name string, content []byte) (string, error) {
	path := filepath.Join(dir, name)
	require.NoError(t, os.WriteFile(path, content, 0o666))
	defer func() { require.NoError(t, os.WriteFile(path, read(t, format1, name), 0o666)) }()
	return readAll(dir)
}

func TestDamageIsNeverMisread(t *testing.T) {
	dir := copyOfFixture(t)
	want, err := readAll(dir)
	require.NoError(t, err)
	testkit.Property(t, func(t *rapid.T) {
		name := rapid.SampledFrom(files).Draw(t, "file")
		if got, err := readWith(t, dir, name, testkit.Mangle(t, read(t, format1, name))); err == nil {
			require.Equal(t, want, got)
		}
	})
}

// reseal gives each block a valid checksum, so that a fuzzer gets past them.
func reseal(content []byte) []byte {
	for rest := content; len(rest) >= 16; {
		n := binary.LittleEndian.Uint64(rest)
		if n > uint64(len(rest)-16) {
			break
		}
		binary.LittleEndian.PutUint64(rest[8+n:], xxhash.Sum64(rest[:8+n]))
		rest = rest[16+n:]
	}
	return content
}

func FuzzFolder(f *testing.F) {
	dir := copyOfFixture(f)
	want, err := readAll(dir)
	require.NoError(f, err)
	for i := range files {
		f.Add(uint8(i), uint32(40), []byte{1}, true)
	}
	f.Fuzz(func(t *testing.T, file uint8, at uint32, patch []byte, sealed bool) {
		name := files[int(file)%len(files)]
		content := slices.Clone(read(t, format1, name))
		copy(content[int(at)%len(content):], patch)
		if sealed {
			content = reseal(content)
		}
		if got, err := readWith(t, dir, name, content); err == nil && !sealed {
			require.Equal(t, want, got)
		}
	})
}
