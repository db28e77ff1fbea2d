package input

import (
	"math"

	"github.com/spex/spex/physics/bias"
)

const maxWindows, maxSprings = 1000, 16

func (r *reader) readWindows(t table) []*bias.Bias {
	t.require("variables", "centers", "spring")
	variables := t.biasedVariables(maxSprings)
	n := len(variables)
	kT := r.sim.Protocol.KT
	if r.err != nil {
		return nil
	}
	var springs []bias.Spring
	for i, stiffness := range t.vector("spring", n, "variables", true, table.positive) {
		v := variables[i]
		springs = append(springs, bias.Spring{Variable: v.Formula, Period: v.Period, Stiffness: stiffness})
		if v.Sigma == 0 {
			v.Sigma = math.Sqrt(kT / stiffness)
		}
	}
	return bias.Windows(springs, readCentres(t, n), kT)
}

// readCentres takes a list of points, or a table that spreads them along a line.
func readCentres(t table, n int) (centres [][]float64) {
	point := func(t table, key string) []float64 { return t.vector(key, n, "variables", false, table.number) }
	if _, spread := t.values["centers"].(map[string]any); !spread {
		centres = each(t, "centers", point)
		if len(centres) == 0 {
			t.failf("centers", "list one centre at least")
		}
		return centres
	}
	line := t.table("centers")
	line.allow("from", "to", "count")
	line.require("count")
	from := point(line, "from")
	to := point(line, "to")
	count := line.count("count", 2, 2, maxWindows)
	for i := range count {
		centre := make([]float64, n)
		for j := range centre {
			centre[j] = from[j] + (to[j]-from[j])*float64(i)/float64(count-1)
		}
		centres = append(centres, centre)
	}
	return centres
}
