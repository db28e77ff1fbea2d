// Package text reads files as people save them, and words messages about their mistakes.
package text

import (
	"fmt"
	"strings"
)

// Suggest returns a phrase to append to a message about an unknown word: the nearest
// known one, or else a short list of them.
func Suggest(word string, known []string) string {
	const longestList = 16
	word = strings.ToLower(Shorten(word))
	best := ""
	bestDistance := (len(word) + 1) / 2
	for _, candidate := range known {
		lower := strings.ToLower(candidate)
		d := distance(word, lower)
		if len(word) > 3 && len(lower) > 3 && (strings.Contains(lower, word) || strings.Contains(word, lower)) {
			d = min(d, len(word)/2-1)
		}
		if d < bestDistance {
			best = candidate
			bestDistance = d
		}
	}
	switch {
	case best != "":
		return fmt.Sprintf("; did you mean %q?", best)
	case len(known) > longestList:
		return "; known are " + strings.Join(known[:longestList], ", ") + ", …"
	case len(known) > 0:
		return "; known are " + strings.Join(known, ", ")
	}
	return ""
}

// distance counts the insertions, deletions, replacements and swaps that turn a into b.
func distance(a, b string) int {
	d := make([][]int, len(a)+1)
	for i := range d {
		d[i] = make([]int, len(b)+1)
		for j := range d[i] {
			switch {
			case i == 0 || j == 0:
				d[i][j] = i + j
			case a[i-1] == b[j-1]:
				d[i][j] = d[i-1][j-1]
			default:
				d[i][j] = 1 + min(d[i-1][j], d[i][j-1], d[i-1][j-1])
				if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
					d[i][j] = min(d[i][j], d[i-2][j-2]+1)
				}
			}
		}
	}
	return d[len(a)][len(b)]
}

// Shorten cuts a quotation down to what fits in a message.
func Shorten(s string) string {
	const longest = 60
	if runes := []rune(s); len(runes) > longest {
		return string(runes[:longest]) + "…"
	}
	return s
}
