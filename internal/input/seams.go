package input

import (
	"fmt"
	"math"

	"github.com/spex/spex/physics/molecule"
)

// seamWarnings finds hills along a component, which jumps by the box's width where the nearest image
// changes. The bias has no force at that seam, so weights are wrong if walkers cross it.
func (s *Simulation) seamWarnings(box *molecule.Box) (warnings []string) {
	if box == nil || s.Molecule.restraint != nil {
		return nil
	}
	for table, walkers := range s.Protocol.Walkers {
		if walkers.Bias == nil || walkers.Wall() != nil {
			continue
		}
		for _, axis := range walkers.Bias.Form.Axes {
			for _, m := range s.Molecule.measures {
				width := box[m.Axis][m.Axis]
				if m.Kind == molecule.Component && m.name == axis.Name && math.Abs(axis.Period-width) > axis.Sigma/10 {
					warnings = append(warnings, fmt.Sprintf("walkers.%d: %s jumps at ±%.4g, half of the box, and results are wrong if walkers "+
						"get there; add a wall on each side as potential, or in a box that stays fixed set period = %.6g", table, m.name, width/2, width))
				}
			}
		}
	}
	return warnings
}
