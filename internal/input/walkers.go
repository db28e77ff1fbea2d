package input

import (
	"fmt"
	"math"
	"slices"

	"github.com/spex/spex/internal/description"
	"github.com/spex/spex/internal/formats/plumed"
	"github.com/spex/spex/physics/bias"
	"github.com/spex/spex/physics/sampling"
)

const (
	maxChains = 1_000_000 // walkers, and samplers
	maxTables = 1000
	maxLag    = 6
)

var metadynamicsKeys = []string{"variables", "sigma", "height", "bias_factor", "pace", "period", "grid", "lag", "hills", "frozen"}

var biasKeys = map[string][]string{
	"metadynamics": metadynamicsKeys, "umbrella": {"variables", "period", "centers", "spring"}, "fixed": {"potential"},
}

// chainTables returns the [[walkers]] or [[samplers]] tables, with their counts.
func chainTables(top table, key string) (tables []table, counts []int) {
	tables = each(top, key, table.table)
	if len(tables) > maxTables {
		top.failf(key, "there are more tables than the limit of %d", maxTables)
		return nil, nil
	}
	total := 0
	for _, t := range tables {
		counts = append(counts, t.count("count", 1, 1, maxChains))
		if total += counts[len(counts)-1]; total > maxChains {
			t.failf("count", "there are more %s than the limit of %d", key, maxChains)
		}
	}
	return tables, counts
}

func (r *reader) readWalkers(top table) {
	tables, counts := chainTables(top, "walkers")
	total, windows := 0, 0
	for i, t := range tables {
		all := slices.Concat(metadynamicsKeys, biasKeys["umbrella"], biasKeys["fixed"])
		t.allow(append([]string{"count", "bias"}, all...)...)
		kind := t.option("bias", "metadynamics", "umbrella", "fixed", "none")
		t.forbid(fmt.Sprintf("with bias = %q", kind), slices.DeleteFunc(all, func(key string) bool { return slices.Contains(biasKeys[kind], key) })...)
		walkers := sampling.WalkerTable{Count: counts[i], Lag: 1}
		var hills *plumed.Hills
		switch kind {
		case "metadynamics":
			hills = r.readHills(t)
			r.readMetadynamics(t, &walkers, hills)
		case "umbrella":
			walkers.Windows = r.readWindows(t)
			walkers.Count *= len(walkers.Windows)
		case "fixed":
			walkers.Bias = r.readFixedBias(t)
		}
		if total, windows = total+walkers.Count, windows+len(walkers.Windows); total > maxChains || windows > maxWindows {
			t.failf("", "there are more walkers than the limit of %d, or more windows than that of %d", maxChains, maxWindows)
		}
		r.sim.StartingHills = append(r.sim.StartingHills, hills)
		r.sim.Protocol.Walkers = append(r.sim.Protocol.Walkers, walkers)
	}
}

func (r *reader) readFixedBias(t table) *bias.Bias {
	energy := t.formula("potential")
	fixed := bias.Fixed(energy, r.sim.Protocol.KT)
	if start := r.sim.Start.Inputs; start != nil {
		if err := r.finiteAt(energy, start); err != nil {
			t.failf("potential", "%v", err)
		}
		fixed.Offset = -fixed.LogWeight(&r.evaluator, start) * r.sim.Protocol.KT // keeps 1/w in range
	}
	return fixed
}

// biasedVariables reads the keys variables and period.
func (t table) biasedVariables(most int) []*description.Variable {
	variables := each(t, "variables", table.variable)
	n := len(variables)
	if n < 1 || n > most {
		t.failf("variables", "must name from 1 to %d variables, not %d", most, n)
		return nil
	}
	if t.has("period") {
		nonNegative := func(t table, key string) float64 { return t.within(key, 0, 0, math.MaxFloat32) }
		for i, period := range t.vector("period", n, "variables", true, nonNegative) {
			variables[i].Period = period
		}
	}
	for _, v := range variables {
		if start := t.sim.Start.Inputs; start != nil {
			if err := t.finiteAt(v.Formula, start); err != nil {
				t.failf("variables", "%s: %v", v.Name, err)
			}
		}
	}
	return variables
}

func (r *reader) readMetadynamics(t table, walkers *sampling.WalkerTable, hills *plumed.Hills) {
	// A frozen bias lays no hills, but the keys for them may stay, so that one --set freezes a table.
	frozen := t.flag("frozen", false)
	if !frozen {
		t.require("variables", "sigma", "height", "bias_factor")
	} else if hills == nil {
		t.failf("frozen", "a frozen bias needs hills, a PLUMED file to take it from")
	}
	recipe := bias.Metadynamics{
		Axes: r.readAxes(t, hills), Height: t.positiveOr("height", 1), Factor: t.positiveOr("bias_factor", math.Inf(1)),
		Pace: t.count("pace", r.sim.Protocol.Steps, 1, maxSteps),
	}
	if recipe.Factor <= 1 {
		t.failf("bias_factor", "must be above 1, not %g", recipe.Factor)
	}
	// A lone walker has nobody to wait for. Others get the slack to run ahead of a long shot.
	walkers.Lag = t.count("lag", min(walkers.Count, r.defaults().lag), 1, maxLag)
	if r.err != nil {
		return
	}
	var err error
	if walkers.Metadynamics, err = bias.NewMetadynamics(recipe, r.sim.Protocol.KT); err != nil {
		t.failf("sigma", "%v", err)
		return
	}
	if walkers.Bias = walkers.Metadynamics.Empty(); hills != nil {
		walkers.Bias = startingBias(t, hills, walkers.Metadynamics)
	}
	if frozen {
		walkers.Metadynamics, walkers.Lag = nil, 1
	}
}

func (r *reader) readAxes(t table, hills *plumed.Hills) (axes []bias.Axis) {
	variables := t.biasedVariables(bias.MaxVariables)
	n := len(variables)
	if n == 0 {
		return nil
	}
	if hills != nil {
		if matchHills(t, hills, variables); r.err != nil {
			return nil
		}
	}
	var sigmas []float64
	if hills != nil && !t.has("sigma") {
		sigmas = narrowest(hills)
	} else {
		sigmas = t.vector("sigma", n, "variables", true, table.positive)
	}
	nodesPerSigma := t.within("grid", r.defaults().nodesPerSigma[n-1], 2, 100)
	for i, v := range variables {
		v.Sigma = sigmas[i]
		if v.Period > 0 && v.Sigma > v.Period/4 {
			t.failf("sigma", "%g is over a quarter of the period of %s, %.4g; angles are in radians", v.Sigma, v.Name, v.Period)
		}
		axes = append(axes, bias.Axis{Name: v.Name, Variable: v.Formula, Sigma: v.Sigma, Spacing: v.Sigma / nodesPerSigma, Period: v.Period})
	}
	return axes
}
