package run

import (
	"fmt"
	"regexp"

	"github.com/spex/spex/internal/input"
	"github.com/spex/spex/physics/forcefield"
	"github.com/spex/spex/physics/openmm"
)

// Choice is the engine that runs a molecule.
type Choice struct {
	// Platform is never "auto". Reason is empty if the input names it.
	Platform, Reason string

	lanes *forcefield.Program // nil on OpenMM
}

func (c Choice) String() string {
	name := "OpenMM's " + c.Platform
	if c.lanes != nil {
		name = "spex's SIMD engine (lanes)"
	}
	if c.Reason == "" {
		return name + ", as molecule.platform says"
	}
	return name + ": " + c.Reason
}

// Choose settles the platform of a bound molecule. It looks at no Options, since those change no result.
func Choose(sim *input.Simulation, bound *openmm.Molecule) (Choice, error) {
	m := forcefield.Molecule{
		System: bound.System, Measures: bound.Measures, Restraint: bound.Restraint,
		KT: bound.KT, Timestep: bound.Timestep, Friction: bound.Friction, Stride: bound.Stride,
	}
	if bound.Calculator != nil {
		return Choice{Platform: sim.Molecule.Platform, Reason: "it integrates the forces of " + bound.Calculator.String()}, nil
	}
	switch sim.Molecule.Platform {
	case input.AutoPlatform:
		chains := len(sim.Protocol.WalkerTables()) + len(sim.Protocol.SamplerTables())
		hasProperties := len(bound.Platform.Properties) > 0
		choice := chooseFastest(m, chains, hasProperties)
		if choice.lanes == nil && !hasProperties && isTiny(bound) && !sim.Source.Predates(3) {
			choice.Platform = input.TinyPlatform
			choice.Reason += fmt.Sprintf("; for %d atoms it is faster than %s", len(bound.Masses), input.UsualPlatform)
		}
		return choice, nil
	case input.LanesPlatform:
		program, err := m.Compile()
		if err != nil {
			cause := fmt.Sprintf(`the SIMD engine does not support this system: %v. Set "auto", or name a platform of OpenMM`, err)
			return Choice{}, sim.Mistake(&openmm.InputError{Key: "molecule.platform", Cause: cause})
		}
		return Choice{Platform: input.LanesPlatform, lanes: program}, nil
	}
	return Choice{Platform: sim.Molecule.Platform}, nil
}

// slowOnReference finds a CustomGBForce, and a NonbondedForce with Ewald summation or PME, in the XML of a System.
var slowOnReference = regexp.MustCompile(`<Force [^>]*(method="[345]"|type="CustomGBForce")`)

// isTiny goes by size and never by timing, so that the choice is reproducible. docs/lanes.md has the measurements.
func isTiny(m *openmm.Molecule) bool {
	const mostAtoms = 32
	return len(m.Masses) <= mostAtoms && !slowOnReference.MatchString(m.XML)
}

func chooseFastest(m forcefield.Molecule, chains int, hasProperties bool) Choice {
	openMM := func(format string, args ...any) Choice {
		return Choice{Platform: input.UsualPlatform, Reason: fmt.Sprintf(format, args...)}
	}
	if hasProperties {
		return openMM("the input sets molecule.properties")
	}
	program, err := m.Compile()
	if err != nil {
		return openMM("the SIMD engine does not support this system, since %v", err)
	}
	if !forcefield.HasVectorCode() {
		return openMM("the SIMD engine has no SIMD code for this processor")
	}
	size := fmt.Sprintf("%d atoms in %d chains", len(m.Masses), chains)
	if chains == 1 {
		size = fmt.Sprintf("%d atoms in one chain", len(m.Masses))
	}
	if !program.BeatsOpenMM(chains) {
		return openMM("the SIMD engine would be no faster for %s", size)
	}
	return Choice{Platform: input.LanesPlatform, Reason: "it supports this system, and is faster than OpenMM for " + size, lanes: program}
}

// choosePlatform leaves the simulation with a platform that is not "auto".
func (s *Simulator) choosePlatform() (err error) {
	s.choice, err = Choose(s.Sim, s.Molecule)
	if err != nil {
		return err
	}
	if s.Sim.Molecule.Platform == input.AutoPlatform {
		s.Sim = s.Sim.OnPlatform(s.choice.Platform)
		s.Molecule.Platform = s.Sim.Molecule.Recipe.Platform
		s.Log.Info().Msgf("the platform is %v", s.choice)
	}
	return nil
}
