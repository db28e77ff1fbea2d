package features

import (
	"slices"

	"github.com/spex/spex/physics/molecule"
)

// twists describe the partial double bonds, such as amides, that the states may turn about. At the barrier
// their trigonal atoms become pyramidal, so a torsion of heavy atoms can pass 90° while the bond has hardly turned.
// The improper torsion ζ through all four substituents tells the true twist, and one at each end its pyramidalization.
func (s *solute) twists(r Request) (features []Feature) {
	const mostBonds = 3
	for _, bond := range nearest(s.bondsOfStates(r.OfStates), mostBonds, func(p pair) remoteness { return s.remotenessOf(p[:]...) }) {
		b, c := bond[0], bond[1]
		before, after := s.substituents(b, c), s.substituents(c, b)
		for _, improper := range []struct {
			name  string
			atoms torsion
		}{
			{"zeta_" + s.pointLabel(bond[:1]) + "_" + s.pointLabel(bond[1:]), torsion{before[0], before[1], after[1], after[0]}},
			{"eta_" + s.pointLabel(bond[:1]), torsion{before[0], c, b, before[1]}},
			{"eta_" + s.pointLabel(bond[1:]), torsion{after[0], b, c, after[1]}},
		} {
			t := improper.atoms
			if !slices.ContainsFunc(r.Known, t.isMeasuredBy) {
				features = append(features, Feature{Name: improper.name, Kind: molecule.Torsion, Points: [][]int{{t[0]}, {t[1]}, {t[2]}, {t[3]}}})
			}
		}
	}
	return features
}

func (t torsion) isMeasuredBy(m molecule.Measure) bool {
	return m.Kind == molecule.Torsion && (slices.Equal(m.Atoms, t[:]) || slices.Equal(m.Atoms, []int{t[3], t[2], t[1], t[0]}))
}

// bondsOfStates join two trigonal atoms outside a ring. They are the axes of the states' torsions; or if the states
// have no proper torsion, the bonds within one bond of their atoms.
func (s *solute) bondsOfStates(ofStates []molecule.Measure) []pair {
	var axes, near []pair
	hasTorsion := false
	for _, b := range s.heavy {
		for _, c := range s.bonded[b] {
			isAxis := b < c && slices.ContainsFunc(ofStates, func(m molecule.Measure) bool { return s.turnsAbout(m, b, c) })
			hasTorsion = hasTorsion || isAxis
			isNear := b < c && len(ofStates) > 0 && max(s.remoteness[b].bonds, s.remoteness[c].bonds) <= 1
			switch {
			case !isAxis && !isNear || s.substituents(b, c) == nil || s.substituents(c, b) == nil || s.ringThrough(b, c) != nil:
			case isAxis:
				axes = append(axes, pair{b, c})
			default:
				near = append(near, pair{b, c})
			}
		}
	}
	if hasTorsion {
		return axes
	}
	return near
}

// substituents are the two further neighbours of a trigonal atom, the heavy ones first. Any other atom has none.
func (s *solute) substituents(atom, other int) []int {
	if len(s.bonded[atom])+len(s.hydrogens[atom]) != 3 {
		return nil
	}
	if all := slices.Concat(s.arms(atom, other), s.hydrogens[atom]); len(all) == 2 {
		return all
	}
	return nil
}
