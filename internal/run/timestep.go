package run

import (
	"encoding/xml"
	"fmt"
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/spex/spex/internal/backend"
)

// The fewest steps in the period of a vibration that keep the dynamics stable. The vibrations of
// hydrogens of natural mass are less harmonic, and need more.
const (
	stepsInPeriod, stepsInHydrogenPeriod = 5, 8
	heaviestNaturalHydrogen              = 1.5 // Da
)

// bondedTerm is a constraint, a harmonic bond or a harmonic angle in the XML of an OpenMM System.
type bondedTerm struct {
	P1 int     `xml:"p1,attr"`
	P2 int     `xml:"p2,attr"`
	P3 int     `xml:"p3,attr"`
	K  float64 `xml:"k,attr"`
}

// vibration is that of one bond or angle, as if it were alone.
type vibration struct {
	kind  string
	atoms []int
	// period is in ps, and longestStep the time step that it allows.
	period, longestStep float64
}

// TimestepWarning is empty unless the time step is too long for an unconstrained harmonic bond or angle.
func TimestepWarning(m *backend.Molecule) string {
	v := limitingVibration(m)
	if m.Timestep <= v.longestStep {
		return ""
	}
	names := ""
	for i, atom := range v.atoms {
		if i > 0 {
			names += "–"
		}
		if atom < len(m.Atoms) {
			names += m.Atoms[atom].Number + ":" + m.Atoms[atom].Name
		} else {
			names += fmt.Sprint("#", atom+1)
		}
	}
	return fmt.Sprintf("dynamics.timestep = %g ps is too long, and the dynamics may blow up: the %s %s vibrates with a period of %.1f fs, which allows "+
		"at most %.1f fs. Usual steps are 0.001 ps without constraints, 0.002 ps with constrained bonds to hydrogen, and 0.004 ps with hydrogen_mass = 3 as well",
		m.Timestep, v.kind, names, 1000*v.period, math.Floor(10000*v.longestStep)/10)
}

func limitingVibration(m *backend.Molecule) vibration {
	limiting := vibration{longestStep: math.Inf(1)}
	var system struct {
		Constraints []bondedTerm `xml:"Constraints>Constraint"`
		Forces      []struct {
			Type   string       `xml:"type,attr"`
			Bonds  []bondedTerm `xml:"Bonds>Bond"`
			Angles []bondedTerm `xml:"Angles>Angle"`
		} `xml:"Forces>Force"`
	}
	if xml.Unmarshal([]byte(m.XML), &system) != nil {
		return limiting // OpenMM wrote it, and the warning is only advice
	}
	constrained := map[[2]int]bool{}
	for _, c := range system.Constraints {
		constrained[[2]int{c.P1, c.P2}] = true
		constrained[[2]int{c.P2, c.P1}] = true
	}
	// consider takes the squared gradient of the bond's length or the angle at each atom: ω² = k·Σ |∇|²/m.
	consider := func(kind string, k float64, atoms []int, squaredGradients ...float64) {
		squaredFrequency, steps := 0.0, float64(stepsInPeriod)
		for i, atom := range atoms {
			if mass := m.Masses[atom]; mass > 0 {
				squaredFrequency += k * squaredGradients[i] / mass
				if mass < heaviestNaturalHydrogen {
					steps = stepsInHydrogenPeriod
				}
			}
		}
		if period := 2 * math.Pi / math.Sqrt(squaredFrequency); period/steps < limiting.longestStep {
			limiting = vibration{kind: kind, atoms: atoms, period: period, longestStep: period / steps}
		}
	}
	for _, force := range system.Forces {
		for _, b := range force.Bonds {
			if force.Type == "HarmonicBondForce" && !constrained[[2]int{b.P1, b.P2}] {
				consider("bond", b.K, []int{b.P1, b.P2}, 1, 1)
			}
		}
		for _, a := range force.Angles {
			if force.Type == "HarmonicAngleForce" && !constrained[[2]int{a.P1, a.P3}] {
				u, v := arm(m, a.P2, a.P1), arm(m, a.P2, a.P3)
				uu, vv := r3.Norm2(u), r3.Norm2(v)
				consider("angle", a.K, []int{a.P1, a.P2, a.P3}, 1/uu, r3.Norm2(r3.Sub(u, v))/(uu*vv), 1/vv)
			}
		}
	}
	return limiting
}

// arm needs no periodic image, since building has made each molecule whole.
func arm(m *backend.Molecule, from, to int) r3.Vec {
	a, b := m.Positions[3*from:], m.Positions[3*to:]
	return r3.Vec{X: float64(b[0] - a[0]), Y: float64(b[1] - a[1]), Z: float64(b[2] - a[2])}
}
