package step

import (
	"fmt"
	"maps"
	"slices"

	"github.com/spex/spex/physics/forcefield/internal/terms"
)

// maxLinks is the maximum number of coupled constraints: those of methane or ammonium.
const maxLinks = 4

// cluster is constraints that share atoms, such as those of a methyl group or of water.
type cluster struct {
	atoms   []int
	links   [][2]int // into atoms
	lengths []float64
}

// clusters sorts the constraints into clusters, and those by their shape.
func clusters(t *terms.Terms) ([][]cluster, error) {
	touching := make([][]int, len(t.Masses))
	for i, c := range t.Constraints {
		for _, atom := range c.Atoms {
			touching[atom] = append(touching[atom], i)
		}
	}
	// Starting from the atom with the most constraints gives all stars of a size one shape.
	starts := upTo(len(t.Masses))
	slices.SortStableFunc(starts, func(a, b int) int { return len(touching[b]) - len(touching[a]) })
	taken := make([]bool, len(t.Constraints))
	byShape := map[string][]cluster{}
	for _, start := range starts {
		c := growCluster(t, start, touching, taken)
		if len(c.links) > maxLinks {
			return nil, fmt.Errorf("%d of its constraints are coupled through shared atoms, and the limit is %d, which is enough for bonds to hydrogen", len(c.links), maxLinks)
		}
		if len(c.links) > 0 {
			shape := fmt.Sprint(c.links)
			byShape[shape] = append(byShape[shape], c)
		}
	}
	var groups [][]cluster
	for _, shape := range slices.Sorted(maps.Keys(byShape)) {
		groups = append(groups, byShape[shape])
	}
	return groups, nil
}

func growCluster(t *terms.Terms, start int, touching [][]int, taken []bool) cluster {
	c := cluster{atoms: []int{start}}
	for near := 0; near < len(c.atoms); near++ {
		for _, i := range touching[c.atoms[near]] {
			if taken[i] {
				continue
			}
			taken[i] = true
			constraint := t.Constraints[i]
			other := constraint.Atoms[0] + constraint.Atoms[1] - c.atoms[near]
			if !slices.Contains(c.atoms, other) {
				c.atoms = append(c.atoms, other)
			}
			c.links = append(c.links, [2]int{near, slices.Index(c.atoms, other)})
			c.lengths = append(c.lengths, constraint.Length)
		}
	}
	return c
}
