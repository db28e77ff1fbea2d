package input

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/spex/spex/internal/formats/structure"
	"github.com/spex/spex/physics/molecule"
)

// A native contact is of heavy atoms that are this near in the reference, and at least so many
// residues apart if they are in one molecule (Best, Hummer and Eaton, 2013).
const (
	nativeRange      = 0.45 // nm
	nativeSeparation = 4
)

// reference is another structure of the system's atoms, or of some of them.
type reference struct {
	built
	name         string
	file         molecule.Structure
	counterparts *structure.Counterparts
}

func (b built) reference(other otherStructure) reference {
	file := other.in(b.System)
	named := !slices.Contains(b.nameless, other.name)
	return reference{b, other.name, file, structure.NewCounterparts(b.atoms, file.Atoms, len(file.Positions)/3, named)}
}

func (r reference) asWritten(atom int) (r3.Vec, error) {
	i, err := r.counterparts.Of(atom)
	if err != nil {
		return r3.Vec{}, err
	}
	p := r.file.Positions[3*i:]
	return r3.Vec{X: float64(p[0]), Y: float64(p[1]), Z: float64(p[2])}, nil
}

// places has the positions of the atoms, and of others in their molecules, which are made whole.
func (r reference) places(atoms []int) (map[int]r3.Vec, error) {
	places := map[int]r3.Vec{}
	involved := map[int]bool{}
	for _, atom := range atoms {
		place, err := r.asWritten(atom)
		if err != nil {
			return nil, fmt.Errorf("%s does not fit %s: %w", r.name, r.describe(atom), err)
		}
		places[atom] = place
		involved[r.Molecules[atom]] = true
	}
	if r.file.Box != nil {
		r.makeWhole(places, involved)
	}
	return places, nil
}

// makeWhole follows the bonds of some molecules. It takes each atom that the file has to the image
// next to the last such atom on the way there.
func (r reference) makeWhole(places map[int]r3.Vec, molecules map[int]bool) {
	images := molecule.Images{Box: r.file.Box}
	guides := map[int]r3.Vec{} // of each atom: its own place, or that last one
	origins := map[int]r3.Vec{}
	visit := func(atom, from int) {
		guide, guided := guides[from]
		if !guided {
			guide, guided = origins[r.Molecules[atom]]
		}
		place, err := r.asWritten(atom)
		switch {
		case err != nil && guided:
			guides[atom] = guide
			return
		case err != nil:
			return
		case guided:
			place = r3.Add(guide, images.Nearest(r3.Sub(place, guide)))
		default:
			origins[r.Molecules[atom]] = place
		}
		guides[atom] = place
		places[atom] = place
	}
	for _, bond := range r.Skeleton {
		if !molecules[r.Molecules[bond[0]]] {
			continue
		}
		if _, visited := guides[bond[0]]; !visited {
			visit(bond[0], bond[0])
		}
		visit(bond[1], bond[0])
	}
}

// positionsOf has x, y and z of each atom.
func (r reference) positionsOf(atoms []int) (positions []float64, err error) {
	places, err := r.places(atoms)
	if err != nil {
		return nil, err
	}
	for _, atom := range atoms {
		positions = append(positions, places[atom].X, places[atom].Y, places[atom].Z)
	}
	return positions, nil
}

// contacts lists the native contacts between two sets in pairs, and their distances.
func (r reference) contacts(first, second []int) (pairs []int, distances []float64, err error) {
	first = slices.DeleteFunc(slices.Clone(first), r.isLight)
	second = slices.DeleteFunc(slices.Clone(second), r.isLight)
	places, err := r.places(slices.Concat(first, second))
	if err != nil {
		return nil, nil, err
	}
	residues := structure.Residues(r.atoms)
	images := molecule.Images{Box: r.simulatedBox()}
	eachPair(first, second, func(a, b int) {
		way := r3.Sub(places[b], places[a])
		if r.Molecules[a] != r.Molecules[b] {
			way = images.Nearest(way)
		} else if apart := residues[b] - residues[a]; max(apart, -apart) < nativeSeparation {
			return
		}
		if distance := r3.Norm(way); distance < nativeRange {
			pairs = append(pairs, a, b)
			distances = append(distances, distance)
		}
	})
	if len(pairs) == 0 {
		return nil, nil, errors.New(r.name + " has no contact between these groups: that takes heavy atoms within 0.45 nm, " +
			"in different molecules or more than three residues apart")
	}
	return pairs, distances, nil
}

// simulatedBox is the file's box if that is about the system's. Another is a crystal's cell, and
// what touches across that is no native contact.
func (r reference) simulatedBox() *molecule.Box {
	if r.Box == nil || r.file.Box == nil {
		return nil
	}
	for axis := range 3 {
		if math.Abs(r.file.Box[axis][axis]/r.Box[axis][axis]-1) > 0.1 {
			return nil
		}
	}
	return r.file.Box
}

// isLight is true of hydrogens and virtual sites. Mass alone does not tell: hydrogens may be made heavier.
func (b built) isLight(atom int) bool {
	const heaviestHydrogen = 6
	a := b.atoms[atom]
	if a.Element != "" {
		return a.Element == "H" || a.Element == "D"
	}
	namedH := strings.HasPrefix(strings.TrimLeft(strings.ToUpper(a.Name), "0123456789"), "H")
	return b.Masses[atom] == 0 || namedH && b.Masses[atom] < heaviestHydrogen
}
