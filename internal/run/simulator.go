package run

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"

	"github.com/spex/spex/actors"
	"github.com/spex/spex/internal/input"
	"github.com/spex/spex/internal/remote"
	"github.com/spex/spex/internal/tune"
	"github.com/spex/spex/physics/dynamics"
	"github.com/spex/spex/physics/molecule"
	"github.com/spex/spex/physics/openmm"
	"github.com/spex/spex/physics/sampling"
)

// Simulator is a simulation that is ready to run, and once it is open, its engines.
type Simulator struct {
	Options
	Sim      *input.Simulation
	Molecule *openmm.Molecule // nil for a model
	Pool     *actors.Pool

	choice        Choice
	tuned         *tune.Outcome // nil unless its stages have run
	listener      *remote.Listener
	warnedOfStage atomic.Bool

	preparationSteps atomic.Int64
}

// NewSimulator builds a molecule's system, unless one is given, and settles what the input leaves to "auto".
func NewSimulator(ctx context.Context, sim *input.Simulation, system *molecule.System, options Options) (*Simulator, error) {
	s := &Simulator{Options: options, Sim: sim}
	if sim.Molecule != nil {
		if err := s.build(ctx, system); err != nil {
			return nil, err
		}
	} else {
		s.logWarnings()
	}
	if err := s.settleWidths(ctx); err != nil {
		return nil, err
	}
	if err := CheckMemory(s.Sim); err != nil {
		return nil, err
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
		if system, err = s.buildSystem(ctx); err != nil {
			return err
		}
	}
	until := s.Sim.Until
	if err := s.pickFeatures(system); err != nil {
		return err
	}
	asked := s.Sim.Protocol.MaxInterior
	if s.Sim, s.Molecule, err = s.Sim.Bind(system); err != nil {
		return err
	}
	s.Sim.Until = until // picking reads the input anew
	s.logSystem(system)
	if err := s.choosePlatform(); err != nil {
		return err
	}
	fits := s.Sim.Protocol.MaxInterior
	if fits < asked && len(s.Sim.Protocol.Samplers) > 0 {
		s.Log.Warn().Msgf("molecule.path_memory limits paths to %.4g ps; for longer ones raise it, or dynamics.stride", float64(fits+1)*s.Sim.FrameTime())
	}
	return nil
}

// adopt takes the input as it was read again with further overrides.
func (s *Simulator) adopt(sim *input.Simulation) (err error) {
	s.Sim = sim
	if s.Molecule != nil {
		s.Sim, s.Molecule, err = sim.Bind(s.Molecule.System)
	}
	return err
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
		if engines, err = s.localEngines(ctx, s.Sim, s.Molecule, s.choice, func(string) {}); err != nil {
			return err
		}
	}
	if err := s.logCost(ctx, engines); err != nil {
		return errors.Join(err, engines[0].Close()) // the others have not started
	}
	s.adviseOnTempering(len(engines))
	s.listener = listener
	s.Pool = actors.NewPool(s.PureGo, s.Log)
	for i, engine := range engines {
		if s.lost != nil {
			engine = s.lost.watch(engine, s.Sim)
		}
		s.Pool.Add(fmt.Sprint("engine ", i), engine)
	}
	if listener != nil {
		err = listener.Attach(s.Pool, s.Sim, s.System(), len(engines) == 0)
	} else if s.Molecule == nil {
		s.Pool.MakeHomes()
	}
	return err
}

// adviseOnTempering is for a model with so many engines that they may wait for its hills.
func (s *Simulator) adviseOnTempering(engines int) {
	const servedInTurn = 12
	for i, table := range s.Sim.Protocol.Walkers {
		if table.BiasTraits().Serial && s.Molecule == nil && engines > servedInTurn && table.Count >= 2*sampling.ChainsInBlock {
			s.Log.Info().Msgf(`walkers.%d deposits its hills sequentially, on one core; with tempering = "at-once" a new run can keep more engines busy`, i)
		}
	}
}

// Close stops the engines.
func (s *Simulator) Close() error {
	if s.listener != nil {
		s.listener.Detach()
	}
	return s.Pool.Close()
}
