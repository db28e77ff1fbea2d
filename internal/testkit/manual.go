package testkit

import (
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

var markdownCode = regexp.MustCompile("(?s)```.*?```|`[^`]+`")

// ManualPages lists the Markdown files in a folder and its subfolders.
func ManualPages(t testing.TB, docs string) []string {
	var pages []string
	require.NoError(t, filepath.WalkDir(docs, func(path string, _ fs.DirEntry, err error) error {
		if filepath.Ext(path) == ".md" {
			pages = append(pages, path)
		}
		return err
	}))
	return pages
}

// ManualCode is all that those pages set as code, each piece on a line of its own.
// A word in their prose does not count as documenting a key or a flag.
func ManualCode(t testing.TB, docs string) string {
	var pieces []string
	for _, page := range ManualPages(t, docs) {
		content, err := os.ReadFile(page)
		require.NoError(t, err)
		for _, piece := range markdownCode.FindAllString(string(content), -1) {
			pieces = append(pieces, strings.Trim(piece, "`"))
		}
	}
	return strings.Join(pieces, "\n")
}
