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

// Simulator is a simulation that is ready to run, and once it is open, its engines.
type Simulator struct {
	Options
	Sim      *input.Simulation
	Molecule *openmm.Molecule // nil for a model
	Pool     *actors.Pool

	listener *remote.Listener
}

// NewSimulator builds a molecule's system, unless one is given, and places interfaces = "auto".
func NewSimulator(ctx context.Context, sim *input.Simulation, system *molecule.System, options Options) (*Simulator, error) {
	s := &Simulator{Options: options, Sim: sim}
	if sim.Molecule != nil {
		if err := s.build(ctx, system); err != nil {
			return nil, err
		}
	}
	if len(sim.Unplaced()) == 0 {
		return s, nil
	}
	if err := s.Open(ctx, nil); err != nil {
		return nil, err
	}
	return s, errors.Join(s.placeInterfaces(ctx), s.Close())
}

// Reopen is the simulator of a run in a folder.
func Reopen(ctx context.Context, folder *Folder, options Options) (_ *Simulator, err error) {
	var system *molecule.System
	if folder.Run.Molecular {
		if system, err = folder.System(); err != nil {
			return nil, err
		}
	}
	return NewSimulator(ctx, folder.Sim, system, options)
}

func (s *Simulator) build(ctx context.Context, system *molecule.System) (err error) {
	if system == nil {
		if err := s.findPython(ctx); err != nil {
			return err
		}
		s.Log.Info().Str("python", s.Python).Msg("building and minimising the system")
		if system, err = s.Sim.Molecule.Recipe.Build(ctx, s.Python); err != nil {
			return s.Sim.Mistake(err)
		}
	}
	asked := s.Sim.Protocol.MaxInterior
	if s.Sim, s.Molecule, err = s.Sim.Bind(system); err != nil {
		return err
	}
	if fits := s.Sim.Protocol.MaxInterior; fits < asked && len(s.Sim.Protocol.Samplers) > 0 {
		s.Log.Warn().Msgf("molecule.path_memory limits paths to %.4g ps; for longer ones raise it, or dynamics.stride", float64(fits+1)*s.Sim.FrameTime())
	}
	return nil
}

// System is nil for a model.
func (s *Simulator) System() *molecule.System {
	if s.Molecule == nil {
		return nil
	}
	return s.Molecule.System
}

// Open starts the local engines, and takes those of a listener if there is one.
func (s *Simulator) Open(ctx context.Context, listener *remote.Listener) (err error) {
	var engines []dynamics.Engine
	if listener == nil || s.Workers > 0 {
		if engines, err = s.localEngines(ctx, s.Sim, s.Molecule, func(string) {}); err != nil {
			return err
		}
	}
	s.Pool, s.listener = actors.NewPool(s.PureGo, s.Log), listener
	for i, engine := range engines {
		s.Pool.Add(fmt.Sprint("engine ", i), engine)
	}
	if listener != nil {
		err = listener.Attach(s.Pool, s.Sim, s.System(), len(engines) == 0)
	}
	return err
}

// Close stops the engines.
func (s *Simulator) Close() error {
	if s.listener != nil {
		s.listener.Detach()
	}
	return s.Pool.Close()
}

func (s *Simulator) beginning(ctx context.Context) sampling.Beginning {
	pool := s.Pool
	b := sampling.Beginning{
		Start: s.Sim.Start, Scouts: modelScouts, PilotTrials: modelPilotTrials,
		Drive: func(task dynamics.Task) error { return pool.Drive(ctx, task) },
		Tell:  func(news string) { s.Log.Info().Msg(news) },
	}
	if s.Molecule != nil {
		b.Scouts, b.PilotTrials, b.Equilibration = moleculeScouts, moleculePilotTrials, s.Sim.Molecule.Equilibration
	}
	return b
}

// Begin makes the state before the first cycle, for the simulator's protocol or that of another seed.
func (s *Simulator) Begin(ctx context.Context, p *sampling.Protocol) (*sampling.State, error) {
	state, err := p.Begin(s.beginning(ctx))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", s.Sim.Source.Name, err)
	}
	return state, nil
}

// placeInterfaces is the pilot stage. Its lists become overrides of the input, so a run folder
// has them for good.
func (s *Simulator) placeInterfaces(ctx context.Context) error {
	placed := map[int][]float64{}
	for _, table := range s.Sim.Unplaced() {
		s.Log.Info().Msgf("placing the interfaces of samplers.%d", table)
		interfaces, err := s.Sim.Protocol.PlaceInterfaces(s.beginning(ctx), table)
		if err != nil {
			return fmt.Errorf("%s: samplers.%d: %w", s.Sim.Source.Name, table, err)
		}
		s.Log.Info().Msgf("samplers.%d has its interfaces at %.5g", table, interfaces)
		placed[table] = interfaces
	}
	sim, err := s.Sim.WithInterfaces(placed)
	if err == nil && s.Molecule != nil {
		sim, s.Molecule, err = sim.Bind(s.Molecule.System)
	}
	s.Sim = sim
	return err
}
