package terms

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/spatial/r3"
)

// fourAtoms reads a System that has one force.
func fourAtoms(t *testing.T, force string) *Terms {
	t.Helper()
	const particle = `<Particle mass="12"/>`
	read, err := Read("<System><Particles>" + particle + particle + particle + particle + "</Particles><Forces>" + force + "</Forces></System>")
	require.NoError(t, err)
	return read
}

func square(x float64) float64 { return x * x }

// chain has three bonds of 0.15 nm at right angles, and the given torsion.
func chain(torsion float64) []r3.Vec {
	sin, cos := math.Sincos(torsion)
	return []r3.Vec{{X: 0.15}, {}, {Z: 0.15}, {X: 0.15 * cos, Y: 0.15 * sin, Z: 0.15}}
}

func TestBondedEnergiesFollowTheirDefinitions(t *testing.T) {
	const atoms = `p1="0" p2="1" p3="2" p4="3"`
	improper := func(energy string) string {
		return `<Force type="CustomTorsionForce" energy="` + energy + `">
			<PerTorsionParameters><Parameter name="k"/><Parameter name="theta0"/></PerTorsionParameters>
			<Torsions><Torsion ` + atoms + ` param1="40" param2="3"/></Torsions></Force>`
	}
	for name, c := range map[string]struct {
		force  string
		energy func(phi float64) float64
		// A periodic torsion's energy counts from φ = 0.
		relative bool
	}{
		"bond": {
			force:  `<Force type="HarmonicBondForce"><Bonds><Bond p1="0" p2="1" k="2000" d="0.1"/></Bonds></Force>`,
			energy: func(float64) float64 { return 2.5 },
		},
		"angle": {
			force:  `<Force type="HarmonicAngleForce"><Angles><Angle p1="0" p2="1" p3="2" k="300" a="2"/></Angles></Force>`,
			energy: func(float64) float64 { return 150 * square(math.Pi/2-2) },
		},
		"periodic torsions, one listed backwards": {
			force: `<Force type="PeriodicTorsionForce"><Torsions><Torsion ` + atoms + ` periodicity="3" k="5" phase="0.7"/>
				<Torsion p1="3" p2="2" p3="1" p4="0" periodicity="6" k="2" phase="3.141592653589793"/></Torsions></Force>`,
			energy:   func(phi float64) float64 { return 5*math.Cos(3*phi-0.7) + 2*math.Cos(6*phi-math.Pi) },
			relative: true,
		},
		"Ryckaert-Bellemans": {
			force: `<Force type="RBTorsionForce"><Torsions><Torsion ` + atoms + ` c0="9" c1="12" c2="-13" c3="-3" c4="26" c5="-31"/></Torsions></Force>`,
			energy: func(phi float64) float64 {
				c := math.Cos(phi - math.Pi)
				return c * (12 + c*(-13+c*(-3+c*(26-31*c))))
			},
			relative: true,
		},
		"improper": {
			force:  improper("k*(theta-theta0)^2"),
			energy: func(phi float64) float64 { return 40 * square(phi-3) },
		},
		"periodic improper": {
			force:  improper("k*min(dtheta,2*pi-dtheta)^2; dtheta=abs(theta-theta0); pi=3.1415926535"),
			energy: func(phi float64) float64 { return 40 * square(min(math.Abs(phi-3), 2*math.Pi-math.Abs(phi-3))) },
		},
	} {
		read := fourAtoms(t, c.force)
		for _, phi := range []float64{-3, -1.1, 0.4, 2.5} {
			want := c.energy(phi)
			if c.relative {
				want -= c.energy(0)
			}
			assert.InDelta(t, want, read.Energy(chain(phi)), 1e-9, "%s at φ = %g", name, phi)
		}
	}
}

func TestPairsCombineByLorentzBerthelotUnlessExcepted(t *testing.T) {
	read := fourAtoms(t, `<Force type="NonbondedForce" method="0"><Particles>
		<Particle q="1" sig="0.2" eps="1"/><Particle q="0" sig="1" eps="0"/><Particle q="0" sig="1" eps="0"/><Particle q="-0.5" sig="0.4" eps="4"/>
		</Particles><Exceptions><Exception p1="1" p2="2" q="0.25" sig="1" eps="0"/></Exceptions></Force>`)
	minimum := 0.3 * math.Pow(2, 1.0/6) // where the Lennard-Jones energy is −ε = −√(1·4)
	x := []r3.Vec{{}, {Y: 1}, {Y: 1.5}, {X: minimum}}
	assert.InDelta(t, -2+138.935458*(-0.5/minimum+0.25/0.5), read.Energy(x), 1e-5)
}

func TestDistantIonsHaveTheBornEnergy(t *testing.T) {
	const neutral = `<Particle q="0" r="0.15" scale="0.8"/>`
	read := fourAtoms(t, `<Force type="GBSAOBCForce" soluteDielectric="1" solventDielectric="80" surfaceAreaEnergy="2"><Particles>
		<Particle q="1" r="0.209" scale="0.8"/><Particle q="-2" r="0.109" scale="0.8"/>`+neutral+neutral+`</Particles></Force>`)
	screening := 138.935458 * (1 - 1.0/80)
	want := -screening * (1/(2*0.2) + 4/(2*0.1) - 2.0/50)
	for _, radius := range []float64{0.209, 0.109, 0.15, 0.15} {
		want += 4 * math.Pi * 2 * square(radius+0.14) * math.Pow(radius/(radius-0.009), 6)
	}
	assert.InDelta(t, want, read.Energy([]r3.Vec{{}, {X: 50}, {Y: 50}, {Z: 50}}), 1e-4)
}
