package input

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/spex/spex/internal/formats/text"
)

const maxDepth = 16 // of brackets, and of dots in a key

// pieces finds the strings and comments of a TOML text, with straight quotes or curly ones.
var pieces = regexp.MustCompile(`(?s)"""(?:\\.|[^\\])*?"""|'''.*?'''|"(?:\\[^\n]|[^"\\\n])*"|'[^'\n]*'|#[^\n]*` +
	`|[“”„"][^“”„"\n]*[“”"]|[‘’'][^‘’'\n]*[‘’']`)

var (
	pasted  = strings.NewReplacer("−", "-", "–", "-", "\u00a0", " ", "\u202f", " ", "\u2009", " ", "\u3000", " ", "\u200b", "", "\f", "")
	boolean = regexp.MustCompile(`(?i)=[ \t]*(true|false)\b`)
	// TOML wants a digit on both sides of a point; people do not.
	leadingPoint  = regexp.MustCompile(`([=\[,\s][-+]?)\.(\d)`)
	trailingPoint = regexp.MustCompile(`(\d)\.([\s,\]}]|[eE][-+]?\d|$)`)
	longKey       = regexp.MustCompile(fmt.Sprintf(`(\.[\w\s-]*){%d}`, maxDepth))
)

// tidy turns an input as people type and paste it into strict TOML, line for line.
func (d *document) tidy(content string) (string, error) {
	var out, syntax strings.Builder
	between := func(s string) {
		s = boolean.ReplaceAllStringFunc(pasted.Replace(s), strings.ToLower)
		s = trailingPoint.ReplaceAllString(leadingPoint.ReplaceAllString(s, "${1}0.$2"), "$1.0$2")
		out.WriteString(s)
		syntax.WriteString(s)
	}
	end := 0
	for _, span := range pieces.FindAllStringIndex(content, -1) {
		between(content[end:span[0]])
		end = span[1]
		switch piece := []rune(content[span[0]:end]); {
		case piece[0] == '#':
		case strings.ContainsRune(`"'`, piece[0]) && piece[0] == piece[len(piece)-1]:
			out.WriteString(string(piece))
		default:
			out.WriteString(`"` + string(piece[1:len(piece)-1]) + `"`)
		}
	}
	between(content[end:])

	tidied := out.String()
	if before, _, found := strings.Cut(tidied, text.Undecodable); found {
		return "", &text.Error{File: d.file, Line: 1 + strings.Count(before, "\n"), Cause: "a character outside the comments is not UTF-8; save the file as UTF-8"}
	}
	return tidied, d.checkShape(syntax.String())
}

// checkShape refuses what would make the TOML parser slow or deep.
func (d *document) checkShape(syntax string) error {
	depth := 0
	deepest := 0
	for _, c := range syntax {
		switch c {
		case '[', '{':
			depth++
			deepest = max(deepest, depth)
		case ']', '}':
			depth--
		}
	}
	switch {
	case deepest > maxDepth || longKey.MatchString(syntax):
		return &text.Error{File: d.file, Cause: fmt.Sprintf("lists, tables or keys are nested more than %d deep", maxDepth)}
	case strings.Count(syntax, "=")+strings.Count(syntax, "\n[") > maxKeys:
		return &text.Error{File: d.file, Cause: fmt.Sprintf("there are more keys than the limit of %d", maxKeys)}
	}
	return nil
}
