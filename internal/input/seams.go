package input

import (
	"fmt"
	"math"

	"github.com/spex/spex/physics/bias"
	"github.com/spex/spex/physics/molecule"
)

// seamWarnings finds hills along a component, which jumps by the box's width where the nearest image
// changes. The bias has no force at that seam, so weights are wrong if walkers cross it.
func (s *Simulation) seamWarnings(system *molecule.System) (warnings []string) {
	if system.Box == nil || s.Molecule.restraint != nil {
		return nil
	}
	for table, walkers := range s.Protocol.Walkers {
		if walkers.Bias == nil || walkers.Wall() != nil {
			continue
		}
		for _, axis := range walkers.Bias.Form.Axes {
			for _, m := range s.Molecule.measures {
				if m.Kind != molecule.Component || m.name != axis.Name {
					continue
				}
				if seam := describeSeam(system, m.Axis, axis); seam != "" {
					warnings = append(warnings, fmt.Sprintf("walkers.%d: %s jumps %s", table, m.name, seam))
				}
			}
		}
	}
	return warnings
}

// describeSeam is empty if the bias is periodic across it.
func describeSeam(system *molecule.System, component int, biased bias.Axis) string {
	const cure = "and results are wrong if walkers get there; add a wall on each side as potential"
	width := system.Box[component][component]
	switch {
	case system.Lattice.Direction(component) != nil:
		return fmt.Sprintf("where the nearest image changes, at a distance of %.4g or more, %s", system.Box.SureRange(), cure)
	case math.Abs(biased.Period-width) > biased.Sigma/10:
		return fmt.Sprintf("at ±%.4g, half of the box, %s, or in a box that stays fixed set period = %.6g", width/2, cure, width)
	}
	return ""
}
