package input

import (
	"fmt"
	"regexp"
	"slices"

	"github.com/spex/spex/internal/description"
)

// withoutDrifting leaves out the variables that change as a model translates or rotates freely. A bias along one
// would only push the system about. Those that a state's condition names stay, since no other may tell the states apart.
func (s *Simulation) withoutDrifting(features []*description.Variable) []*description.Variable {
	if s.Source.Predates(3) {
		return features
	}
	drifting := s.Drifting()
	named := regexp.MustCompile(`[\pL\pN_]+`).FindAllString(fmt.Sprint(s.document.values["states"]), -1)
	return slices.DeleteFunc(features, func(v *description.Variable) bool {
		return slices.Contains(drifting, v) && !slices.Contains(named, v.Name)
	})
}
