// Package step is one step of Langevin dynamics for a molecule, with a copy of it in each
// single-precision lane. Every force, and the integrator, is a loop over a table of terms.
package step

import "github.com/spex/spex/physics/internal/lanes"

// Memory starts with the fields of the lanes. Then come a record for each atom, and with a
// solvent two fields for each pair. A field has a number for each lane.
const field = lanes.Group

// The fields of the lanes.
const (
	// Keep, Push and Noise are those of the next Move: v ← Keep·v + Push·Δt·f/m + Noise·ξ/√m.
	Keep = iota * field
	Push
	Noise
	// The next three are the same for Close.
	ClosingKeep
	ClosingPush
	ClosingNoise
	// ConstraintError is the largest violation of a constraint, as |r²/length² − 1|.
	ConstraintError
	// Extent is Σ x² over the atoms, after MeasureExtent.
	Extent
	centreVelocity // of mass
	_
	_
	// Generator starts the random state of Move, and ClosingGenerator that of Close.
	Generator
	ClosingGenerator = Generator + lanes.GeneratorWords*field

	firstAtom = ClosingGenerator + lanes.GeneratorWords*field
)

// The fields of an atom. A vector takes three.
const (
	Position = firstAtom + iota*3*field
	Force
	// Velocity is that which brought the atom to its position; in a fresh lane, that at the position.
	Velocity
	// OnStep is the velocity at the position, after Close.
	OnStep
	noise
	// The solvent's passes say what these hold.
	bornSum
	bornRadius  = bornSum + field
	bornInverse = bornRadius + field
	bornChain   = bornInverse + field

	// AtomStride is an odd number of cache lines, so that the atoms spread over the cache.
	AtomStride = bornChain + field - firstAtom
)

func own(offset int) lanes.Slot { return lanes.Slot{Offset: offset} }

// atom is the place of an item's atom.
func atom[T any](r lanes.Row[T], of func(T) int) lanes.Place {
	return r.Place(func(item T) int { return AtomStride * of(item) })
}

// atoms is the places of so many atoms of an item.
func atoms[T any](r lanes.Row[T], count int, of func(T) []int) (places []lanes.Place) {
	for k := range count {
		places = append(places, atom(r, func(item T) int { return of(item)[k] }))
	}
	return places
}

func itself(i int) int { return i }

// upTo lists the numbers below n.
func upTo(n int) []int {
	list := make([]int, n)
	for i := range list {
		list[i] = i
	}
	return list
}

// grouped sorts items by a small whole number, and keeps their order otherwise.
func grouped[T any](items []T, by func(T) int) (groups [][]T) {
	for _, item := range items {
		for len(groups) <= by(item) {
			groups = append(groups, nil)
		}
		groups[by(item)] = append(groups[by(item)], item)
	}
	return groups
}
