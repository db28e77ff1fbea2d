package model

import (
	"math"
	"slices"

	"github.com/spex/spex/physics/formula"
	"github.com/spex/spex/physics/internal/lanes"
)

// kernels are the compiled programs of one variant.
type kernels struct {
	layout
	model *Model
	variant
	kT       float64
	gradient []*formula.Formula
	// stops is whether there are regions to stop in.
	stops bool
	// units are those of each coordinate's momentum field; thermal is its spread in them.
	units, thermal []float64

	noise *lanes.Kernel // fills the block's noise
	prime *lanes.Kernel // gives fresh lanes their first half kick
	step  *lanes.Kernel // takes each row to the next
}

func compile(m *Model, v variant, parameters int) *kernels {
	k := &kernels{model: m, variant: v, kT: m.KT * (1 + v.heat), stops: v.stop != nil && len(v.stop.Conditions) > 0}
	k.layout = layout{dimensions: len(m.Masses), parameters: parameters, velocityInRows: !k.stops && !m.Overdamped || v.keepVelocities}
	energy := m.Potential
	if v.form != nil {
		energy = energy.Add(v.form.Energy)
	}
	k.gradient = energy.Gradient(k.dimensions)
	for _, mass := range m.Masses {
		// In units of the noise's own size, the noise needs no scaling.
		unit := math.Sqrt(-math.Expm1(-2*m.Friction*m.Timestep) * k.kT / mass)
		if m.Friction == 0 {
			unit = 1
		}
		k.units = append(k.units, unit)
		k.thermal = append(k.thermal, math.Sqrt(k.kT/mass)/unit)
	}

	build := func(write func(*lanes.Builder)) *lanes.Kernel {
		b := lanes.NewBuilder()
		write(b)
		return b.Compile(v.backend)
	}
	k.noise = build(k.writeNoise)
	k.prime = build(k.writeFirstKick)
	k.step = build(func(b *lanes.Builder) {
		integrate := k.writeBAOAB
		if m.Overdamped {
			integrate = k.writeEulerMaruyama
		}
		x := integrate(b)
		if k.stops {
			k.writeStopRule(b, x)
		}
	})
	return k
}

func (k *kernels) writeNoise(b *lanes.Builder) {
	var state [lanes.GeneratorWords]lanes.Value
	for w := range state {
		state[w] = b.Load(inPlace(generatorField + w))
	}
	normals := b.Normals(&state)
	for w := range state {
		b.Store(inPlace(generatorField+w), state[w])
	}
	for i, z := range normals {
		b.Store(k.normal(i, len(normals)), z)
	}
}

func (k *kernels) loadPositions(b *lanes.Builder) []lanes.Value {
	x := make([]lanes.Value, k.dimensions)
	for i := range x {
		x[i] = b.Load(k.position(0, i))
	}
	return x
}

func (k *kernels) emit(b *lanes.Builder, x []lanes.Value, formulas []*formula.Formula) []lanes.Value {
	return formula.Emit(b,
		func(i int) lanes.Value { return x[i] },
		func(i int) lanes.Value { return b.Load(k.parameter(i)) },
		formulas...)
}

// kicks are the momenta after the force has acted for a time. They are formulas of the
// positions, followed by the momenta before.
func (k *kernels) kicks(time float64) (momenta []*formula.Formula) {
	for i, gradient := range k.gradient {
		momenta = append(momenta, formula.Input(k.dimensions+i).AddScaled(-time/(k.model.Masses[i]*k.units[i]), gradient))
	}
	return momenta
}

func (k *kernels) writeFirstKick(b *lanes.Builder) {
	fresh := b.Equal(b.Load(inPlace(freshField)), b.Const(1))
	v := make([]lanes.Value, k.dimensions)
	for i := range v {
		v[i] = b.Load(inPlace(momentumField + i))
	}
	for i, kicked := range k.emit(b, append(k.loadPositions(b), v...), k.kicks(k.model.Timestep/2)) {
		b.Store(inPlace(momentumField+i), b.Select(fresh, kicked, v[i]))
	}
	b.Store(inPlace(freshField), b.Const(0))
}

// writeBAOAB is Langevin dynamics, split as by Leimkuhler and Matthews:
//
//	B: v −= ∇U·Δt/2m   A: x += v·Δt/2   O: v = c·v + √((1 − c²)·kT/m)·ξ, c = e^(−γΔt)   A   B
//
// The last B of a step and the first of the next are taken as one. A segment's own velocities
// are those between the two: they belong to the same instant as its positions, so negating them
// reverses time.
func (k *kernels) writeBAOAB(b *lanes.Builder) []lanes.Value {
	dt := k.model.Timestep
	damping := math.Exp(-k.model.Friction * dt)
	x := k.loadPositions(b)
	v := make([]lanes.Value, k.dimensions)
	for i, unit := range k.units {
		before := b.Load(inPlace(momentumField + i))
		noise := b.Const(0)
		if k.model.Friction > 0 {
			noise = b.Load(k.normal(i, k.dimensions))
		}
		v[i] = b.MulAdd(before, b.Const(damping), noise)
		x[i] = b.MulAdd(b.Add(before, v[i]), b.Const(unit*dt/2), x[i])
		b.Store(k.position(1, i), x[i])
	}
	for i, kicked := range k.emit(b, slices.Concat(x, v), k.kicks(dt)) {
		if k.velocityInRows {
			b.Store(k.velocity(1, i), b.Scale(k.units[i]/2, b.Add(v[i], kicked)))
		}
		b.Store(inPlace(momentumField+i), kicked)
	}
	return x
}

// writeEulerMaruyama is overdamped dynamics: x += −∇U·Δt/mγ + √(2·kT·Δt/mγ)·ξ.
func (k *kernels) writeEulerMaruyama(b *lanes.Builder) []lanes.Value {
	x := k.loadPositions(b)
	for i, gradient := range k.emit(b, x, k.gradient) {
		mobility := k.model.Timestep / (k.model.Masses[i] * k.model.Friction)
		shaken := b.MulAdd(b.Load(k.normal(i, k.dimensions)), b.Const(math.Sqrt(2*k.kT*mobility)), x[i])
		x[i] = b.MulAdd(gradient, b.Const(-mobility), shaken)
		b.Store(k.position(1, i), x[i])
	}
	return x
}

func (k *kernels) writeStopRule(b *lanes.Builder, x []lanes.Value) {
	masks := k.emit(b, x, k.stop.Conditions)
	inside := masks[0]
	for _, mask := range masks[1:] {
		inside = b.Or(inside, mask)
	}
	if k.model.Stride > 1 {
		phase := b.Add(b.Load(inPlace(phaseField)), b.Const(1))
		isFrame := b.Equal(phase, b.Const(float64(k.model.Stride)))
		b.Store(inPlace(phaseField), b.Unless(isFrame, phase))
		inside = b.And(inside, isFrame)
	}
	b.Store(inPlace(hitsField), b.ShiftIn(b.Load(inPlace(hitsField)), inside))
}
