package gpucheck

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/spex/spex/internal/run"
	"github.com/spex/spex/physics/bias"
	"github.com/spex/spex/physics/dynamics"
	"github.com/spex/spex/physics/molecule"
)

// water runs an ion pair in TIP4P-Ew, whose virtual sites must follow their atoms within each step. The
// run is long enough for OpenMM to wrap and reorder the molecules several times.
func (c *Checker) water(ctx context.Context) error {
	const warming, samples, steps = 4, 12, 70 // at this friction, kinetic energies so many steps apart are independent
	s, err := c.build(ctx, "nacl", "molecule.forcefield=['amber14/tip4pew.xml']", "molecule.minimize=100", "molecule.settling=0.2",
		"dynamics.timestep=0.002", "dynamics.friction=20")
	if err != nil {
		return err
	}
	freedom := float64(6*s.Facts.Waters + 3*2)
	return c.withEngines(ctx, s, func(e engines) (err error) {
		last := dynamics.Result{End: s.sim.Start}
		var temperatures []float64
		for i := range warming + samples {
			last, err = advance(e.gpu, dynamics.Segment{Start: last.End, Velocities: last.Velocities, Thermal: 1, Noise: dynamics.Key(i), Steps: steps})
			if err != nil {
				return err
			}
			temperatures = append(temperatures, 2*kineticEnergy(s.Masses, last.Velocities)/freedom/molecule.Boltzmann)
		}
		want := s.sim.Molecule.Temperature
		c.reportEstimate(fmt.Sprintf("TIP4P-Ew, temperature over %d steps", samples*steps), "%.1f ± %.1f K",
			stat.Mean(temperatures[warming:], nil), want*math.Sqrt(2/freedom/samples), want, 0)
		return c.compareDynamics("TIP4P-Ew, 20 steps without noise", e, s.Masses, last.End, nil)
	})
}

func kineticEnergy(masses, velocities []float64) (energy float64) {
	for i, v := range velocities {
		energy += masses[i/3] * v * v / 2
	}
	return energy
}

// paths compares alanine's mean transition path time with that from unbiased dynamics.
func (c *Checker) paths(ctx context.Context) error {
	const reference, referenceError = 0.922, 0.007 // ps
	sim, err := c.load("alanine", "walkers.0.count=4", "samplers.0.count=4", fmt.Sprint("cycles=", c.Cycles))
	if err != nil {
		return err
	}
	summary, err := run.Start(ctx, sim, "", c.Options)
	if err != nil {
		return err
	}
	got := summary.Samplers[0].PathTime
	c.reportEstimate(fmt.Sprintf("alanine's path time, %d cycles", c.Cycles), "%.3f ± %.3f ps", got.Value, got.Error, reference, referenceError)
	return nil
}

// cost times a step and the start of a segment, in vacuum and in water.
func (c *Checker) cost(ctx context.Context) error {
	for _, example := range [][]string{{"alanine"}, {"nacl", "molecule.pressure=none", "molecule.minimize=100", "dynamics.timestep=0.002"}} {
		s, err := c.build(ctx, example[0], example[1:]...)
		if err != nil {
			return err
		}
		hills, err := snapshotsOf(s.sim.Protocol.Walkers[0], s.sim.Start.Inputs)
		if err != nil {
			return err
		}
		err = c.withEngines(ctx, s, func(e engines) error {
			name := fmt.Sprintf("%s, %d atoms, ", example[0], len(s.Masses))
			if err := c.timeStart(name+"no bias", e.gpu, s.sim.Start, nil); err != nil {
				return err
			}
			return c.timeStart(name+"metadynamics", e.gpu, s.sim.Start, hills[0])
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// timeStart takes for the start all that a segment of one step costs beyond that step.
func (c *Checker) timeStart(name string, engine dynamics.Engine, start dynamics.Configuration, b *bias.Bias) error {
	const (
		more    = 40
		longest = 100.0 // ms; building a context again, which a start must not do, takes longer
	)
	one, err := quickest(engine, dynamics.Segment{Start: start, Bias: b, Steps: 1})
	if err != nil {
		return err
	}
	many, err := quickest(engine, dynamics.Segment{Start: start, Bias: b, Steps: 1 + more})
	if err != nil {
		return err
	}
	step := (many - one) / more
	begin := max(one-step, 0)
	c.report(name, fmt.Sprintf("step %.3g ms, start %.2g ms", step, begin), fmt.Sprintf("start under %g ms", longest), begin < longest)
	return nil
}

// quickest is the least time of several tries, in ms. The first of them may build the context.
func quickest(engine dynamics.Engine, segment dynamics.Segment) (float64, error) {
	var times []float64
	for first := time.Now(); len(times) < 5 || time.Since(first) < 500*time.Millisecond; {
		began := time.Now()
		if _, err := advance(engine, segment); err != nil {
			return 0, err
		}
		times = append(times, 1000*time.Since(began).Seconds())
	}
	return slices.Min(times), nil
}
