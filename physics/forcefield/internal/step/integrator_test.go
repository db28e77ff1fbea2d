package step

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/spatial/r3"
	"gonum.org/v1/gonum/stat"

	"github.com/spex/spex/physics/forcefield/internal/terms"
	"github.com/spex/spex/physics/internal/lanes"
)

const timestep = 0.002

// bench runs an integrator with the same positions in all lanes.
type bench struct {
	*Integrator
	memory lanes.Memory
}

func newBench(t *testing.T, system *terms.Terms, positions []r3.Vec) *bench {
	for i := len(system.Pairs); i < len(system.Masses); i++ {
		system.Pairs = append(system.Pairs, make([]terms.Pair, i))
	}
	integrator, err := New(system, timestep)
	require.NoError(t, err)
	b := &bench{Integrator: integrator}
	b.memory.Reserve(b.Size)
	random := rand.New(rand.NewPCG(1, 2))
	for word := 2 * Generator; word < 2*firstAtom; word++ {
		b.memory.Words()[word] = random.Uint32()
	}
	b.setVectors(Position, positions)
	return b
}

func (b *bench) lanesOf(offset int) []float32 { return b.memory.Singles()[2*offset:][:lanes.Singles] }

func (b *bench) set(offset int, values ...float64) {
	for i, x := range values {
		copy(b.lanesOf(offset+i*field), slices.Repeat([]float32{float32(x)}, lanes.Singles))
	}
}

func (b *bench) setVectors(offset int, vectors []r3.Vec) {
	for i, v := range vectors {
		b.set(offset+i*AtomStride, v.X, v.Y, v.Z)
	}
}

func (b *bench) vector(offset, atom int) r3.Vec {
	component := func(k int) float64 { return float64(b.lanesOf(offset + atom*AtomStride + k*field)[0]) }
	return r3.Vec{X: component(0), Y: component(1), Z: component(2)}
}

func (b *bench) run(loops lanes.Loops) { loops.Run(lanes.Widest(), &b.memory, lanes.Singles) }

// advance starts from on-step velocities, and leaves those of the last step in OnStep.
func (b *bench) advance(thermostat Thermostat, steps int) {
	kick := thermostat.Opening()
	for range steps {
		b.set(Keep, kick.Keep, kick.Push, kick.Noise)
		b.run(b.Forces)
		b.run(b.Move)
		kick = thermostat.Joining()
	}
	kick = thermostat.Closing()
	b.set(ClosingKeep, kick.Keep, kick.Push, kick.Noise)
	b.run(b.Forces)
	b.run(b.Close)
}

var frictionless = Thermostat{Pace: 1, Damping: 1}

// The scalar energy shares no code with the forces, and package terms checks it against closed forms.
func TestForcesAreTheGradientOfTheEnergy(t *testing.T) {
	x := []r3.Vec{{X: 0.14, Y: 0.02, Z: -0.05}, {}, {Y: 0.01, Z: 0.15}, {X: -0.06, Y: 0.13, Z: 0.21}}
	all := [4]int{0, 1, 2, 3}
	solvated := []terms.SolvatedAtom{
		{Charge: 0.4, Inner: 0.16, Shield: 0.12}, {Charge: -0.6, Inner: 0.14, Shield: 0.11},
		{Charge: 0.1, Inner: 0.11, Shield: 0.09}, {Charge: 0.3, Inner: 0.15, Shield: 0.13},
	}
	for name, system := range map[string]*terms.Terms{
		"bond":     {Bonds: []terms.Bond{{Atoms: [2]int{0, 1}, Stiffness: 2e5, Length: 0.13}}},
		"angle":    {Angles: []terms.Angle{{Atoms: [3]int{0, 1, 2}, Stiffness: 400, Rest: 2.2}}},
		"torsion":  {Torsions: []terms.Torsion{{Atoms: all, Odd: []float64{3, -2, 5}, Even: []float64{1, 4}}}},
		"improper": {Impropers: []terms.Improper{{Atoms: all, Stiffness: 80, Rest: -3, Wraps: true}}},
		"pair":     {Pairs: [][]terms.Pair{{}, {{}}, {{Coulomb: 9}, {}}, {{Coulomb: -20, Repulsion: 4e-6, Dispersion: 3e-3}, {}, {}}}},
		"solvent":  {Solvent: &terms.Solvent{Atoms: solvated, Screening: 137, Tension: 28}},
	} {
		system.Masses = []float64{12, 14, 12, 16}
		b := newBench(t, system, x)
		b.run(b.Forces)
		var squaredError, squaredForce float64
		for atom := range x {
			for _, axis := range []r3.Vec{{X: 1}, {Y: 1}, {Z: 1}} {
				const h = 1e-6
				up, down := slices.Clone(x), slices.Clone(x)
				up[atom], down[atom] = r3.Add(x[atom], r3.Scale(h, axis)), r3.Sub(x[atom], r3.Scale(h, axis))
				want := (system.Energy(down) - system.Energy(up)) / (2 * h)
				squaredError += math.Pow(r3.Dot(b.vector(Force, atom), axis)-want, 2)
				squaredForce += want * want
			}
		}
		assert.Less(t, math.Sqrt(squaredError/squaredForce), 2e-5, name)
	}
}

// From rest, velocity Verlet gives x₀·cos nθ exactly, with sin(θ/2) = ωΔt/2.
func TestAHarmonicBondFollowsTheDiscreteSolution(t *testing.T) {
	const stiffness, reducedMass, steps = 1e5, 12.0 * 4 / 16, 50
	for _, pace := range []float64{1, 0.5} {
		system := &terms.Terms{Masses: []float64{12, 4}, Bonds: []terms.Bond{{Atoms: [2]int{0, 1}, Stiffness: stiffness, Length: 0.1}}}
		b := newBench(t, system, []r3.Vec{{}, {X: 0.11}})
		b.advance(Thermostat{Pace: pace, Damping: 1}, steps)
		theta := 2 * math.Asin(math.Sqrt(stiffness/reducedMass)*pace*timestep/2)
		assert.InDelta(t, 0.1+0.01*math.Cos(steps*theta), b.vector(Position, 1).X-b.vector(Position, 0).X, 1e-6)
	}
}

// RATTLE turns a free rigid rotor by asin(ωΔt) in each step.
func TestARigidRotorKeepsItsLengthAndSpeed(t *testing.T) {
	const length, omega, steps = 0.1, 40.0, 30
	system := &terms.Terms{Masses: []float64{3, 1}, Constraints: []terms.Constraint{{Atoms: [2]int{0, 1}, Length: length}}}
	b := newBench(t, system, []r3.Vec{{X: -length / 4}, {X: 3 * length / 4}})
	b.setVectors(Velocity, []r3.Vec{{Y: -omega * length / 4}, {Y: 3 * omega * length / 4}})
	b.advance(frictionless, steps)
	sin, cos := math.Sincos(steps * math.Asin(omega*timestep))
	bond := r3.Sub(b.vector(Position, 1), b.vector(Position, 0))
	velocity := r3.Sub(b.vector(OnStep, 1), b.vector(OnStep, 0))
	assert.Less(t, r3.Norm(r3.Sub(bond, r3.Scale(length, r3.Vec{X: cos, Y: sin}))), 1e-5*length)
	assert.Less(t, r3.Norm(r3.Sub(velocity, r3.Scale(omega*length, r3.Vec{X: -sin, Y: cos}))), 1e-4*omega*length)
	assert.Less(t, b.lanesOf(ConstraintError)[0], float32(1e-5))
}

// The velocity of a free particle is an Ornstein–Uhlenbeck process, which the thermostat integrates exactly.
func TestFreeParticlesRelaxToTheMaxwellDistribution(t *testing.T) {
	const atoms, mass, kT, damping, start, steps = 60, 4.0, 2.5, 0.9, 3.0, 4
	var positions []r3.Vec
	for i := range atoms {
		positions = append(positions, r3.Vec{X: float64(i)})
	}
	b := newBench(t, &terms.Terms{Masses: slices.Repeat([]float64{mass}, atoms)}, positions)
	b.setVectors(Velocity, slices.Repeat([]r3.Vec{{X: start, Y: start, Z: start}}, atoms))
	b.advance(Thermostat{KT: kT, Pace: 1, Damping: damping}, steps)
	var velocities []float64
	for i := range 3 * atoms {
		for _, v := range b.lanesOf(OnStep + i/3*AtomStride + i%3*field) {
			velocities = append(velocities, float64(v))
		}
	}
	decay := math.Pow(damping, 2*steps)
	want, n := (1-decay*decay)*kT/mass, float64(len(velocities))
	mean, variance := stat.MeanVariance(velocities, nil)
	assert.InDelta(t, start*decay, mean, 4*math.Sqrt(want/n))
	assert.InDelta(t, want, variance, 4*want*math.Sqrt(2/n))
}
