package input

import (
	"fmt"
	"strings"

	"github.com/spex/spex/physics/molecule"
)

// GroupSizes says, for each variable that has groups or centres, how many atoms they have.
func (s *Simulation) GroupSizes(system *molecule.System) (descriptions []string, err error) {
	atoms, err := s.Molecule.atomsOf(system)
	if err != nil {
		return nil, err
	}
	for _, m := range s.Molecule.measures {
		named := selection{atoms: atoms}
		if _, err := named.inOrder(m.points); err != nil {
			return nil, err
		}
		sets, err := named.sets(m.groups)
		if err != nil {
			return nil, err
		}
		var parts []string
		if len(sets) > 0 {
			parts = append(parts, sizesOf("group", sets))
		}
		if len(named.centres) > 0 {
			parts = append(parts, sizesOf("centre", named.centres))
		}
		if len(parts) > 0 {
			descriptions = append(descriptions, m.name+": "+strings.Join(parts, ", with "))
		}
	}
	return descriptions, nil
}

// sizesOf is as in "a group of 22" or "centres of 126 and 30".
func sizesOf(kind string, sets [][]int) string {
	sizes := make([]string, len(sets))
	for i, set := range sets {
		sizes[i] = fmt.Sprint(len(set))
	}
	last := len(sizes) - 1
	if last == 0 {
		return fmt.Sprintf("a %s of %s", kind, sizes[0])
	}
	return fmt.Sprintf("%ss of %s and %s", kind, strings.Join(sizes[:last], ", "), sizes[last])
}
