package analysis

import (
	"fmt"
	"math"
	"slices"

	"github.com/spex/spex/internal/description"
	"github.com/spex/spex/physics/bias"
	"github.com/spex/spex/physics/sampling"
)

// Walkers that cross a bend of their bias in a step or two do not sample the density that they are
// weighted with. Sigma does not tell of that: the kernels of OPES narrow, and a variable may be
// steep in places. So this file judges a model's bias itself, as it stands at the end. Walkers with a
// Metropolis test are exact under any bias, and are not judged.

// sharpness is that of the worst among some walkers' biases.
type sharpness struct {
	walker int
	// shift is about how many kT it puts a free energy off.
	shift float64
}

// sharpestOf judges each bias on the frames that were drawn under it. biasOf takes a sample's source, and may give nil.
func sharpestOf(sim *description.Run, sample *frameSample, biasOf func(source int) *bias.Bias) (worst sharpness) {
	if sim.Dynamics == nil {
		return worst
	}
	tableOf := sim.Protocol.WalkerTables()
	judged := map[*bias.Bias]bool{nil: true}
	for source, walker := range sample.walkers {
		b := biasOf(source)
		table := tableOf[walker]
		if judged[b] || sim.Protocol.Walkers[table].Metropolis() {
			continue
		}
		judged[b] = true
		own := sample.where(func(n int) bool { return biasOf(sample.Sources[n]) == b })
		if len(own.Cycles) == 0 {
			continue
		}
		if shift := sharpnessShift(asWalkersSeeIt(sim, table), b, own.thinned(probeSize(sim)).Columns); shift > worst.shift {
			worst = sharpness{walker, shift}
		}
	}
	return worst
}

// flaw is a sentence if the shift is of concern, or empty.
func (c sharpness) flaw(p *sampling.Protocol) string {
	if c.shift <= harmlessShift {
		return ""
	}
	table := p.WalkerTables()[c.walker]
	return fmt.Sprintf("walkers.%d: the bias force changes sharply within one time step, so the walkers do not sample the bias that is used to reweight them; "+
		"lower dynamics.timestep, or %s", table, smoothingAdvice(p.Walkers[table]))
}

// sharpestCounted is that of the walkers whose frames are reweighted.
func (r *Results) sharpestCounted(after *sampling.State) (worst sharpness) {
	t := r.tally
	for _, probe := range t.probes {
		biasOf := func(source int) *bias.Bias { return after.Biases[t.reweighter.tableOf[probe.walkers[source]]][0] }
		if found := sharpestOf(t.sim, probe.within(r.kept), biasOf); found.shift > worst.shift {
			worst = found
		}
	}
	return worst
}

// doubtSharpBias doubts all that is reweighted if the shift is of concern. A smaller one widens errors.
func (r *Results) doubtSharpBias(s *Summary, after *sampling.State) {
	worst := r.sharpestCounted(after)
	if flaw := worst.flaw(r.tally.sim.Protocol); flaw != "" {
		s.insist(flaw, s.reweightedEstimates()...)
		return
	}
	for pair, rate := range s.Rates {
		s.Rates[pair] = rate.widened(worst.shift * rate.Value)
	}
	for _, energies := range []map[string]Estimate{s.States, s.Basins} {
		for name, energy := range energies {
			if energy.Error > 0 { // not the state that the others are measured from
				energies[name] = energy.widened(worst.shift)
			}
		}
	}
}

func smoothingAdvice(table sampling.WalkerTable) string {
	if keys := table.BiasTraits().WidthKeys; keys != "" {
		return "raise " + keys
	}
	return "smooth the bias"
}

// sharpnessShift is about how many kT a free energy is off. Its factors are fitted to quadrature: see docs/reference/validation.md.
func sharpnessShift(sim *description.Run, b *bias.Bias, points [][]float64) float64 {
	const overdamped, withInertia = 2, 6
	if sim.Dynamics.Overdamped {
		return overdamped * squaredSharpness(sim, b, points)
	}
	return withInertia * squaredSharpness(sim, b, points)
}

// squaredSharpness is the mean square of V(δ) − V(−δ) − 2·(V(δ/2) − V(−δ/2)), in kT, where δ is a
// thermal step up the slope of V. That is V‴·δ³/4: a bias that only cancels a harmonic well has none.
func squaredSharpness(sim *description.Run, b *bias.Bias, points [][]float64) float64 {
	steps := uphillSteps(sim, b, points)
	along := func(fraction float64) []float64 {
		moved := make([][]float64, len(points))
		for i := range points {
			moved[i] = slices.Clone(points[i])
			for n, step := range steps[i] {
				moved[i][n] += fraction * step
			}
		}
		return logWeightsAt(sim, b, moved)
	}
	ahead, behind, halfAhead, halfBehind := along(1), along(-1), along(0.5), along(-0.5)
	total := 0.0
	for n := range ahead {
		bend := ahead[n] - behind[n] - 2*(halfAhead[n]-halfBehind[n])
		if !math.IsNaN(bend) && !math.IsInf(bend, 0) { // a step may lead where the bias has no value
			total += bend * bend
		}
	}
	return total / float64(len(ahead))
}

// uphillSteps has a column for each coordinate, with zeros where the bias is flat.
func uphillSteps(sim *description.Run, b *bias.Bias, points [][]float64) [][]float64 {
	const nudge = 0.01 // of a thermal step
	here := logWeightsAt(sim, b, points)
	steps := make([][]float64, len(points))
	lengths := make([]float64, len(here))
	for i := range points {
		for n, there := range logWeightsAt(sim, b, shifted(points, i, nudge*thermalStep(sim, i))) {
			rise := here[n] - there
			steps[i] = append(steps[i], rise*thermalStep(sim, i))
			lengths[n] = math.Hypot(lengths[n], rise)
		}
	}
	for _, column := range steps {
		for n, length := range lengths {
			column[n] /= max(length, math.SmallestNonzeroFloat64)
		}
	}
	return steps
}

func logWeightsAt(sim *description.Run, b *bias.Bias, points [][]float64) []float64 {
	logWeights := make([]float64, len(points[0]))
	b.LogWeights(sim.Evaluator(), points, 0, logWeights)
	return logWeights
}
