package run

import (
	"strings"

	"github.com/spex/spex/internal/formats/structure"
	"github.com/spex/spex/physics/molecule"
)

// WarnOfCode comes before any code of the user's is loaded. It takes what UserCode returns.
func (o *Options) WarnOfCode(code string) {
	if code != "" && code != o.knownCode {
		o.knownCode = code
		o.Log.Warn().Msgf("about to run %s: it is Python code, and runs with your permissions", code)
	}
}

// building warns of any code that building runs, and says what takes the time before a molecule's run.
func (s *Simulator) building() string {
	s.WarnOfCode(s.Sim.Molecule.Recipe.UserCode())
	news := "building and minimising the system with " + s.Python
	recipe := s.Sim.Molecule.Recipe
	if recipe.Settling == nil || recipe.Settling.Never {
		return news
	}
	if recipe.Settling.Pressure > 0 || recipe.Solvate {
		return news + ", and equilibrating its box at constant pressure"
	}
	if recipe.SolvateIfDry || strings.Contains(recipe.System, "Barostat") {
		return news + ", and equilibrating its box at constant pressure if necessary"
	}
	return news
}

func (s *Simulator) logSystem(system *molecule.System) {
	if facts := system.Facts; facts.Settled > 0 && facts.Pressure != nil {
		s.Log.Info().Msgf("in %.0f ps at %g bar, the box has equilibrated to %v and %.3f g/ml",
			facts.Settled, *facts.Pressure, structure.CellOf(system.Box), system.Density())
	}
	if warning := TimestepWarning(s.Molecule); warning != "" {
		s.Log.Warn().Msg(warning)
	}
	s.WarnOfCode(s.Molecule.UserCode())
	if cause := s.Molecule.Platform.Unrepeatable(); cause != "" {
		s.Log.Info().Msgf("the run will not be bitwise reproducible, since %s; the sampling is as exact as elsewhere", cause)
	} else if code := s.Molecule.UserCode(); code != "" {
		s.Log.Info().Msgf("the run will be bitwise reproducible only if %s is; the sampling does not depend on that", code)
	}
	s.logWarnings()
}

func (s *Simulator) logWarnings() {
	for _, warning := range s.Sim.Warnings {
		s.Log.Warn().Msg(warning)
	}
}
