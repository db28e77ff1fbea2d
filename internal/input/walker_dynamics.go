package input

import (
	"github.com/spex/spex/internal/description"
	"github.com/spex/spex/physics/dynamics"
	"github.com/spex/spex/physics/sampling"
)

var walkerDynamicsKeys = []string{"integrator", "timestep", "friction", "metropolis"}

// PhysicalDynamics are those of [dynamics], which all shots follow.
func (s *Simulation) PhysicalDynamics() dynamics.Integrator {
	if m := s.Model; m != nil {
		return dynamics.Integrator{Timestep: m.Timestep, Friction: m.Friction, Overdamped: m.Overdamped}
	}
	return dynamics.Integrator{Timestep: s.Timestep, Friction: s.Molecule.Friction}
}

// readWalkerDynamics follows on the table's bias. What is left to "auto" has the physical value until then.
func (r *reader) readWalkerDynamics(t table, walkers *sampling.WalkerTable) {
	physical := r.sim.PhysicalDynamics()
	isNew := r.sim.Source.Rules().WalkerDynamics
	learns := t.isAuto("variables")
	isOpen := func(key string) bool { return t.isAuto(key) || learns && isNew && !t.has(key) }
	open := description.OpenDynamics{Table: len(r.sim.Protocol.Walkers), Timestep: isOpen("timestep"), Friction: isOpen("friction")}

	own := physical
	if !open.Timestep {
		own.Timestep = t.positiveOr("timestep", physical.Timestep)
	}
	if !open.Friction {
		own.Friction = t.positiveOr("friction", physical.Friction)
	}
	if t.has("integrator") {
		own.Overdamped = t.option("integrator", "langevin", "overdamped") == "overdamped"
	}
	biased := learns || walkers.Bias != nil || len(walkers.Windows) > 0
	ownStep := open.Timestep || own.Timestep != physical.Timestep || own.Overdamped != physical.Overdamped || own.Overdamped && own != physical
	own.Metropolis = t.flag("metropolis", isNew && r.sim.Model != nil && (biased || ownStep))
	if r.sim.Molecule != nil {
		refuseForMolecule(t, own)
	}
	if own != physical {
		walkers.Integrator = &own
	}
	if open.Timestep || open.Friction {
		open.Inertia = own.Overdamped && own.Metropolis && open.Timestep && open.Friction && !t.has("integrator")
		r.sim.Open.Dynamics = append(r.sim.Open.Dynamics, open)
	}
}

func refuseForMolecule(t table, own dynamics.Integrator) {
	if own.Overdamped {
		t.failf("integrator", "overdamped dynamics are for models only")
	}
	if own.Metropolis {
		t.failf("metropolis", "the Metropolis test is for models only; a molecule's walkers are as accurate as their time step")
	}
}
