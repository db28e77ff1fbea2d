package structure

import (
	"fmt"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/spex/spex/internal/formats/text"
)

// Selector names atoms as RESIDUE:ATOM or CHAIN:RESIDUE:ATOM, or by their places in the file, as
// #17 or #1-126. A residue is a number, a range such as 2-5, or a name. Names may have the wildcards
// * and ?, and any letter case. An empty CHAIN is that of atoms which have none.
type Selector struct {
	// Legacy selects as runs of format 1 do: a range leaves out residues with an insertion code,
	// and whatever fits is taken.
	Legacy bool

	written, chain, residue, atom string
	hasChain                      bool
	// span is of places if byPlace, and else of residue numbers. It is nil for any other residue.
	span    *span
	byPlace bool
}

type span struct{ low, high int }

func (s *span) has(n int) bool { return s.low <= n && n <= s.high }

var (
	placeRange    = regexp.MustCompile(`^#(\d{1,9})(?:-#?(\d{1,9}))?$`)
	residueRange  = regexp.MustCompile(`^(-?\d{1,9})-(-?\d{1,9})$`)
	residueNumber = regexp.MustCompile(`^(-?\d{1,9})([A-Za-z]?)$`)
)

func newSpan(low, high string) *span {
	if high == "" {
		high = low
	}
	s := &span{}
	s.low, _ = strconv.Atoi(low) // the patterns allow only what fits
	s.high, _ = strconv.Atoi(high)
	return s
}

// ParseSelector checks the form of a selector.
func ParseSelector(written string) (Selector, error) {
	tidy := strings.ToUpper(strings.Join(strings.Fields(pdbTypography.Replace(written)), ""))
	s := Selector{written: text.Shorten(written)}
	if bounds := placeRange.FindStringSubmatch(tidy); bounds != nil {
		s.byPlace = true
		s.span = newSpan(bounds[1], bounds[2])
		if s.span.low < 1 || s.span.high < s.span.low {
			return Selector{}, fmt.Errorf(`%q names no atom: positions count from 1, and a range runs upwards, as in "#1-126"`, s.written)
		}
		return s, nil
	}
	parts := strings.Split(tidy, ":")
	s.hasChain = len(parts) == 3
	if !s.hasChain {
		parts = slices.Insert(parts, 0, "*")
	}
	if len(parts) != 3 || slices.Contains(parts[1:], "") {
		return Selector{}, fmt.Errorf(`%q does not name an atom: write the residue's number and the atom's name, as in "2:CA", `+
			`or its position in the file, as in "#17"`, s.written)
	}
	s.chain, s.residue, s.atom = parts[0], parts[1], parts[2]
	if bounds := residueRange.FindStringSubmatch(s.residue); bounds != nil {
		s.span = newSpan(bounds[1], bounds[2])
	}
	return s, nil
}

// MayNameAdded reports whether the selector could fit what building adds: solvent, which has no
// residue numbers, and hydrogens and virtual sites.
func (s Selector) MayNameAdded() bool {
	if s.byPlace {
		return false
	}
	numbered := s.span != nil || residueNumber.MatchString(s.residue)
	return !numbered || !strings.ContainsAny(s.atom[:1], "CNOSP")
}

func matches(pattern, name string) bool {
	found, _ := path.Match(pattern, strings.ToUpper(name)) // a bad pattern matches nothing
	return found
}

func (s Selector) inResidue(a Atom) bool {
	return matches(s.chain, a.Chain) && (s.fitsNumber(a) || s.span == nil && matches(s.residue, a.Residue))
}

func (s Selector) fitsNumber(a Atom) bool {
	if s.span == nil {
		return strings.EqualFold(s.residue, a.Number)
	}
	digits := a.Number
	if n := len(digits); n > 1 && digits[n-1] > '9' && !s.Legacy {
		digits = digits[:n-1] // without the insertion code
	}
	number, err := strconv.Atoi(digits)
	return err == nil && s.span.has(number)
}

func (s Selector) fits(a Atom) bool {
	if s.byPlace {
		return s.span.has(a.Place)
	}
	return s.inResidue(a) && matches(s.atom, a.Name)
}
