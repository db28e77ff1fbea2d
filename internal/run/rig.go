package run

import (
	"context"
	"errors"
	"fmt"

	"github.com/spex/spex/actors"
	"github.com/spex/spex/internal/input"
	"github.com/spex/spex/internal/remote"
	"github.com/spex/spex/physics/dynamics"
	"github.com/spex/spex/physics/molecule"
	"github.com/spex/spex/physics/openmm"
	"github.com/spex/spex/physics/sampling"
)

// How many first paths are sought for a table. In a model they cost next to nothing.
const modelScouts, moleculeScouts = 32, 2

// How many moves it takes to place an interface.
const modelPilotTrials, moleculePilotTrials = 4000, 80

// Rig is a simulation that is ready to run, and once it is open, its engines.
type Rig struct {
	Options
	Sim      *input.Simulation
	Molecule *openmm.Molecule // nil for a model
	Pool     *actors.Pool

	hub *remote.Hub
}

// NewRig builds a molecule's system, unless one is given, and places interfaces = "auto".
func NewRig(ctx context.Context, sim *input.Simulation, system *molecule.System, options Options) (*Rig, error) {
	r := &Rig{Options: options, Sim: sim}
	if sim.Molecule != nil {
		if err := r.build(ctx, system); err != nil {
			return nil, err
		}
	}
	if len(sim.Unplaced()) == 0 {
		return r, nil
	}
	if err := r.Open(ctx, nil); err != nil {
		return nil, err
	}
	return r, errors.Join(r.placeInterfaces(ctx), r.Close())
}

// Reopen is the rig of a run in a folder.
func Reopen(ctx context.Context, folder *Folder, options Options) (_ *Rig, err error) {
	var system *molecule.System
	if folder.Run.Molecular {
		if system, err = folder.System(); err != nil {
			return nil, err
		}
	}
	return NewRig(ctx, folder.Sim, system, options)
}

func (r *Rig) build(ctx context.Context, system *molecule.System) (err error) {
	if system == nil {
		if err := r.findPython(ctx); err != nil {
			return err
		}
		r.Log.Info().Str("python", r.Python).Msg("building and minimising the system")
		if system, err = r.Sim.Molecule.Recipe.Build(ctx, r.Python); err != nil {
			return r.Sim.Mistake(err)
		}
	}
	asked := r.Sim.Protocol.MaxInterior
	if r.Sim, r.Molecule, err = r.Sim.Bind(system); err != nil {
		return err
	}
	if fits := r.Sim.Protocol.MaxInterior; fits < asked && len(r.Sim.Protocol.Samplers) > 0 {
		r.Log.Warn().Msgf("molecule.path_memory limits paths to %.4g ps; for longer ones raise it, or dynamics.stride", float64(fits+1)*r.Sim.FrameTime())
	}
	return nil
}

// System is nil for a model.
func (r *Rig) System() *molecule.System {
	if r.Molecule == nil {
		return nil
	}
	return r.Molecule.System
}

// Open starts the local engines, and takes those of a hub if there is one.
func (r *Rig) Open(ctx context.Context, hub *remote.Hub) (err error) {
	var engines []dynamics.Engine
	if hub == nil || r.Workers > 0 {
		if engines, err = r.localEngines(ctx, r.Sim, r.Molecule, func(string) {}); err != nil {
			return err
		}
	}
	r.Pool, r.hub = actors.NewPool(r.PureGo, r.Log), hub
	for i, engine := range engines {
		r.Pool.Add(fmt.Sprint("engine ", i), engine)
	}
	if hub != nil {
		err = hub.Attach(r.Pool, r.Sim, r.System(), len(engines) == 0)
	}
	return err
}

// Close stops the engines.
func (r *Rig) Close() error {
	if r.hub != nil {
		r.hub.Detach()
	}
	return r.Pool.Close()
}

func (r *Rig) beginning(ctx context.Context) sampling.Beginning {
	pool := r.Pool
	b := sampling.Beginning{
		Start: r.Sim.Start, Scouts: modelScouts, PilotTrials: modelPilotTrials,
		Drive: func(task dynamics.Task) error { return pool.Drive(ctx, task) },
		Tell:  func(news string) { r.Log.Info().Msg(news) },
	}
	if r.Molecule != nil {
		b.Scouts, b.PilotTrials, b.Equilibration = moleculeScouts, moleculePilotTrials, r.Sim.Molecule.Equilibration
	}
	return b
}

// Begin makes the state before the first cycle, for the rig's protocol or that of another seed.
func (r *Rig) Begin(ctx context.Context, p *sampling.Protocol) (*sampling.State, error) {
	state, err := p.Begin(r.beginning(ctx))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", r.Sim.Source.Name, err)
	}
	return state, nil
}

// placeInterfaces is the pilot stage. Its lists become overrides of the input, so a run folder
// has them for good.
func (r *Rig) placeInterfaces(ctx context.Context) error {
	placed := map[int][]float64{}
	for _, table := range r.Sim.Unplaced() {
		r.Log.Info().Msgf("placing the interfaces of samplers.%d", table)
		interfaces, err := r.Sim.Protocol.PlaceInterfaces(r.beginning(ctx), table)
		if err != nil {
			return fmt.Errorf("%s: samplers.%d: %w", r.Sim.Source.Name, table, err)
		}
		r.Log.Info().Msgf("samplers.%d has its interfaces at %.5g", table, interfaces)
		placed[table] = interfaces
	}
	sim, err := r.Sim.WithInterfaces(placed)
	if err == nil && r.Molecule != nil {
		sim, r.Molecule, err = sim.Bind(r.Molecule.System)
	}
	r.Sim = sim
	return err
}
