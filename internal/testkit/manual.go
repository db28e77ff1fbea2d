package testkit

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

var markdownCode = regexp.MustCompile("(?s)```.*?```|`[^`]+`")

// ManualCode is all that the pages in a folder set as code, each piece on a line of its own.
// A word in their prose does not count as documenting a key or a flag.
func ManualCode(t testing.TB, docs string) string {
	pages, err := filepath.Glob(filepath.Join(docs, "*.md"))
	require.NoError(t, err)
	var pieces []string
	for _, page := range pages {
		content, err := os.ReadFile(page)
		require.NoError(t, err)
		for _, piece := range markdownCode.FindAllString(string(content), -1) {
			pieces = append(pieces, strings.Trim(piece, "`"))
		}
	}
	return strings.Join(pieces, "\n")
}
