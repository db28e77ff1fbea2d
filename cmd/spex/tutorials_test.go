package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/text"

	"github.com/spex/spex/internal/testkit"
)

// codeOf joins a page's code blocks in one language. The page is named from the repository's root.
func codeOf(t *testing.T, page, language string) (code string) {
	source, err := os.ReadFile("../../" + page)
	require.NoError(t, err)
	for node := goldmark.DefaultParser().Parse(text.NewReader(source)).FirstChild(); node != nil; node = node.NextSibling() {
		if block, ok := node.(*ast.FencedCodeBlock); ok && string(block.Language(source)) == language {
			code += string(block.Lines().Value(source))
		}
	}
	require.NotEmpty(t, code, "%s has no %s block", page, language)
	return code
}

// readerShell defines the commands that pages use. Whatever would install software or run these tests again is only looked up.
const readerShell = `
spex() {
	case $1 in
	setup) "$SPEX" "$@" --help ;;
	run | resume) "$SPEX" "$@" --workers 1 ;;
	*) "$SPEX" "$@" ;;
	esac
}
make() {
	recipe=$(MAKEFLAGS= command make --dry-run --no-print-directory -C "$REPOSITORY" "$@")
	if [ "$1" = example ]; then ${recipe/go run .\/cmd\/spex/spex} --cycles 500; fi
}
`

// label matches the words with which a line of sample output begins, up to its value.
var label = regexp.MustCompile(`(?m)^ *([\pL…][^\d\n]*?)(  |\d|$)`)

// follow runs a page's commands, and requires that they print the labels of its sample output.
// Each pair in shortenings is a piece of the commands and its cheaper replacement.
func (s *shell) follow(page string, shortenings ...string) {
	testkit.Slow(s)
	repository, err := filepath.Abs("../..")
	require.NoError(s, err)
	s.env = append(s.env, "SPEX="+binary, "REPOSITORY="+repository)
	commands := strings.NewReplacer(shortenings...).Replace(codeOf(s.T, page, "sh"))
	printed := s.succeeded(s.launch("bash", "-ec", readerShell+commands))
	labels := label.FindAllStringSubmatch(codeOf(s.T, page, "text"), -1)
	require.NotEmpty(s, labels)
	for _, shown := range labels {
		assert.True(s, strings.Contains(printed, shown[1]), "%s shows %q, which its commands do not print", page, shown[1])
	}
}

func TestReadmeCommands(t *testing.T) {
	testkit.Python(t)
	s := newShell(t)
	s.follow("README.md", "--example alanine-phi", "--example alanine-phi --cycles 20")
	assert.FileExists(t, s.path("double-well-run/report.html"))
}

func TestModelTutorial(t *testing.T) {
	const page = "docs/tutorials/model.md"
	s := newShell(t)
	s.write("wells.toml", codeOf(t, page, "toml"))
	s.follow(page, "--until 5%", "--until 8%", "--cycles 5000", "--cycles 1000")

	tuned := s.ending("wells-run")
	assert.True(t, tuned.Until.Met)
	testkit.Agree(t, "the rates out of mirror-image wells", tuned.Rates["A->B"], tuned.Rates["B->A"], 0.1)
	assert.Contains(t, s.read("poor-run/summary.json"), "x distinguishes these states")
	testkit.Agree(t, "the rate with x biased", tuned.Rates["A->B"], s.ending("better-run").Rates["A->B"], 0.2)
}

func TestMoleculeTutorial(t *testing.T) {
	testkit.Python(t)
	const page = "docs/tutorials/molecule.md"
	s := newShell(t)
	s.write("ala.toml", codeOf(t, page, "toml"))
	s.follow(page, "spex run ala.toml\n", "spex run ala.toml --cycles 1500\n", "--cycles 4000", "--cycles 20")

	assert.Equal(t, "phi", s.tuning("ala-run").Features[0])
	assert.Contains(t, s.read("ala-run/report.html"), "variables.psi_2", "a selected feature is spelled out")
	assert.Contains(t, s.read("ala-run/export/topology.pdb"), "ALA")
	// From unbiased dynamics: see validation/molecule_test.go.
	testkit.Agree(t, "rate R->L", testkit.Measured{Value: 1.18e-5, Error: 0.06e-5}, s.ending("ala-run").Rates["R->L"], 0.2)
}
