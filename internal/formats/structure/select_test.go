package structure

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// atomsIn takes residues written as CHAIN:NUMBER:RESIDUE:ATOM,ATOM.
func atomsIn(residues string) (atoms []Atom) {
	for _, residue := range strings.Fields(residues) {
		parts := strings.Split(residue, ":")
		for _, name := range strings.Split(parts[3], ",") {
			atoms = append(atoms, Atom{Chain: parts[0], Number: parts[1], Residue: parts[2], Name: name, Place: len(atoms) + 1})
		}
	}
	return atoms
}

func selected(t *testing.T, atoms []Atom, written string, legacy bool) ([]int, error) {
	s, err := ParseSelector(written)
	require.NoError(t, err)
	s.Legacy = legacy
	return s.Select(atoms)
}

var mixed = atomsIn("A:1:GLY:CA,O A:1A:ALA:CA,O A:2:SER:CA,O B:2:HOH:O,H1 :7:HOH:O,H1 :7:HOH:O,H1 C:8:CA:CA D:9:DA:C1*,C10 D:478:GLY:N D:10:478:N")

func TestSelections(t *testing.T) {
	for written, want := range map[string][]int{
		"#3": {2}, "#2-4": {1, 2, 3}, "#2 – #3": {1, 2}, "1:CA": {0}, "1a:CA": {2}, "1-2:CA": {0, 2, 4}, "A:2:O": {5}, "*:2:O": {5, 6},
		"2:CA": {4}, ":HOH:O": {8, 10}, "*:7:O": {8, 10}, "CA:CA": {12}, "9:C1[*]": {13}, "9:C*": {13, 14},
	} {
		got, err := selected(t, mixed, written, false)
		require.NoError(t, err, written)
		assert.Equal(t, want, got, written)
	}
}

func TestSelectionsWithTwoMeaningsAreRefused(t *testing.T) {
	for written, want := range map[string]string{
		"2:O": `name the chain, as in "A:2:O"`, "1-2:*": `write "*:1-2:*" for all`, ":7:O": "by their positions", "*:CA": "names the ion",
		"9:C1*": "write C1[*]", "478:N": "478 is the number of GLY", "#10-99": "the structure has 17", "Z:1:CA": "the chains are",
	} {
		_, err := selected(t, mixed, written, false)
		assert.ErrorContains(t, err, want, written)
	}
	for _, written := range []string{"#0", "#5-2", "#", "17", "A::CA"} {
		_, err := ParseSelector(written)
		assert.Error(t, err, written)
	}
}

func TestFormat1KeepsItsSelections(t *testing.T) {
	for written, want := range map[string][]int{"2:O": {5, 6}, "1-2:CA": {0, 4}} {
		got, err := selected(t, mixed, written, true)
		require.NoError(t, err)
		assert.Equal(t, want, got, written)
	}
}

func TestEveryAtomHasANameOfItsOwn(t *testing.T) {
	for i := range mixed {
		s, err := ParseSelector(Name(mixed, i))
		require.NoError(t, err)
		got, err := s.One(mixed)
		require.NoError(t, err)
		assert.Equal(t, i, got)
	}
}

func TestPlacesAreThoseOfTheFileWhateverIsAdded(t *testing.T) {
	atoms := []Atom{{Name: "N", Number: "1", Place: 1}, {Name: "H", Number: "1"}, {Name: "O", Number: "1", Place: 2}, {Name: "O", Residue: "HOH"}}
	got, err := selected(t, atoms, "#1-2", false)
	require.NoError(t, err)
	assert.Equal(t, []int{0, 2}, got)
}

func TestCounterparts(t *testing.T) {
	own := atomsIn("A:1:HIE:CA,HA A:2:GLY:CA B:1:HIE:CA")
	for other, want := range map[string][]any{
		"B:1:HIS:CA A:2:GLY:CA A:1:HIS:CA": {2, "no atom HA", 1, 0},
		":1:HIS:CA :2:ALA:CA":              {0, "no atom HA", "its residue 2 is ALA", 0},
		"A:1:HIS:CA,HA":                    {0, 1, "no atom CA", "not in chain B"},
		":1:HIS:CA :2:GLY:CA :1:HIS:CA":    {"2 of its atoms", "no atom HA", 1, "2 of its atoms"},
		":1:HIS:CA,HA :2:GLY:CA :1:HIS:CA": {0, 1, 2, 3},
	} {
		others := atomsIn(other)
		counterparts := NewCounterparts(own, others, len(others), true)
		for i := range own {
			got, err := counterparts.Of(i)
			if cause, refused := want[i].(string); refused {
				assert.ErrorContains(t, err, cause, other)
			} else if assert.NoError(t, err, other) {
				assert.Equal(t, want[i], got, other)
			}
		}
	}
	_, err := NewCounterparts(own, nil, 3, true).Of(0)
	assert.ErrorContains(t, err, "it has 3 and the structure 4")
}
