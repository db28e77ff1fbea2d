package molecule

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// The constants of Contact.
const (
	ContactSharpness = 50.0 // β, in 1/nm
	ContactTolerance = 1.8  // λ
)

// Contact is 1/(1 + exp(β·(r − λ·native))): Best, Hummer and Eaton, PNAS 110, 17874 (2013).
func Contact(r, native float64) float64 {
	return 1 / (1 + math.Exp(ContactSharpness*(r-ContactTolerance*native)))
}

func (m *Measure) contacts(p *points) float64 {
	sum := 0.0
	for pair, native := range m.Reference {
		sum += Contact(r3.Norm(p.bond(2*pair, 2*pair+1)), native)
	}
	return sum / float64(len(m.Reference))
}

// Switch is PLUMED's rational function s(r) = (1 − xⁿ)/(1 − xᵐ) of x = (r − d₀)/r₀, and 1 for x ≤ 0.
// With a cut-off, a pair counts (s(r) − s(d_max))/(1 − s(d_max)) up to it, and nothing beyond.
func (m *Measure) Switch(r float64) float64 {
	x := (r - m.Onset) / m.Radius
	top, bottom := float64(m.Power), float64(m.Denominator)
	switch {
	case x <= 0:
		return 1
	case bottom == 0 || bottom == 2*top:
		return 1 / (1 + math.Pow(x, top))
	case x == 1:
		return top / bottom
	}
	// In terms of min(x, 1/x) nothing overflows, and expm1 keeps the digits near x = 1.
	exponent := -math.Abs(math.Log(x))
	return math.Expm1(top*exponent) / math.Expm1(bottom*exponent) * math.Pow(max(x, 1), top-bottom)
}

// SwitchAtCutoff is s(d_max), or 0 without a cut-off.
func (m *Measure) SwitchAtCutoff() float64 {
	if m.Cutoff == 0 {
		return 0
	}
	return m.Switch(m.Cutoff)
}

func (m *Measure) coordination(p *points) float64 {
	floor := m.SwitchAtCutoff()
	sum := 0.0
	for i := 0; i < len(m.Atoms); i += 2 {
		r := r3.Norm(p.bond(i, i+1))
		if m.Cutoff == 0 || r < m.Cutoff {
			sum += m.Switch(r) - floor
		}
	}
	return sum / (1 - floor)
}
