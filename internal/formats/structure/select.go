package structure

import (
	"fmt"
	"slices"
	"strings"
)

// Select lists the atoms that fit. If none does, the error says what there is instead. It refuses
// a selection that takes in more than can have been meant.
func (s Selector) Select(atoms []Atom) ([]int, error) {
	selected, err := s.fitting(atoms)
	if err == nil && !s.Legacy && !s.byPlace {
		err = s.ambiguity(atoms, selected)
	}
	if err != nil {
		return nil, err
	}
	return selected, nil
}

// One finds the one atom that fits. An atom of the file goes before any that building added.
func (s Selector) One(atoms []Atom) (int, error) {
	selected, err := s.fitting(atoms)
	if err != nil {
		return 0, err
	}
	if own := slices.DeleteFunc(slices.Clone(selected), func(i int) bool { return atoms[i].Place == 0 }); len(own) > 0 {
		selected = own
	}
	if len(selected) == 1 {
		return selected[0], nil
	}
	advice := fmt.Sprintf(`for their centre of mass write { center = %q }`, s.written)
	if exact := Name(atoms, selected[0]); exact != "" {
		advice = fmt.Sprintf("be exact, as in %q, or %s", exact, advice)
	}
	return 0, fmt.Errorf("%s names %d atoms, where one is needed; %s", s.written, len(selected), advice)
}

// Name is a selector that fits the i-th atom alone. It is empty for added solvent that has none.
func Name(atoms []Atom, i int) string {
	a := atoms[i]
	byNumber := a.Number + ":" + a.Name
	for _, written := range []string{byNumber, a.Chain + ":" + byNumber, a.Residue + ":" + a.Name, fmt.Sprint("#", a.Place)} {
		if s, err := ParseSelector(written); err == nil {
			if selected, _ := s.fitting(atoms); slices.Equal(selected, []int{i}) {
				return written
			}
		}
	}
	return ""
}

// Residues has the residue of each atom, counted through the file. One begins where the chain, the
// number or the name changes, or where the name of a residue's first atom comes again.
func Residues(atoms []Atom) []int {
	residues := make([]int, len(atoms))
	first := 0
	for i := 1; i < len(atoms); i++ {
		a, b := atoms[first], atoms[i]
		residues[i] = residues[i-1]
		again := a.Name == b.Name && a.Name != a.Element // some files name all atoms by their element
		if a.Chain != b.Chain || a.Number != b.Number || a.Residue != b.Residue || again {
			residues[i]++
			first = i
		}
	}
	return residues
}

func (s Selector) fitting(atoms []Atom) (selected []int, err error) {
	places := 0
	for i, a := range atoms {
		places = max(places, a.Place)
		if s.fits(a) {
			selected = append(selected, i)
		}
	}
	switch {
	case s.byPlace && s.span.high > places:
		return nil, fmt.Errorf("there is no atom #%d: the structure has %d", s.span.high, places)
	case len(selected) == 0:
		return nil, fmt.Errorf("there is no atom %s: %s", s.written, s.whatThereIs(atoms))
	}
	return selected, nil
}

func (s Selector) whatThereIs(atoms []Atom) string {
	const mostListed = 100
	var names, chains []string
	for _, a := range atoms {
		if s.inResidue(a) && len(names) < mostListed && !slices.Contains(names, a.Name) {
			names = append(names, a.Name)
		}
		if len(chains) < mostListed && !slices.Contains(chains, a.Chain) {
			chains = append(chains, a.Chain)
		}
	}
	switch {
	case s.byPlace:
		return "it was removed when the system was built"
	case len(names) > 0:
		return fmt.Sprintf("residue %s has %s", s.residue, strings.Join(names, ", "))
	case !slices.ContainsFunc(chains, func(chain string) bool { return matches(s.chain, chain) }):
		return fmt.Sprintf("the chains are %q", chains)
	}
	last := len(atoms) - 1
	for last > 0 && atoms[last].Number == "" {
		last--
	}
	return fmt.Sprintf("the residues run from %s to %s", residueLabel(atoms[0]), residueLabel(atoms[last]))
}

func residueLabel(a Atom) string { return strings.TrimSpace(a.Number + " (" + a.Residue + ")") }
