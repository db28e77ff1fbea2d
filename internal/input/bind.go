package input

import (
	"errors"
	"fmt"
	"slices"

	"github.com/spex/spex/physics/molecule"
	"github.com/spex/spex/physics/openmm"
	"github.com/spex/spex/physics/sampling"
)

// Mistake places an error that only OpenMM could find in the input. Others pass through.
func (s *Simulation) Mistake(err error) error {
	if mistake := new(openmm.InputError); errors.As(err, &mistake) {
		return s.document.mistake(mistake.Key, mistake.Cause)
	}
	return err
}

// FrameBytes is the most memory that a frame of a molecule's path takes.
func (s *Simulation) FrameBytes(system *molecule.System) int {
	atoms := 4 * len(system.Positions)
	if slices.ContainsFunc(s.Protocol.Samplers, func(t sampling.SamplerTable) bool { return t.KeepVelocities }) {
		atoms *= 2
	}
	return atoms + 8*len(s.Inputs)
}

// Bind returns the simulation completed by the system that its recipe made: with a start,
// with paths that fit in memory, and with the molecule for the engines.
func (s *Simulation) Bind(system *molecule.System) (*Simulation, *openmm.Molecule, error) {
	m := s.Molecule
	protocol := *s.Protocol
	protocol.Samplers = slices.Clone(protocol.Samplers)
	bound := *s
	bound.Protocol = &protocol
	moving := &openmm.Molecule{
		System: system, KT: protocol.KT, Timestep: s.Timestep, Friction: m.Friction, Stride: protocol.Stride, Platform: m.Recipe.Platform,
		Calculator: m.Recipe.Calculator,
	}
	if err := s.bindVariables(moving); err != nil {
		return nil, nil, err
	}
	bound.Start = moving.Configuration(system.Positions)

	frames := int(m.PathMemory / float64(s.FrameBytes(system)))
	if frames < 3 {
		return nil, nil, s.document.mistake("molecule.path_memory", "it does not hold three frames")
	}
	protocol.MaxInterior = min(protocol.MaxInterior, frames-2)

	if err := bound.bindTrajectories(moving); err != nil {
		return nil, nil, err
	}
	return &bound, moving, nil
}

// bindTrajectories gives the samplers their frames to shoot from, and gathers the warnings.
func (s *Simulation) bindTrajectories(moving *openmm.Molecule) error {
	s.Warnings = slices.Concat(s.Warnings, moving.Warnings, s.seamWarnings(moving.System))
	for t, trajectory := range s.Molecule.trajectories {
		if trajectory == nil {
			continue
		}
		key := fmt.Sprintf("samplers.%d.start", t)
		frames, warning, err := trajectory.For(moving.System)
		if err != nil {
			return s.document.mistake(key, err.Error())
		}
		if warning != "" {
			s.Warnings = append(s.Warnings, key+": "+warning)
		}
		samplers := &s.Protocol.Samplers[t]
		for _, atoms := range frames {
			samplers.Start = append(samplers.Start, moving.Configuration(atoms))
		}
	}
	return nil
}
