package features

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"
)

// An atom's reach is somewhat over its covalent radius, in nm. Two are bonded within the sum of theirs.
const shortReach, longReach = 0.09, 0.125

func (s *solute) reach(atom int) float64 {
	if slices.Contains([]string{"B", "C", "N", "O", "F"}, s.atoms[atom].Element) {
		return shortReach
	}
	return longReach
}

// findBonds takes the skeleton, which lacks one bond of each ring, and closes rings by distance.
func (s *solute) findBonds() {
	s.bonded = make([][]int, len(s.atoms))
	s.hydrogens = make([][]int, len(s.atoms))
	for _, pair := range s.Skeleton {
		s.link(pair[0], pair[1])
	}
	alongX := slices.Clone(s.heavy)
	slices.SortFunc(alongX, func(a, b int) int { return cmp.Compare(s.position(a).X, s.position(b).X) })
	for i, a := range alongX {
		for _, b := range alongX[i+1:] {
			bond := r3.Sub(s.position(b), s.position(a)) // molecules are whole
			if bond.X > 2*longReach {
				break
			}
			if s.Molecules[a] == s.Molecules[b] && r3.Norm(bond) < s.reach(a)+s.reach(b) {
				s.link(a, b)
			}
		}
	}
	for _, atom := range s.heavy {
		s.bonded[atom] = sortedSet(s.bonded[atom])
	}
}

func (s *solute) link(a, b int) {
	for _, pair := range [][2]int{{a, b}, {b, a}} {
		atom, other := pair[0], pair[1]
		if s.holds(other) {
			s.bonded[atom] = append(s.bonded[atom], other)
		} else if s.isHydrogen(other) {
			s.hydrogens[atom] = append(s.hydrogens[atom], other)
		}
	}
}

func (s *solute) holds(atom int) bool {
	_, found := slices.BinarySearch(s.heavy, atom)
	return found
}

// bondsFrom counts the bonds from the nearest of the sources to each heavy atom that is within so many.
func (s *solute) bondsFrom(sources []int, most int) map[int]int {
	bonds := map[int]int{}
	for _, atom := range sources {
		bonds[atom] = 0
	}
	for queue := slices.Clone(sources); len(queue) > 0 && bonds[queue[0]] < most; queue = queue[1:] {
		for _, next := range s.bonded[queue[0]] {
			if _, seen := bonds[next]; !seen {
				bonds[next] = bonds[queue[0]] + 1
				queue = append(queue, next)
			}
		}
	}
	return bonds
}

// ringThrough is the atoms of the smallest ring with the bond a–b, in order. It is nil if that has
// over eight: a larger one bends much as a chain does.
func (s *solute) ringThrough(a, b int) []int {
	const largest = 8
	seen := map[int]bool{a: true}
	for ways := [][]int{{a}}; len(ways) > 0 && len(ways[0]) < largest; ways = ways[1:] {
		way := ways[0]
		for _, next := range s.bonded[way[len(way)-1]] {
			if next == b && len(way) > 1 {
				return append(way, b)
			}
			if next != b && !seen[next] {
				seen[next] = true
				ways = append(ways, append(slices.Clone(way), next))
			}
		}
	}
	return nil
}

// findCages looks for four or more fused rings, which hold each other and their neighbours in place.
func (s *solute) findCages() {
	const fewestRings = 4
	rings := solute{bonded: make([][]int, len(s.atoms))}
	for _, a := range s.heavy {
		rings.bonded[a] = slices.DeleteFunc(slices.Clone(s.bonded[a]), func(b int) bool { return s.ringThrough(a, b) == nil })
	}
	s.cageOf = make([]int, len(s.atoms))
	for _, first := range s.heavy {
		if s.cageOf[first] != 0 {
			continue
		}
		fused := rings.bondsFrom([]int{first}, len(s.heavy))
		ends := 0
		for atom := range fused {
			ends += len(rings.bonded[atom])
		}
		if ends/2-len(fused)+1 < fewestRings { // Euler: bonds − atoms + 1
			continue
		}
		for atom := range fused {
			s.cageOf[atom] = first + 1
		}
	}
}

// inOneCage reports whether one cage holds both atoms, each in it or bonded to it.
func (s *solute) inOneCage(a, b int) bool {
	holder := func(atom int) (cage int) {
		for _, neighbour := range s.bonded[atom] {
			cage = max(cage, s.cageOf[neighbour])
		}
		return cage
	}
	return holder(a) != 0 && holder(a) == holder(b)
}
