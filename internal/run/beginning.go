package run

import (
	"context"
	"fmt"

	"github.com/spex/spex/physics/sampling"
)

// How many first paths are sought for a table. In a model they cost next to nothing.
// In a molecule's lanes, as many as fill them take little longer than one.
const modelScouts, moleculeScouts, lanesScouts = 32, 2, 16

// How many moves it takes to place an interface.
const modelPilotTrials, moleculePilotTrials, lanesPilotTrials = 4000, 80, 960

// A molecule is equilibrated in legs of so many steps. Its search for an initial path gives up on a method after two
// shots of the default length that reach no state.
const equilibrationLeg, mostLostSteps = 250, 900_000

// beginning keeps its records under the name of the phase that it is for.
func (s *Simulator) beginning(ctx context.Context, news *narrator, phase string) sampling.Beginning {
	b := sampling.Beginning{
		Start:       s.Sim.Start,
		Inputs:      s.Sim.Inputs,
		Scouts:      modelScouts,
		Frugal:      !s.Sim.Source.Predates(2),
		PilotTrials: modelPilotTrials,
		Drive:       s.countingDrive(ctx, &s.preparationSteps),
		Tell:        news.begin,
		Watch:       news.watch,
		Records:     s.records.Under(phase),
	}
	if s.Molecule != nil {
		b.Scouts = moleculeScouts
		b.PilotTrials = moleculePilotTrials
		b.Equilibration = s.Sim.Molecule.Equilibration
	}
	if s.Molecule != nil && !s.Sim.Source.Predates(3) {
		b.EquilibrationLeg = equilibrationLeg
		b.MostLostSteps = mostLostSteps
	}
	if s.Sim.InLanes() {
		b.Scouts = lanesScouts
		b.PilotTrials = lanesPilotTrials
	}
	if s.tuned != nil {
		b.Transitions = s.tuned.Paths
	}
	if s.tuned != nil && s.tuned.Start.Inputs != nil {
		b.Start = s.tuned.Start.Configuration
		b.Equilibration = 0
	}
	return b
}

// Begin makes the state before the first cycle, for the simulator's protocol or that of another seed.
func (s *Simulator) Begin(ctx context.Context, p *sampling.Protocol) (*sampling.State, error) {
	news := s.narrate()
	defer news.stop()
	state, err := p.Begin(s.beginning(ctx, news, "start"))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", s.Sim.Source.Name, err)
	}
	if err := checkFirstPaths(s.Sim, state.Paths); err != nil {
		return nil, err
	}
	return state, nil
}

// placeInterfaces is the pilot stage. Its lists become overrides of the input, so a run folder
// has them for good.
func (s *Simulator) placeInterfaces(ctx context.Context) error {
	news := s.narrate()
	defer news.stop()
	placed := map[int][]float64{}
	for _, table := range s.Sim.Unplaced() {
		news.begin(fmt.Sprintf("placing the interfaces of samplers.%d", table))
		interfaces, err := s.Sim.Protocol.PlaceInterfaces(s.beginning(ctx, news, "interfaces"), table)
		if err != nil {
			return fmt.Errorf("%s: samplers.%d: %w", s.Sim.Source.Name, table, err)
		}
		s.Log.Info().Msgf("samplers.%d has its interfaces at %.5g", table, interfaces)
		placed[table] = interfaces
	}
	sim, err := s.Sim.WithInterfaces(placed)
	if err != nil {
		return err
	}
	return s.adopt(sim)
}
