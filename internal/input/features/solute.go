package features

import (
	"slices"
	"strings"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/spex/spex/physics/molecule"
)

// crowd is the number of like molecules that make a solvent.
const crowd = 20

// solute is the heavy atoms that features may be picked from. Atoms count as in the system.
type solute struct {
	*molecule.System
	atoms  []molecule.Atom
	images molecule.Images
	// members has the atoms of the file in each molecule, and formulas the elements of the heavy ones.
	members  [][]int
	formulas []string

	heavy []int
	// bonded has each atom's heavy neighbours, and hydrogens its others.
	bonded    [][]int
	hydrogens [][]int
	// cageOf tells cages apart. It is 0 for an atom that is in none.
	cageOf []int
	// remoteness is how far each atom is from those of the states.
	remoteness []remoteness
}

func newSolute(r Request) *solute {
	s := &solute{System: r.System, atoms: r.Atoms, images: molecule.Images{Box: r.System.Box}}
	s.sortIntoMolecules()
	var anchors []int
	for _, m := range r.OfStates {
		anchors = append(anchors, s.singledOut(m)...)
	}
	s.heavy = s.withoutSolvent(anchors)
	s.findBonds()
	s.findCages()
	s.findRemoteness(anchors)
	return s
}

// isHeavy takes an atom of no known element, such as a bead, by its mass.
func (s *solute) isHeavy(atom int) bool {
	const heaviestHydrogen = 4.5 // with repartitioned masses
	if s.atoms[atom].Element == "" {
		return s.Masses[atom] > heaviestHydrogen
	}
	return !s.isHydrogen(atom)
}

func (s *solute) isHydrogen(atom int) bool {
	return s.atoms[atom].Element == "H" || s.atoms[atom].Element == "D"
}

func (s *solute) position(atom int) r3.Vec {
	p := s.Positions[3*atom:]
	return r3.Vec{X: float64(p[0]), Y: float64(p[1]), Z: float64(p[2])}
}

// vector goes to the nearest image, as in every measure.
func (s *solute) vector(from, to int) r3.Vec {
	return s.images.Nearest(r3.Sub(s.position(to), s.position(from)))
}

func (s *solute) apart(a, b int) float64 { return r3.Norm(s.vector(a, b)) }

func (s *solute) sortIntoMolecules() {
	s.members = make([][]int, slices.Max(s.Molecules)+1)
	for atom, owner := range s.Molecules {
		if s.atoms[atom].Place > 0 {
			s.members[owner] = append(s.members[owner], atom)
		}
	}
	for _, atoms := range s.members {
		var elements []string
		for _, atom := range s.heavyOf(atoms) {
			elements = append(elements, s.atoms[atom].Element)
		}
		slices.Sort(elements)
		s.formulas = append(s.formulas, strings.Join(elements, " "))
	}
}

func (s *solute) heavyOf(atoms []int) []int {
	return slices.DeleteFunc(slices.Clone(atoms), func(atom int) bool { return !s.isHeavy(atom) })
}

// atomsOfPoint takes an entry of a measure's Atoms.
func atomsOfPoint(m molecule.Measure, point int) (atoms []int) {
	if point >= 0 {
		return []int{point}
	}
	for _, piece := range m.Centres[molecule.CentrePoint(point)] {
		atoms = append(atoms, piece.Atoms...)
	}
	return atoms
}

func sortedSet(atoms []int) []int { return slices.Compact(slices.Sorted(slices.Values(atoms))) }

// singledOut is the atoms of a measure, but for those of a crowd, as the waters in a coordination number.
func (s *solute) singledOut(m molecule.Measure) (atoms []int) {
	for _, point := range sortedSet(m.Atoms) {
		atoms = append(atoms, atomsOfPoint(m, point)...)
	}
	alike := map[string]int{}
	for _, owner := range s.ownersOf(atoms) {
		alike[s.formulas[owner]]++
	}
	return slices.DeleteFunc(atoms, func(atom int) bool { return alike[s.formulas[s.Molecules[atom]]] >= crowd })
}

func (s *solute) ownersOf(atoms []int) (owners []int) {
	for _, atom := range atoms {
		owners = append(owners, s.Molecules[atom])
	}
	return sortedSet(owners)
}

// withoutSolvent lists the heavy atoms of all molecules but water, ions and crowds. The molecules
// of the anchors stay, whatever they are.
func (s *solute) withoutSolvent(anchors []int) (heavy []int) {
	alike := map[string]int{}
	for _, formula := range s.formulas {
		alike[formula]++
	}
	named := s.ownersOf(anchors)
	for owner, atoms := range s.members {
		own := s.heavyOf(atoms)
		if len(own) > 1 && alike[s.formulas[owner]] < crowd || slices.Contains(named, owner) {
			heavy = append(heavy, own...)
		}
	}
	return sortedSet(heavy)
}
