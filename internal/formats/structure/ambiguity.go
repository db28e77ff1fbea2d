package structure

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// ambiguity finds a word of the selector that has two meanings among the selected atoms.
func (s Selector) ambiguity(atoms []Atom, selected []int) error {
	residues := Residues(atoms)
	return cmp.Or(
		s.repeatedNumber(atoms, selected, residues),
		s.numberOrName(atoms, selected),
		s.starOrPrime(atoms, selected),
		s.ionOrAtom(atoms, selected, residues),
	)
}

// repeatedNumber finds a number that two residues have, as where each chain counts from 1. With *
// for the chain, all of them are meant.
func (s Selector) repeatedNumber(atoms []Atom, selected, residues []int) error {
	if s.hasChain && strings.ContainsAny(s.chain, "*?") {
		return nil
	}
	firsts := map[string]int{}
	for _, i := range selected {
		if !s.fitsNumber(atoms[i]) {
			continue
		}
		first, seen := firsts[atoms[i].Number]
		if !seen {
			firsts[atoms[i].Number] = i
		} else if residues[first] != residues[i] {
			return s.twoResidues(atoms[first], atoms[i])
		}
	}
	return nil
}

func (s Selector) twoResidues(a, b Atom) error {
	rest := ":" + s.residue + ":" + s.atom
	advice := fmt.Sprintf("name the chain, as in %q", a.Chain+rest)
	if a.Chain == b.Chain {
		advice = `name the atoms by their positions in the file, as in "#1-22"`
	}
	return fmt.Errorf("%s is ambiguous: the number %s is that of %s and of %s; %s, or write %q for all",
		s.written, a.Number, whereabouts(a), whereabouts(b), advice, "*"+rest)
}

func whereabouts(a Atom) string {
	where := a.Residue
	if a.Chain != "" {
		where += " in chain " + a.Chain
	}
	if a.Place > 0 {
		where += fmt.Sprintf(" (atom #%d)", a.Place)
	}
	return where
}

// numberOrName finds a word such as 478 that is one residue's number and another's name.
func (s Selector) numberOrName(atoms []Atom, selected []int) error {
	numbered := slices.IndexFunc(selected, func(i int) bool { return s.fitsNumber(atoms[i]) })
	named := slices.IndexFunc(selected, func(i int) bool { return !s.fitsNumber(atoms[i]) })
	if numbered < 0 || named < 0 {
		return nil
	}
	return fmt.Errorf("%s is ambiguous: %s is the number of %s, and the name of residue %s; name the atoms by their positions in the file",
		s.written, s.residue, whereabouts(atoms[selected[numbered]]), atoms[selected[named]].Number)
}

// starOrPrime finds a name such as C1*, which old files of nucleic acids have for C1′.
func (s Selector) starOrPrime(atoms []Atom, selected []int) error {
	isLiteral := func(i int) bool { return strings.EqualFold(atoms[i].Name, s.atom) }
	other := slices.IndexFunc(selected, func(i int) bool { return !isLiteral(i) })
	if other < 0 || !slices.ContainsFunc(selected, isLiteral) {
		return nil
	}
	return fmt.Errorf("%s is ambiguous: %s is an atom's name, and as a pattern fits %s too; write %s for that name alone",
		s.written, s.atom, atoms[selected[other]].Name, strings.ReplaceAll(s.atom, "*", "[*]"))
}

// ionOrAtom finds a name such as CA, that of an ion and of an atom of another element in a molecule.
func (s Selector) ionOrAtom(atoms []Atom, selected, residues []int) error {
	if strings.ContainsAny(s.atom, "*?[") {
		return nil
	}
	alone := func(i int) bool {
		return (i == 0 || residues[i-1] != residues[i]) && (i == len(atoms)-1 || residues[i+1] != residues[i])
	}
	isIon := func(i int) bool {
		return alone(i) && strings.EqualFold(cmp.Or(atoms[i].Element, atoms[i].Residue), s.atom)
	}
	ion := slices.IndexFunc(selected, isIon)
	other := slices.IndexFunc(selected, func(i int) bool { return !alone(i) && !strings.EqualFold(atoms[i].Element, s.atom) })
	if ion < 0 || other < 0 || len(s.atom) < 2 {
		return nil
	}
	return fmt.Errorf("%s is ambiguous: %s names the ion %s, and an atom of %s; give the residues by number or by name",
		s.written, s.atom, whereabouts(atoms[selected[ion]]), whereabouts(atoms[selected[other]]))
}
