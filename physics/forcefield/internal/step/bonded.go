package step

import (
	"math"
	"slices"

	"github.com/spex/spex/physics/forcefield/internal/terms"
	"github.com/spex/spex/physics/internal/lanes"
)

// termsTogether is enough independent work to hide the wait for square roots and quotients.
const termsTogether = 3

func bondedForces(t *terms.Terms) lanes.Loops {
	return slices.Concat(
		lanes.Each(t.Bonds, termsTogether, writeBond),
		lanes.Each(t.Angles, termsTogether, writeAngle),
		torsionForces(t.Torsions),
		lanes.Each(t.Impropers, 1, writeImproper),
	)
}

// writeBond pulls the first atom along d, the vector to the second, with k·(1 − r₀/r)·d.
func writeBond(r lanes.Row[terms.Bond]) {
	at := atoms(r, 2, func(t terms.Bond) []int { return t.Atoms[:] })
	stiffness := r.Number(func(t terms.Bond) float64 { return t.Stiffness })
	length := r.Number(func(t terms.Bond) float64 { return t.Length })

	d := between(r.Builder, at[0], at[1])
	distance := d.dot(d).Sqrt()
	pull := d.times(stiffness.Mul(distance.Sub(length)).Div(distance))
	pull.addTo(at[0], Force)
	pull.takeFromForce(at[1])
}

// writeAngle has the arms a and c, and s = |a × c|:
//
//	θ = π/2 − 2·atan(a·c/(s + |a||c|)),  −∂θ/∂a = (c − a·(a·c)/a²)/s
func writeAngle(r lanes.Row[terms.Angle]) {
	// Rounding hides a smaller sin²θ. It matters only where an angle rests straight.
	const leastSine2 = 1e-7
	at := atoms(r, 3, func(t terms.Angle) []int { return t.Atoms[:] })
	twiceStiffness := r.Number(func(t terms.Angle) float64 { return 2 * t.Stiffness })
	halfOffset := r.Number(func(t terms.Angle) float64 { return (math.Pi/2 - t.Rest) / 2 })

	a := between(r.Builder, at[1], at[0])
	c := between(r.Builder, at[1], at[2])
	aa, ac, cc := a.dot(a), a.dot(c), c.dot(c)
	both := aa.Mul(cc)
	s := both.Sub(ac.Square()).Max(both.Scale(leastSine2)).Sqrt()
	derivative := twiceStiffness.Mul(halfOffset.Sub(ac.Div(s.Add(both.Sqrt())).Atan()))

	scale := derivative.Div(s.Mul(both))
	across := scale.Mul(both)
	along := scale.Mul(ac)
	first := c.times(across).minus(a.times(along.Mul(cc)))
	last := a.times(across).minus(c.times(along.Mul(aa)))
	first.addTo(at[0], Force)
	first.plus(last).takeFromForce(at[1])
	last.addTo(at[2], Force)
}

// twist adds the forces of a torsion φ, given dU/dφ from cos φ and sin φ. With the bonds a, b and c,
// m = a × b and n = b × c (Blondel and Karplus, J. Comput. Chem. 17, 1132 (1996)):
//
//	∂φ/∂x₁ = −|b|·m/m²,  ∂φ/∂x₄ = |b|·n/n²
//
// The middle atoms take what leaves no force and no torque on the whole.
func twist(builder *lanes.Builder, at []lanes.Place, derivative func(cos, sin lanes.Single) lanes.Single) {
	a := between(builder, at[0], at[1])
	b := between(builder, at[1], at[2])
	c := between(builder, at[2], at[3])
	m, n := a.cross(b), b.cross(c)
	bb := b.dot(b)
	inverse := bb.Inverse()
	firstLever := a.dot(b).Mul(inverse)
	lastLever := c.dot(b).Mul(inverse)
	mm, nn := m.dot(m), n.dot(n)
	norm := mm.Mul(nn).Sqrt().Inverse()
	reach := bb.Sqrt().Mul(norm)

	torque := derivative(m.dot(n).Mul(norm), a.dot(n).Mul(reach)).Mul(reach.Mul(norm))
	onFirst := m.times(torque.Mul(nn))
	offLast := n.times(torque.Mul(mm))
	shared := onFirst.times(firstLever).plus(offLast.times(lastLever))
	onFirst.addTo(at[0], Force)
	shared.plus(onFirst).takeFromForce(at[1])
	shared.plus(offLast).addTo(at[2], Force)
	offLast.takeFromForce(at[3])
}

// torsionForces has one loop for the terms that are even in φ, as most are, and one for the rest.
func torsionForces(all []terms.Torsion) (loops lanes.Loops) {
	for _, group := range grouped(all, func(t terms.Torsion) int { return min(len(t.Even), 1) }) {
		loops = append(loops, lanes.Each(group, termsTogether, func(r lanes.Row[terms.Torsion]) {
			at := atoms(r, 4, func(t terms.Torsion) []int { return t.Atoms[:] })
			odd := coefficients(r, group, func(t terms.Torsion) []float64 { return t.Odd })
			even := coefficients(r, group, func(t terms.Torsion) []float64 { return t.Even })
			twist(r.Builder, at, func(cos, sin lanes.Single) lanes.Single {
				derivative := sin.Mul(cos.Polynomial(odd...))
				if len(even) == 0 {
					return derivative
				}
				return derivative.Add(cos.Polynomial(even...))
			})
		})...)
	}
	return loops
}

// coefficients are those of a polynomial, padded with zeros to the longest in the group.
func coefficients(r lanes.Row[terms.Torsion], group []terms.Torsion, of func(terms.Torsion) []float64) (numbers []lanes.Single) {
	longest := 0
	for _, t := range group {
		longest = max(longest, len(of(t)))
	}
	for k := range longest {
		numbers = append(numbers, r.Number(func(t terms.Torsion) float64 {
			if k >= len(of(t)) {
				return 0
			}
			return of(t)[k]
		}))
	}
	return numbers
}

// writeImproper takes |φ| = π/2 − 2·atan(cos φ/(1 + |sin φ|)).
func writeImproper(r lanes.Row[terms.Improper]) {
	at := atoms(r, 4, func(t terms.Improper) []int { return t.Atoms[:] })
	stiffness := r.Number(func(t terms.Improper) float64 { return t.Stiffness })
	rest := r.Number(func(t terms.Improper) float64 { return t.Rest })
	turn := r.Number(func(t terms.Improper) float64 {
		if t.Wraps {
			return 2 * math.Pi
		}
		return 0
	})
	twist(r.Builder, at, func(cos, sin lanes.Single) lanes.Single {
		size := cos.Div(sin.Abs().Plus(1)).Atan().Scale(-2).Plus(math.Pi / 2)
		offset := size.TimesSignOf(sin).Sub(rest)
		return stiffness.Mul(offset.Sub(turn.Mul(offset.Scale(1 / (2 * math.Pi)).Round())))
	})
}
