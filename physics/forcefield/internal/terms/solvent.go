package terms

import (
	"math"
	"regexp"
	"slices"
)

func (r *reader) setSolvent(s *Solvent) {
	if r.Solvent != nil {
		r.refuse("it has two implicit solvents")
	}
	if slices.ContainsFunc(s.Atoms, func(a SolvatedAtom) bool { return a.Inner <= 0 || a.Shield < 0 }) {
		r.refuse("its implicit solvent has an atom without a radius")
	}
	r.Solvent = s
}

func (r *reader) readBuiltInSolvent(force element) {
	s := &Solvent{
		Screening: coulomb * (1/r.number(force, "soluteDielectric") - 1/r.number(force, "solventDielectric")),
		Tension:   4 * math.Pi * r.number(force, "surfaceAreaEnergy"),
		Engulfs:   true,
	}
	for _, e := range r.particles(force) {
		inner := r.number(e, "r") - BornOffset
		s.Atoms = append(s.Atoms, SolvatedAtom{Charge: r.number(e, "q"), Inner: inner, Shield: inner * r.number(e, "scale")})
	}
	r.setSolvent(s)
}

// OBC2 without salt, as OpenMM's readers write it.
const (
	bornIntegral = "select(step(r+sr2-or1),0.5*(1/L-1/U+0.25*(r-sr2^2/r)*(1/(U^2)-1/(L^2))+0.5*log(L/U)/r),0);U=r+sr2;L=max(or1,D);D=abs(r-sr2)"
	bornRadius   = "1/(1/or-tanh(psi-0.8*psi^2+4.85*psi^3)/radius);psi=I*or;radius=or+offset;offset=0.009"
	settings     = ";solventDielectric=#;soluteDielectric=#;kappa=0;offset=#"
	// Whether a value or an energy is of one atom, or of all pairs.
	ofAtom, ofAllPairs = "0", "2"
)

var (
	selfEnergy    = pattern("-0.5*#*(1/soluteDielectric-1/solventDielectric)*charge^2/B" + settings)
	surfaceEnergy = pattern("#*(radius+0.14)^2*(radius/B)^6;radius=or+offset" + settings)
	pairEnergy    = pattern("-#*(1/soluteDielectric-1/solventDielectric)*charge1*charge2/f;f=sqrt(r^2+B1*B2*exp(-r^2/(4*B1*B2)))" + settings)
)

func (r *reader) readCustomSolvent(force element) {
	s := customEnergies(force.list("EnergyTerms"))
	if s == nil || !hasOBC2Radii(force) {
		r.refuse("its implicit solvent is not OBC2 without salt")
		return
	}
	for _, e := range r.particles(force) {
		s.Atoms = append(s.Atoms, SolvatedAtom{Charge: r.number(e, "param1"), Inner: r.number(e, "param2"), Shield: r.number(e, "param3")})
	}
	r.setSolvent(s)
}

func hasOBC2Radii(force element) bool {
	if force.names("PerParticleParameters") != "charge or sr" || force.names("ComputedValues") != "I B" {
		return false
	}
	values := force.list("ComputedValues")
	return values[0].expression("expression") == bornIntegral && values[0].text("type") == ofAllPairs &&
		values[1].expression("expression") == bornRadius && values[1].text("type") == ofAtom
}

// customEnergies returns a solvent without atoms, or nil if the terms are not those of OBC2.
func customEnergies(energies []element) *Solvent {
	matched := 0
	// find returns a term's factor, the solvent's and the solute's dielectric constants, and the offset.
	find := func(p *regexp.Regexp, kind string) []float64 {
		for _, e := range energies {
			constants, matches := match(p, e.expression("expression"))
			if matches && e.text("type") == kind && math.Abs(constants[3]-BornOffset) < 1e-12 {
				matched++
				return constants
			}
		}
		return nil
	}
	self := find(selfEnergy, ofAtom)
	pair := find(pairEnergy, ofAllPairs)
	surface := find(surfaceEnergy, ofAtom)
	if matched != len(energies) || self == nil || !slices.Equal(self, pair) {
		return nil
	}
	s := &Solvent{Screening: self[0] * (1/self[2] - 1/self[1])}
	if surface != nil {
		s.Tension = surface[0]
	}
	return s
}
