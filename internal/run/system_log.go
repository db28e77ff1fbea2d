package run

import (
	"strings"

	"github.com/spex/spex/internal/formats/structure"
	"github.com/spex/spex/physics/molecule"
)

// building says what takes the time before a molecule's run.
func (s *Simulator) building() string {
	news := "building and minimising the system with " + s.Python
	recipe := s.Sim.Molecule.Recipe
	if recipe.Settling == nil || recipe.Settling.Never {
		return news
	}
	if recipe.Settling.Pressure > 0 || recipe.Solvate {
		return news + ", and letting its box settle"
	}
	if recipe.SolvateIfDry || strings.Contains(recipe.System, "Barostat") {
		return news + ", and letting its box settle if need be"
	}
	return news
}

func (s *Simulator) logSystem(system *molecule.System) {
	if facts := system.Facts; facts.Settled > 0 && facts.Pressure != nil {
		s.Log.Info().Msgf("in %.0f ps at %g bar, the box has settled to %v and %.3f g/ml",
			facts.Settled, *facts.Pressure, structure.CellOf(system.Box), system.Density())
	}
	for _, warning := range s.Sim.Warnings {
		s.Log.Warn().Msg(warning)
	}
}
