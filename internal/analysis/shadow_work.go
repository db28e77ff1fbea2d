package analysis

import (
	"fmt"
	"math"

	"github.com/spex/spex/internal/description"
	"github.com/spex/spex/internal/record"
)

// This file judges the time step of the shots by the shadow work W that they do on their way from the
// shooting point to a state.
//
// A shot's backward half stands for the reverse trajectory, which unbiased dynamics make exp(−W) times as
// often. So the mean of exp(−W) is the rate of unbiased dynamics at this step over that of the shots. That
// holds where shooting points are exactly in equilibrium, as a model's are.
//
// A molecule's shooting points have the integrator's own distribution, the Boltzmann distribution of a
// shadow Hamiltonian. The mean of W is then by how much that Hamiltonian's barrier is off.

// workSums are over the measured shots between two states. The term of a shot is its estimate of the
// relative correction that the rate needs, and its length is in frames.
type workSums struct {
	Shots, Terms, SquaredTerms        float64
	Lengths, SquaredLengths, Products float64
}

// workTally takes all cycles, since the work does not depend on how far a run has converged.
type workTally struct {
	// Sums has an element for each pair of states. Both rates rest on the same shots, and so share their shift.
	Sums []workSums
	sim  *description.Run
}

func newWorkTally(sim *description.Run) *workTally {
	t := &workTally{sim: sim}
	if states := len(sim.Protocol.States.Names); sim.Protocol.MeasuresWork {
		t.Sums = make([]workSums, pairIndex(0, states))
	}
	return t
}

func (t *workTally) add(r *record.Record) {
	for i := range r.ShadowWorks {
		shot := &r.ShadowWorks[i]
		if shot.Interior == 0 || shot.States[0] == shot.States[1] {
			continue
		}
		var terms moments
		for _, work := range shot.Work {
			if finite(float64(work)) != nil {
				terms.add(t.term(float64(work)))
			}
		}
		if terms.count > 0 {
			t.Sums[pairIndex(int(shot.States[0]), int(shot.States[1]))].add(terms.mean, float64(shot.Interior+1))
		}
	}
}

// term bounds exp(−W), so that one shot cannot make the mean and its error so large that neither says anything.
func (t *workTally) term(work float64) float64 {
	const mostWork = 2.5
	if t.sim.Molecular {
		return work
	}
	return math.Expm1(min(-work, mostWork))
}

func (s *workSums) add(term, length float64) {
	s.Shots++
	s.Terms += term
	s.SquaredTerms += term * term
	s.Lengths += length
	s.SquaredLengths += length * length
	s.Products += term * length
}

// fewestMeasured is how many shots it takes to tell an error.
const fewestMeasured = 8

// rateShift is unknown with too few shots.
func (s *workSums) rateShift() Estimate {
	if s.Shots < fewestMeasured {
		return unknown()
	}
	mean := s.Terms / s.Shots
	return Estimate{mean, math.Sqrt(max(s.SquaredTerms/s.Shots-mean*mean, 0) / (s.Shots - 1))}
}

// pathTimeShift is relative too. It comes from long and short paths being shifted unequally.
func (s *workSums) pathTimeShift() Estimate {
	shift := s.rateShift()
	length := s.Lengths / s.Shots
	spread := math.Sqrt(max(s.SquaredLengths/s.Shots-length*length, 0))
	return Estimate{s.Products/s.Shots - shift.Value*length, shift.Error * spread}.scaled(1 / length)
}

// shifts has rateShift by keys such as "A->B", where it is known.
func (t *workTally) shifts() map[string]Estimate {
	shifts := map[string]Estimate{}
	t.eachMeasured(func(pair string, sums *workSums) { shifts[pair] = sums.rateShift() })
	return shifts
}

func (t *workTally) eachMeasured(visit func(pair string, sums *workSums)) {
	names := t.sim.Protocol.States.Names
	for from := range names {
		for to := range names {
			if from != to && t.Sums != nil && t.Sums[pairIndex(from, to)].Shots >= fewestMeasured {
				visit(names[from]+"->"+names[to], &t.Sums[pairIndex(from, to)])
			}
		}
	}
}

// stepShift is by how much the time step changes an estimate, as a fraction of it.
type stepShift struct {
	// certain is 0 if the measurement's own error could explain it, and possible includes that error.
	certain, possible float64
}

func (a stepShift) max(b stepShift) stepShift {
	return stepShift{max(a.certain, b.certain), max(a.possible, b.possible)}
}

// shiftOf takes a measurement. In a model the work scatters only where the step is too long, so the
// scatter counts too. In a molecule it comes from all bonds, however far they are from the reaction.
func (t *workTally) shiftOf(measured Estimate) stepShift {
	const errorsInModel, errorsInMolecule = 2, 3
	// A molecule that slides down a barrier heats up, and its shadow energy changes with that too. At a usual step
	// this adds a few percent for a high barrier, which is no error of the rate.
	const ofHeating = 0.12
	size := math.Abs(measured.Value)
	switch {
	case t.sim.Molecular && size > max(errorsInMolecule*measured.Error, ofHeating):
		return stepShift{size, size}
	case t.sim.Molecular:
		return stepShift{}
	case size > errorsInModel*measured.Error:
		return stepShift{size, math.Hypot(size, measured.Error)}
	}
	return stepShift{0, math.Hypot(size, measured.Error)}
}

func measuredStepFlaw(sim *description.Run, shift stepShift) string {
	return fmt.Sprintf("the time step of %g is too long where the transition paths go: the shadow work along the shots shows that it "+
		"shifts a rate by about %.0f%%; lower dynamics.timestep", sim.Timestep, 100*shift.possible)
}
