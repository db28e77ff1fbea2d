package structure

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// residueVariants are names that programs give to one residue, by its protons or by their own custom.
var residueVariants = [][]string{
	{"HIS", "HID", "HIE", "HIP", "HSD", "HSE", "HSP", "HISD", "HISE", "HISH"}, {"CYS", "CYX", "CYM", "CYS2"},
	{"ASP", "ASH", "ASPP", "ASPH"}, {"GLU", "GLH", "GLUP", "GLUH"}, {"LYS", "LYN", "LSN", "LYSH"}, {"NME", "NMA", "NAC"},
	{"HOH", "WAT", "SOL", "TIP3", "SPC"},
	{"DA", "DA3", "DA5", "A", "A3", "A5", "ADE"}, {"DC", "DC3", "DC5", "C", "C3", "C5", "CYT"},
	{"DG", "DG3", "DG5", "G", "G3", "G5", "GUA"}, {"DT", "DT3", "DT5", "THY"}, {"U", "U3", "U5", "URA"},
}

func sameResidue(a, b string) bool {
	a, b = strings.ToUpper(a), strings.ToUpper(b)
	both := func(names []string) bool { return slices.Contains(names, a) && slices.Contains(names, b) }
	return a == b || slices.ContainsFunc(residueVariants, both)
}

// Counterparts finds a system's atoms in another file, which may have fewer or more, in any order.
type Counterparts struct {
	own, others []Atom
	count       int // of the other file's atoms
	places      int // of the system's own file
	byName      map[[2]string][]int
}

func nameKey(a Atom) [2]string { return [2]string{strings.ToUpper(a.Number), strings.ToUpper(a.Name)} }

// NewCounterparts takes the other file's atoms, which are nil if its format has no names, and their
// count. Without byName, atoms go by their order.
func NewCounterparts(own, others []Atom, count int, byName bool) *Counterparts {
	c := &Counterparts{own: own, others: others, count: count}
	for _, a := range own {
		c.places = max(c.places, a.Place)
	}
	if byName && others != nil {
		c.byName = map[[2]string][]int{}
		for i, a := range others {
			c.byName[nameKey(a)] = append(c.byName[nameKey(a)], i)
		}
	}
	return c
}

// Of is the index in the other file of the system's i-th atom: the one with its residue's number, its
// name, and its chain where that decides. Without names, it is the one in the same place.
func (c *Counterparts) Of(i int) (int, error) {
	if c.byName == nil {
		return c.inSamePlace(i)
	}
	a := c.own[i]
	fitting := c.byName[nameKey(a)]
	if len(fitting) == 0 {
		return 0, fmt.Errorf("it has no atom %s in a residue with the number %s", a.Name, a.Number)
	}
	only := func(keep func(other Atom) bool) []int {
		return slices.DeleteFunc(slices.Clone(fitting), func(k int) bool { return !keep(c.others[k]) })
	}
	first := c.others[fitting[0]]
	fitting = only(func(other Atom) bool { return sameResidue(a.Residue, other.Residue) })
	if len(fitting) == 0 {
		return 0, fmt.Errorf("its residue %s is %s, and the system's is %s", a.Number, first.Residue, a.Residue)
	}
	if inChain := only(func(other Atom) bool { return other.Chain == a.Chain }); len(inChain) > 0 {
		fitting = inChain
	} else if first := c.others[fitting[0]]; c.hasChain(first.Chain) && first.Chain != "" {
		return 0, fmt.Errorf("it has %s:%s in chain %s, but not in chain %s", a.Number, a.Name, first.Chain, a.Chain)
	}
	switch {
	case len(fitting) == 1:
		return fitting[0], nil
	case c.count == c.places && slices.Contains(fitting, a.Place-1):
		return a.Place - 1, nil
	}
	return 0, fmt.Errorf("%d of its atoms are %s:%s; give them chains as in the structure", len(fitting), a.Number, a.Name)
}

func (c *Counterparts) hasChain(chain string) bool {
	return slices.ContainsFunc(c.own, func(a Atom) bool { return a.Chain == chain })
}

func (c *Counterparts) inSamePlace(i int) (int, error) {
	a, k := c.own[i], i
	switch {
	case c.count == len(c.own):
	case c.count != c.places:
		return 0, fmt.Errorf("atoms without names go by their order, but it has %d and the structure %d", c.count, c.places)
	case a.Place == 0:
		return 0, errors.New("it lacks the atoms that were added when the system was built")
	default:
		k = a.Place - 1
	}
	if c.others != nil && c.others[k].Element != "" && a.Element != "" && c.others[k].Element != a.Element {
		return 0, fmt.Errorf("its atom #%d is %s, and the system's is %s", k+1, c.others[k].Element, a.Element)
	}
	return k, nil
}
