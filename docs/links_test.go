package docs

import (
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/extension"
	"github.com/yuin/goldmark/text"

	"github.com/spex/spex/internal/testkit"
)

// page has the anchors of a Markdown file's headings, and the destinations of its links and images.
type page struct{ anchors, links []string }

// GitHub drops these characters when it turns a heading into an anchor.
var punctuation = regexp.MustCompile(`[^\p{L}\p{N}\p{M}_ -]`)

func readPage(t *testing.T, path string) (p page) {
	source, err := os.ReadFile(path)
	require.NoError(t, err)
	document := goldmark.New(goldmark.WithExtensions(extension.Table)).Parser().Parse(text.NewReader(source))
	var words string
	uses := map[string]int{}
	require.NoError(t, ast.Walk(document, func(node ast.Node, entering bool) (ast.WalkStatus, error) {
		if _, isHeading := node.(*ast.Heading); isHeading && !entering {
			anchor := strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(words), ""), " ", "-")
			if uses[anchor]++; uses[anchor] > 1 {
				anchor = fmt.Sprintf("%s-%d", anchor, uses[anchor]-1)
			}
			p.anchors = append(p.anchors, anchor)
		}
		if !entering {
			return ast.WalkContinue, nil
		}
		switch node := node.(type) {
		case *ast.Heading:
			words = ""
		case *ast.Text:
			words += string(node.Value(source))
		case *ast.Link:
			p.links = append(p.links, string(node.Destination))
		case *ast.Image:
			p.links = append(p.links, string(node.Destination))
		}
		return ast.WalkContinue, nil
	}))
	return p
}

func TestRelativeLinksLeadToFilesAndHeadings(t *testing.T) {
	checked := 0
	for _, path := range append(testkit.ManualPages(t, "."), "../README.md") {
		for _, link := range readPage(t, path).links {
			address, err := url.Parse(link)
			require.NoError(t, err, path)
			if address.IsAbs() {
				continue
			}
			checked++
			target := path
			if address.Path != "" {
				target = filepath.Join(filepath.Dir(path), address.Path)
			}
			if _, err := os.Stat(target); err != nil {
				t.Errorf("%s links to %s, which does not exist", path, link)
			} else if address.Fragment != "" {
				assert.Contains(t, readPage(t, target).anchors, address.Fragment, "%s links to %s", path, link)
			}
		}
	}
	assert.Greater(t, checked, 100)
}

func TestIndexListsEveryPage(t *testing.T) {
	listed := append([]string{"README.md"}, readPage(t, "README.md").links...)
	for _, path := range testkit.ManualPages(t, ".") {
		assert.Contains(t, listed, path)
	}
}
