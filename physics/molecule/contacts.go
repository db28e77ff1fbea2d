package molecule

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/spex/spex/physics/formula"
)

var contactsKind = Kind{
	Name: Contacts, Key: Contacts, Noun: "a fraction of native contacts", Arity: Pairs, Referenced: true,
	Bounds: formula.Bounds{High: 1},
	value:  func(p points) float64 { return p.measure.contacts(&p) },
}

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
