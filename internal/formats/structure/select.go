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

// Selector names atoms as RESIDUE:ATOM or CHAIN:RESIDUE:ATOM. A residue is a number, a range
// such as 2-5, or a name. Names may have the wildcards * and ?, and any letter case.
type Selector struct {
	written, chain, residue, atom string
	ranged                        bool
	low, high                     int
}

var residueRange = regexp.MustCompile(`^(-?\d{1,9})-(-?\d{1,9})$`)

// ParseSelector checks the form of a selector.
func ParseSelector(written string) (Selector, error) {
	parts := strings.Split(strings.ToUpper(strings.Join(strings.Fields(pdbTypography.Replace(written)), "")), ":")
	if len(parts) == 2 {
		parts = slices.Insert(parts, 0, "*")
	}
	if len(parts) != 3 || slices.Contains(parts, "") {
		return Selector{}, fmt.Errorf(`%q does not name an atom: write the residue's number and the atom's name, as in "2:CA"`, text.Shorten(written))
	}
	s := Selector{written: written, chain: parts[0], residue: parts[1], atom: parts[2]}
	if bounds := residueRange.FindStringSubmatch(s.residue); bounds != nil {
		s.ranged = true
		s.low, _ = strconv.Atoi(bounds[1]) // the pattern allows only what fits
		s.high, _ = strconv.Atoi(bounds[2])
	}
	return s, nil
}

func matches(pattern, name string) bool {
	found, _ := path.Match(pattern, strings.ToUpper(name)) // a bad pattern matches nothing
	return found
}

func (s Selector) inResidue(a Atom) bool {
	if !matches(s.chain, a.Chain) {
		return false
	}
	if s.ranged {
		number, err := strconv.Atoi(a.Number)
		return err == nil && s.low <= number && number <= s.high
	}
	return matches(s.residue, a.Residue) || strings.EqualFold(s.residue, a.Number)
}

// Select lists the atoms that match. If none does, the error says what there is instead.
func (s Selector) Select(atoms []Atom) (selected []int, err error) {
	var near, residues []string
	for i, a := range atoms {
		if label := a.Number + " (" + a.Residue + ")"; len(residues) == 0 || residues[len(residues)-1] != label {
			residues = append(residues, label)
		}
		switch {
		case !s.inResidue(a):
		case matches(s.atom, a.Name):
			selected = append(selected, i)
		case len(near) < 100 && !slices.Contains(near, a.Name):
			near = append(near, a.Name)
		}
	}
	switch {
	case len(selected) > 0:
		return selected, nil
	case len(near) > 0:
		return nil, fmt.Errorf("there is no atom %s: residue %s has %s", s.written, s.residue, strings.Join(near, ", "))
	}
	return nil, fmt.Errorf("there is no atom %s: the residues run from %s to %s", s.written, residues[0], residues[len(residues)-1])
}

// One finds the one atom that matches.
func (s Selector) One(atoms []Atom) (int, error) {
	selected, err := s.Select(atoms)
	if err != nil {
		return 0, err
	}
	if a := atoms[selected[0]]; len(selected) > 1 {
		return 0, fmt.Errorf(`%s names %d atoms, where one is needed; be exact, as in "%s:%s:%s"`, s.written, len(selected), a.Chain, a.Number, a.Name)
	}
	return selected[0], nil
}
