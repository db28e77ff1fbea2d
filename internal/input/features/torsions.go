package features

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/spex/spex/physics/molecule"
)

const degree = math.Pi / 180

// torsion is four atoms in a row. The middle two are its axis.
type torsion [4]int

// torsions has one for each bond that can turn, but for those that a known torsion turns about.
func (s *solute) torsions(known []molecule.Measure) (torsions []torsion) {
	for _, b := range s.heavy {
		for _, c := range s.bonded[b] {
			if c < b || slices.ContainsFunc(known, func(m molecule.Measure) bool { return s.turnsAbout(m, b, c) }) {
				continue
			}
			if ring := s.ringThrough(b, c); ring != nil && (s.cageOf[b] != 0 || s.isFlat(ring)) {
				continue
			}
			before := s.arms(b, c)
			after := s.arms(c, b)
			if len(before) > 0 && len(after) > 0 {
				torsions = append(torsions, torsion{before[0], b, c, after[0]})
			}
		}
	}
	return torsions
}

func (s *solute) remotenessOfTorsion(t torsion) remoteness { return s.remotenessOf(t[1], t[2]) }

// turnsAbout reports whether a measure is a torsion about the bond b–c. An improper one is not.
func (s *solute) turnsAbout(m molecule.Measure, b, c int) bool {
	if m.Kind != molecule.Torsion || len(m.Centres) > 0 {
		return false
	}
	t := m.Atoms
	isAxis := min(t[1], t[2]) == b && max(t[1], t[2]) == c
	return isAxis && slices.Contains(s.bonded[t[0]], t[1]) && slices.Contains(s.bonded[t[3]], t[2])
}

// isFlat tells an aromatic ring, or one of three atoms, from one that puckers.
func (s *solute) isFlat(ring []int) bool {
	const mostTwist = 20 * degree
	if len(ring) == 3 {
		return true
	}
	twice := slices.Concat(ring, ring)
	for i, atom := range ring {
		twist := molecule.Measure{Kind: molecule.Torsion, Atoms: twice[i : i+4]}
		if len(s.bonded[atom])+len(s.hydrogens[atom]) > 3 || math.Abs(twist.Of(s.Positions, s.Box)) > mostTwist {
			return false
		}
	}
	return true
}

// arms lists the neighbours of an atom that can show how it turns about its bond to another, the
// best first. That order gives a peptide's torsions their usual atoms.
func (s *solute) arms(atom, other int) []int {
	const widestAngle = 150 * degree // a torsion through a straight angle has no value
	arms := slices.DeleteFunc(slices.Clone(s.bonded[atom]), func(arm int) bool {
		isStraight := r3.Cos(s.vector(atom, arm), s.vector(atom, other)) < math.Cos(widestAngle)
		return arm == other || isStraight || slices.Contains(s.bonded[other], arm)
	})
	backbone := []string{"CH3", "C", "CA", "N"}
	slices.SortStableFunc(arms, func(a, b int) int {
		return cmp.Or(
			cmp.Compare(slices.Index(backbone, s.atoms[b].Name), slices.Index(backbone, s.atoms[a].Name)),
			cmp.Compare(len(s.bonded[b]), len(s.bonded[a])),
			cmp.Compare(s.Masses[b], s.Masses[a]),
		)
	})
	return arms
}
