package step

import (
	"math"
	"slices"

	"github.com/spex/spex/physics/forcefield/internal/terms"
	"github.com/spex/spex/physics/internal/lanes"
)

// solvent is OBC2: Onufriev, Bashford and Case, Proteins 55, 383 (2004).
//
//	U = −Screening·Σᵢⱼ ½·qᵢqⱼ/fᵢⱼ + Tension·Σᵢ (Rᵢ + 0.14)²·(Rᵢ/Bᵢ)⁶,  fᵢⱼ² = r² + BᵢBⱼ·exp(−r²/4BᵢBⱼ)
//
// It takes three passes over all pairs: for the Born radii B, for the forces at fixed radii, and
// for those through the radii. The last has the direct forces too.
type solvent struct {
	*terms.Solvent
	terms *terms.Terms
	// derivatives is where the pairs' fields start, which the first pass fills for the third.
	derivatives int
	// nests says that one of a pair's two spheres can lie wholly inside the other.
	nests bool
}

// closest is a distance in nm that two nuclei never come within; the shortest bonds have 0.096.
// With the usual radii, spheres nest only below it.
const closest = 0.08

func canNest(atoms []terms.SolvatedAtom) bool {
	for _, own := range atoms {
		if slices.ContainsFunc(atoms, func(other terms.SolvatedAtom) bool { return math.Abs(own.Inner-other.Shield) > closest }) {
			return true
		}
	}
	return false
}

func solventForces(t *terms.Terms, derivatives int) lanes.Loops {
	const integralsWidth = 6 // each pair has two
	s := solvent{Solvent: t.Solvent, terms: t, derivatives: derivatives, nests: canNest(t.Solvent.Atoms)}
	count := len(s.Atoms)
	all := func(_, _ int) bool { return true }
	return slices.Concat(
		eachFan(count, integralsWidth, all, s.writeIntegrals),
		lanes.Each(upTo(count), 4, s.writeRadius),
		eachFan(count, fanWidth, all, s.writeScreening),
		lanes.Each(upTo(count), 1, writeChain),
		eachFan(count, fanWidth, all, s.writeDescreening),
	)
}

// derivativesSize is the memory that the pairs of so many atoms take.
func derivativesSize(atoms int) int { return field * atoms * (atoms - 1) }

// derivativeSlots are those of a pair: for the hub's integral, and for the rim's.
func (s solvent) derivativeSlots(p spoke) (ofHub, ofRim lanes.Slot) {
	pair := p.row.Place(func(f fan) int { return derivativesSize(f.hub) + 2*field*f.rims[p.index] })
	return pair.Field(s.derivatives), pair.Field(s.derivatives + field)
}

func (s solvent) writeIntegrals(r lanes.Row[fan], width int) {
	hub := atom(r, hubOf)
	sum := r.LoadSingle(hub.Field(bornSum))
	for p := range spokes(r, hub, width) {
		hubDerivative, rimDerivative := s.derivativeSlots(p)
		distance := p.r2.Sqrt()
		sum = sum.Add(s.overlap(p, distance, hubDerivative, func(hub, rim int) (own, other int) { return hub, rim }))
		s.overlap(p, distance, rimDerivative, func(hub, rim int) (own, other int) { return rim, hub }).AddTo(p.rim.Field(bornSum))
	}
	sum.Store(hub.Field(bornSum))
}

// overlap is what a sphere of radius S adds to the Born integral of an atom of radius ρ, doubled:
// Hawkins, Cramer and Truhlar, Chem. Phys. Lett. 246, 122 (1995). With l = 1/max(ρ, |r − S|) and
// u = 1/max(ρ, r + S),
//
//	I = l − u + ¼·(S²/r − r)·(l² − u²) + ½·ln(u/l)/r,  −dI/dr = ¼·(S²/r² + 1)·(l² − u²) + ½·ln(u/l)/r²
//
// It stores −(dI/dr)/r.
func (s solvent) overlap(p spoke, r lanes.Single, derivative lanes.Slot, roles func(hub, rim int) (own, other int)) lanes.Single {
	of := func(number func(own, other terms.SolvatedAtom) float64) lanes.Single {
		return p.number(func(hub, rim int) float64 {
			own, other := roles(hub, rim)
			return number(s.Atoms[own], s.Atoms[other])
		})
	}
	inner := of(func(own, _ terms.SolvatedAtom) float64 { return own.Inner })
	shield := of(func(_, other terms.SolvatedAtom) float64 { return other.Shield })
	quarterShield2 := of(func(_, other terms.SolvatedAtom) float64 { return other.Shield * other.Shield / 4 })

	lower := r.Sub(shield).Max(inner)
	upper := r.Add(shield)
	if s.nests {
		lower = r.Sub(shield).Abs().Max(inner)
		upper = upper.Max(inner)
	}
	inverse := r.Inverse()
	both := lower.Mul(upper).Inverse()
	l := upper.Mul(both).Rounded()
	u := lower.Mul(both).Rounded()
	squares := l.Sub(u).Mul(l.Add(u))
	// Both I and r·dI/dr have this part.
	common := lower.Mul(u).Log(0.5).Add(quarterShield2.Mul(squares)).Mul(inverse)
	quarter := r.Scale(0.25)
	integral := common.Sub(quarter.Mul(squares)).Add(l.Sub(u))
	fall := common.Add(quarter.Mul(squares))

	// An atom inside the other's sphere adds 2·(1/ρ − l). Without that, l's own change with r remains.
	engulfed := inner.Less(shield.Sub(r))
	switch {
	case s.nests && s.Engulfs:
		integral = integral.Add(inner.Inverse().Sub(l).Where(engulfed).Scale(2))
	case s.nests:
		fall = fall.Sub(l.Square().Mul(r).Where(engulfed).Scale(2))
	}
	fall.Mul(inverse.Square()).Store(derivative)
	return integral
}

// writeRadius has Ψ = ρ·ΣI/2, and
//
//	1/B = 1/ρ − tanh(Ψ − 0.8·Ψ² + 4.85·Ψ³)/R
//
// In place of ΣI it leaves 2B·∂U/∂B of the atom's own terms, and beside it (dB/dΣI)/2B.
func (s solvent) writeRadius(r lanes.Row[int]) {
	const probe, saturated = 0.14, 20
	at := atom(r, itself)
	of := func(number func(a terms.SolvatedAtom, radius float64) float64) lanes.Single {
		return r.Number(func(i int) float64 { return number(s.Atoms[i], s.Atoms[i].Inner+terms.BornOffset) })
	}
	halfInner := of(func(a terms.SolvatedAtom, _ float64) float64 { return a.Inner / 2 })
	leastInverse := of(func(a terms.SolvatedAtom, radius float64) float64 { return 1/a.Inner - 1/radius })
	radius := of(func(_ terms.SolvatedAtom, radius float64) float64 { return radius })
	self := of(func(a terms.SolvatedAtom, _ float64) float64 { return s.Screening * a.Charge * a.Charge })
	surface := of(func(_ terms.SolvatedAtom, radius float64) float64 {
		return 12 * s.Tension * (radius + probe) * (radius + probe)
	})

	psi := r.LoadSingle(at.Field(bornSum)).Mul(halfInner)
	argument := psi.Mul(psi.Polynomial(r.Single(1), r.Single(-0.8), r.Single(4.85)))
	// 1 − tanh keeps its digits in a buried atom.
	rest := r.Single(2).Div(argument.Min(r.Single(saturated)).Max(r.Single(-saturated)).Exp(2).Plus(1))
	exposure := rest.Div(radius)
	inverse := leastInverse.Add(exposure)
	born := inverse.Inverse()
	born.Store(at.Field(bornRadius))
	inverse.Store(at.Field(bornInverse))

	steepness := psi.Polynomial(r.Single(0.5), r.Single(-0.8), r.Single(1.5*4.85))
	born.Mul(exposure).Mul(r.Single(2).Sub(rest)).Mul(steepness).Mul(halfInner).Store(at.Field(bornChain))
	ratio2 := radius.Mul(inverse).Square()
	self.Mul(inverse).Sub(surface.Mul(ratio2.Square().Mul(ratio2))).Store(at.Field(bornSum))
}

// writeScreening has D = r²/4BᵢBⱼ and g = −Screening·qᵢqⱼ/f³:
//
//	−(∂U/∂r)/r = g·(1 − ¼·e^−D),  2Bᵢ·∂U/∂Bᵢ = −g·e^−D·(BᵢBⱼ + r²/4)
func (s solvent) writeScreening(r lanes.Row[fan], width int) {
	const vanished = 40 // e^−D is then lost in rounding
	hub := atom(r, hubOf)
	radius := r.LoadSingle(hub.Field(bornRadius))
	quarterInverse := r.LoadSingle(hub.Field(bornInverse)).Scale(0.25)
	sum := r.LoadSingle(hub.Field(bornSum))
	repel(r, hub, width, func(p spoke) lanes.Single {
		charges := p.number(func(hub, rim int) float64 { return -s.Screening * s.Atoms[hub].Charge * s.Atoms[rim].Charge })
		radii := radius.Mul(r.LoadSingle(p.rim.Field(bornRadius)))
		exponent := p.r2.Mul(quarterInverse.Mul(r.LoadSingle(p.rim.Field(bornInverse))))
		decay := exponent.Min(r.Single(vanished)).Exp(-1)
		f2 := p.r2.Add(radii.Mul(decay))
		g := charges.Div(f2.Mul(f2.Sqrt()))
		damped := g.Mul(decay)
		byRadius := damped.Mul(radii.Add(p.r2.Scale(0.25)))
		byRadius.TakeFrom(p.rim.Field(bornSum))
		sum = sum.Sub(byRadius)
		return g.Sub(damped.Scale(0.25))
	})
	sum.Store(hub.Field(bornSum))
}

// writeChain leaves ∂U/∂ΣI in the atom's bornChain, and clears its sum for the next step.
func writeChain(r lanes.Row[int]) {
	at := atom(r, itself)
	r.LoadSingle(at.Field(bornSum)).Mul(r.LoadSingle(at.Field(bornChain))).Store(at.Field(bornChain))
	r.Single(0).Store(at.Field(bornSum))
}

func (s solvent) writeDescreening(r lanes.Row[fan], width int) {
	hub := atom(r, hubOf)
	hubChain := r.LoadSingle(hub.Field(bornChain))
	repel(r, hub, width, func(p spoke) lanes.Single {
		hubDerivative, rimDerivative := s.derivativeSlots(p)
		throughHub := hubChain.Mul(r.LoadSingle(hubDerivative))
		throughRim := r.LoadSingle(p.rim.Field(bornChain)).Mul(r.LoadSingle(rimDerivative))
		return throughHub.Add(throughRim).Add(direct(s.terms, p))
	})
}
