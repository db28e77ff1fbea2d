package analysis

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"sync"

	"github.com/spex/spex/internal/description"
	"github.com/spex/spex/physics/formula"
	"github.com/spex/spex/physics/sampling"
)

// Shots and weights are exact for exact dynamics. This file judges the finite time step. The shots' is
// judged by their measured shadow work. Only where a model has no such measurements, as with wire fencing
// alone or in a folder of an earlier format, do rules that were fitted to unbiased dynamics stand in.

// harmlessShift is a fraction of a rate, or a free energy in kT.
const harmlessShift = 0.03

// thermalStep is how far noise alone moves a coordinate in one step.
func thermalStep(sim *description.Run, coordinate int) float64 {
	model := sim.Dynamics
	speed := math.Sqrt(sim.Protocol.KT / model.Masses[coordinate])
	if model.Overdamped {
		return speed * math.Sqrt(2*sim.Timestep/model.Friction)
	}
	return speed * sim.Timestep
}

// shifted are the points, all moved along one coordinate. They share the other columns.
func shifted(points [][]float64, coordinate int, by float64) [][]float64 {
	moved := slices.Clone(points)
	moved[coordinate] = slices.Clone(points[coordinate])
	for n := range moved[coordinate] {
		moved[coordinate][n] += by
	}
	return moved
}

// stiffness is the largest mean of U″·δ²/kT over the coordinates, where δ is the thermal step.
// That is (ω·dt)² with inertia, and 2·D·U″·dt/kT without.
func stiffness(sim *description.Run, points [][]float64) (largest float64) {
	potential := formula.NewProgram(sim.Dynamics.Potential)
	evaluator := sim.Evaluator()
	energies := make([]float64, len(points[0]))
	total := func(columns [][]float64) float64 {
		evaluator.Over(potential, nil, columns, 0, energies)
		return orderedSum(energies)
	}
	centre := total(points)
	for i := range points {
		step := thermalStep(sim, i)
		bend := total(shifted(points, i, step)) + total(shifted(points, i, -step)) - 2*centre
		mean := bend / float64(len(energies)) / sim.Protocol.KT
		if mean > largest {
			largest = mean
		}
	}
	return largest
}

// wellPoints are some frames of each state. If no walker has any, they are the start and the paths' first frames.
func wellPoints(sim *description.Run, probe *frameSample, paths []*sampling.Path) (wells [][][]float64) {
	const mostPoints = 32
	states := sim.Values(formula.FirstTrue(sim.Protocol.States.Conditions), probe.Columns)
	for state := range sim.Protocol.States.Names {
		taken := 0
		well := probe.where(func(n int) bool {
			if int(states[n]) != state {
				return false
			}
			taken++
			return taken <= mostPoints
		})
		if taken > 0 {
			wells = append(wells, well.Columns)
		}
	}
	if len(wells) > 0 {
		return wells
	}
	start := make([][]float64, len(sim.Dynamics.Start))
	edge := make([][]float64, len(start))
	for i, x := range sim.Dynamics.Start {
		start[i] = []float64{x}
		for _, path := range paths[:min(len(paths), mostPoints)] {
			edge[i] = append(edge[i], path.Columns[i][0])
		}
	}
	if len(paths) == 0 {
		return [][][]float64{start}
	}
	return [][][]float64{start, edge}
}

// stepError is about how far the step puts a rate off that of unbiased dynamics with the same step, as a fraction of it.
func stepError(sim *description.Run, stiffness, rate float64) float64 {
	if sim.Dynamics.Overdamped {
		return 0.15 * stiffness
	}
	// The velocities that a shot draws are a little off the integrator's own, until friction has renewed them.
	ofVelocities := 0.07 * stiffness * math.Exp(-sim.Dynamics.Friction*sim.Timestep)
	if !(stiffness > 0 && rate > 0) {
		return ofVelocities
	}
	// At low friction a path swings its way up, and the step cools it by a fraction of each kT that it gains.
	// That is the most, for a path that leaves along the stiffest coordinate. Along a soft one it is
	// next to nothing, so half of it stands for both.
	frequency := math.Sqrt(stiffness) / sim.Timestep
	barrier := math.Log(frequency / (2 * math.Pi * rate))
	ofClimbing := math.Expm1(stiffness / 8 * barrier / (1 + 3.5*sim.Dynamics.Friction/frequency))
	return max(ofVelocities, ofClimbing/2)
}

// narrowHills is a sentence if walkers step over the hills of their bias, or empty.
func narrowHills(sim *description.Run, table int, probe *frameSample) string {
	const fewestSteps = 1.5 // in one σ
	b := sim.Protocol.Walkers[table].Bias
	if b == nil {
		return ""
	}
	for _, axis := range b.Form.Axes {
		if step := VariableStep(sim, axis.Variable, probe.Columns); axis.Sigma < fewestSteps*step {
			return fmt.Sprintf("walkers.%d: one step moves %s by about %.2g, against a sigma of %.2g, so the walkers do not sample "+
				"the bias that is used to reweight them; raise sigma to %.2g or more, or lower dynamics.timestep", table, axis.Name, step, axis.Sigma, 2*step)
		}
	}
	return ""
}

// VariableStep is the median over a model's frames of how far noise moves a variable in one step.
func VariableStep(sim *description.Run, variable *formula.Formula, frames [][]float64) float64 {
	squares := formula.Constant(0)
	for i, derivative := range variable.Gradient(len(sim.Inputs)) {
		step := derivative.Scale(thermalStep(sim, i))
		squares = squares.Add(step.Mul(step))
	}
	values := sim.Values(squares, frames)
	if len(values) == 0 {
		return 0
	}
	slices.Sort(values)
	return math.Sqrt(values[len(values)/2])
}

// longStep is one sentence for all rates, so with inertia it gives no percentage: that differs from rate to rate.
func longStep(sim *description.Run, stiffness, shift float64) string {
	const form = "the time step is long for the curvature of the wells, %s those of unbiased dynamics; lower dynamics.timestep"
	if sim.Dynamics.Overdamped {
		return fmt.Sprintf(form, fmt.Sprintf("which puts rates about %.0f%% off", 100*shift))
	}
	return fmt.Sprintf(form, fmt.Sprintf("with ω·dt = %.2g, which at this friction can put rates well off", math.Sqrt(stiffness)))
}

// doubtStep doubts the estimates that the shots' time step shifts by more than their error, and by more than
// is of any concern. A smaller shift widens the error.
func (r *Results) doubtStep(s *Summary, paths []*sampling.Path) {
	sim, probe := r.equilibrium.sim, r.equilibrium.probe
	works := r.tally.works
	s.TimestepShift = works.shifts()
	stiffest := sync.OnceValue(func() (stiffest float64) {
		for _, well := range wellPoints(sim, probe, paths) {
			stiffest = max(stiffest, stiffness(sim, well))
		}
		return stiffest
	})
	var largest, ofPathTime stepShift
	works.eachMeasured(func(_ string, sums *workSums) {
		largest = largest.max(works.shiftOf(sums.rateShift()))
		ofPathTime = ofPathTime.max(works.shiftOf(sums.pathTimeShift()))
	})
	s.step.largest = largest.certain
	_, s.step.errorWithout = LeastPrecise(s)
	measuredFlaw := measuredStepFlaw(sim, largest.max(ofPathTime))
	fitted := func(e, rate Estimate, path string) Estimate {
		shift := stepError(sim, stiffest(), rate.Value)
		return s.allowForStep(e, stepShift{shift, shift}, longStep(sim, stiffest(), shift), path)
	}
	// A pair of states with too few measured shots gets the largest shift of the others.
	judgeRate := func(e, rate Estimate, pair, path string) Estimate {
		if own, measured := s.TimestepShift[pair]; measured {
			return s.allowForStep(e, works.shiftOf(own), measuredFlaw, path)
		}
		if len(s.TimestepShift) == 0 && sim.Dynamics != nil {
			return fitted(e, rate, path)
		}
		return s.allowForStep(e, largest, measuredFlaw, path)
	}
	judgeRates := func(field string, rates map[string]Estimate) {
		for _, pair := range slices.Sorted(maps.Keys(rates)) {
			rates[pair] = judgeRate(rates[pair], rates[pair], pair, field+"."+pair)
		}
	}
	judgeRates("rates", s.Rates)
	for n := range s.Samplers {
		table := &s.Samplers[n]
		table.PathTime = s.allowForStep(table.PathTime, ofPathTime, measuredFlaw, samplerPath(n, "path_time"))
		if table.Rates == nil {
			continue
		}
		if sim.Dynamics != nil { // the flux is set in the well, where no shot is measured
			table.Flux = fitted(table.Flux, table.Flux, samplerPath(n, "flux"))
		}
		table.CrossingProbability = judgeRate(table.CrossingProbability, table.Rate, "", samplerPath(n, "crossing_probability"))
		table.Rate = judgeRate(table.Rate, table.Rate, "", samplerPath(n, "rate"))
		judgeRates(samplerPath(n, "rates"), table.Rates)
	}
	if largest.certain > harmlessShift && len(s.Rates) == 0 {
		s.warn(measuredFlaw)
	}
	r.doubtWalkersSteps(s)
}

// stepVerdict is what the shots' time step does to a summary. More cycles change none of it.
type stepVerdict struct {
	// largest is the relative shift of any rate, and doubts are the sentences that it has raised.
	largest float64
	doubts  []string
	// errorWithout is that of LeastPrecise before any was widened for the step.
	errorWithout float64
}

func (s *Summary) allowForStep(e Estimate, shift stepShift, sentence, path string) Estimate {
	if shift.certain > harmlessShift && shift.certain > e.relativeError() {
		s.blame(sentence, path)
		s.step.doubts = append(s.step.doubts, sentence)
	}
	return e.widened(shift.possible * e.Value)
}

// limitedByStep reports whether the time step keeps a run from a target, however long it goes on.
func (s *Summary) limitedByStep(target float64) bool {
	return len(s.step.doubts) > 0 || s.step.largest > target
}

// doubtWalkersSteps is for walkers without a Metropolis test.
func (r *Results) doubtWalkersSteps(s *Summary) {
	sim := r.equilibrium.sim
	for table := range sim.Protocol.Walkers {
		walkers := &sim.Protocol.Walkers[table]
		if walkers.Metropolis() {
			continue
		}
		own := asWalkersSeeIt(sim, table)
		const longer = "walkers.%d takes longer steps than the shots, without a Metropolis test, and nothing measures the error that this brings; %s"
		switch {
		case sim.Molecular && own.Timestep > sim.Timestep:
			s.warn(fmt.Sprintf(longer, table, "compare with a run in which it has dynamics.timestep"))
		case sim.Molecular:
		case thermalStep(own, 0) > thermalStep(sim, 0):
			s.insist(fmt.Sprintf(longer, table, "set metropolis = true"), s.reweightedEstimates()...)
		default:
			s.doubt(narrowHills(own, table, r.equilibrium.probe), s.reweightedEstimates()...)
		}
	}
}

// asWalkersSeeIt is the run with the dynamics of a table of walkers in place of the physical ones.
func asWalkersSeeIt(sim *description.Run, table int) *description.Run {
	integrator := sim.Protocol.Walkers[table].Integrator
	if integrator == nil {
		return sim
	}
	own := *sim
	own.Timestep = integrator.Timestep
	if sim.Dynamics != nil {
		model := *sim.Dynamics
		model.Friction = integrator.Friction
		model.Overdamped = integrator.Overdamped
		own.Dynamics = &model
	}
	return &own
}
