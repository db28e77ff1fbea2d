package model

import (
	"slices"

	"github.com/spex/spex/physics/formula"
	"github.com/spex/spex/physics/internal/lanes"
)

// This file measures the shadow work of the physical dynamics: the change of energy, less the heat from
// the thermostat (Sivak, Chodera and Crooks, Phys. Rev. X 3, 011007 (2013)). It is kT times the logarithm
// of how much likelier a trajectory is than its reverse, at equilibrium, and is zero for exact dynamics.
// Few segments ask for it, so it is written plainly and evaluates the forces again.

func (k *kernels) energyAt(b *lanes.Builder, x []lanes.Value) lanes.Value {
	return k.emit(b, x, []*formula.Formula{k.energy})[0]
}

func (k *kernels) addWork(b *lanes.Builder, from, to []lanes.Value, kinetic lanes.Value) {
	potential := b.Sub(k.energyAt(b, to), k.energyAt(b, from))
	b.Store(k.work(1), b.Add(b.Load(k.work(0)), b.Add(potential, kinetic)))
}

// writeKicksWork takes the momenta of a BAOAB step before and after its thermostat.
func (k *kernels) writeKicksWork(b *lanes.Builder, from, to, before, after []lanes.Value) {
	half := k.integrator.Timestep / 2
	first := k.emit(b, slices.Concat(from, before), k.kicks(-half))
	last := k.emit(b, slices.Concat(to, after), k.kicks(half))
	kinetic := b.Const(0)
	for i, unit := range k.units {
		gain := b.Add(squaresApart(b, before[i], first[i]), squaresApart(b, last[i], after[i]))
		kinetic = b.MulAdd(gain, b.Const(k.model.Masses[i]*unit*unit/2), kinetic)
	}
	k.addWork(b, from, to, kinetic)
}

// writeBrownianWork has −Δx·(g + g′)/2 + μ·(g′² − g²)/4 in place of the kinetic energy, for the gradients
// g and g′ at the two ends and the mobility μ = Δt/mγ.
func (k *kernels) writeBrownianWork(b *lanes.Builder, from, to []lanes.Value) {
	first, last := k.emit(b, from, k.gradient), k.emit(b, to, k.gradient)
	total := b.Const(0)
	for i := range from {
		total = b.MulAdd(b.Mul(b.Sub(to[i], from[i]), b.Add(first[i], last[i])), b.Const(-0.5), total)
		total = b.MulAdd(squaresApart(b, last[i], first[i]), b.Const(k.mobility(i)/4), total)
	}
	k.addWork(b, from, to, total)
}
