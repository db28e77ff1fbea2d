package gpucheck

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/spex/spex/physics/bias"
	"github.com/spex/spex/physics/dynamics"
	"github.com/spex/spex/physics/formula"
	"github.com/spex/spex/physics/sampling"
)

// forceLimit allows for single precision. It is a fraction of the strongest force.
const forceLimit = 1e-3

// namedInput is a line of an input, with the name of its check.
type namedInput struct{ name, toml string }

var biasKinds = []namedInput{
	{"metadynamics, 1 CV", "variables='d', sigma=0.05, height=3, bias_factor=8"},
	{"metadynamics, 2 periodic CVs", "variables=['phi', 'psi'], sigma=0.3, height=3, bias_factor=8"},
	{"metadynamics, 3 CVs and a wall", "variables=['phi', 'psi', 'd'], sigma=[0.5, 0.5, 0.1], height=3, bias_factor=8, potential='20*max(0, d - 0.3)^2'"},
	{"OPES", "bias='opes', variables=['psi', 'd'], sigma=[0.3, 0.05], barrier=30"},
	{"umbrella windows", "bias='umbrella', variables='psi', centers=[-1, 0.2], spring=20"},
	{"fixed potential", "bias='fixed', potential='5*cos(phi)*exp(-d) + sin(2*psi)'"},
}

// biases compares the forces of each kind of bias on alanine dipeptide with Reference's.
func (c *Checker) biases(ctx context.Context) error {
	var tables []string
	for _, kind := range biasKinds {
		tables = append(tables, "{"+kind.toml+"}")
	}
	const distance = "variables.d={distance=['#2', '#19']}"
	s, err := c.build(ctx, "alanine", distance, "samplers=[]", "walkers=["+strings.Join(tables, ", ")+"]")
	if err != nil {
		return err
	}
	err = c.withEngines(ctx, s, func(e engines) error {
		for i, kind := range biasKinds {
			snapshots, err := snapshotsOf(s.sim.Protocol.Walkers[i], s.sim.Start.Inputs)
			if err == nil {
				err = c.compareForces(kind.name, e, s.Positions, snapshots...)
			}
			if err != nil {
				return err
			}
		}
		return c.compareDynamics("20 biased steps without noise", e, s.Masses, s.sim.Start, s.sim.Protocol.Walkers[len(biasKinds)-1].Bias)
	})
	if err != nil {
		return err
	}
	if s, err = c.build(ctx, "alanine", distance, "molecule.restraint=100*(d - 0.3)^2"); err != nil {
		return err
	}
	return c.withEngines(ctx, s, func(e engines) error { return c.compareForces("restraint", e, s.Positions, nil) })
}

// snapshotsOf are successive biases of one form, so that the later ones reach a context that is running.
func snapshotsOf(walkers sampling.WalkerTable, frame []float64) (snapshots []*bias.Bias, err error) {
	m := walkers.Metadynamics
	if len(walkers.Windows) > 0 {
		return walkers.Windows, nil
	}
	if m == nil {
		return []*bias.Bias{walkers.Bias}, nil
	}
	latest := walkers.Bias
	for i, widths := range []float64{0.8, -1.6, 12} { // the last makes a grid grow
		hill := make([]float64, len(m.Axes)+1)
		m.Locate(&formula.Evaluator{}, frame, hill[:len(m.Axes)])
		for k, axis := range m.Axes {
			hill[k] += widths * axis.Sigma
		}
		hill[len(m.Axes)] = 1 // the weight of a kernel of OPES
		if latest, err = deposit(m, latest, hill, i+1); err != nil {
			return nil, err
		}
		snapshots = append(snapshots, latest)
	}
	return snapshots, nil
}

func deposit(m *bias.Metadynamics, onto *bias.Bias, hill []float64, count int) (*bias.Bias, error) {
	deposition, err := m.Lay(onto, hill, count, true)
	if err != nil {
		return nil, err
	}
	for part := range deposition.Parts() {
		if err := deposition.LayPart(part); err != nil {
			return nil, err
		}
	}
	return deposition.Finish()
}

var variableKinds = []namedInput{
	{"distance of centres", "distance=[{center='2:*'}, {center='5-6:*'}]"},
	{"component", "distance=['2:CA', {center='6:*'}], component='z'"},
	{"angle", "angle=['2:CA', '4:CA', '6:CA']"},
	{"torsion", "torsion=['3:C', '4:N', '4:CA', '4:C']"},
	{"gyration", "gyration='1-7:*'"},
	{"rmsd", "rmsd='2-6:*', reference='helix.pdb'"},
	{"contacts", "contacts='1-7:*', reference='helix.pdb'"},
	{"coordination", "coordination=['ALA:O', 'HOH:O'], radius=0.35, n=18"},
	{"coordination with a cutoff", "coordination='HOH:O', radius=0.3, n=6, m=10, cutoff=0.6"},
}

// variables compares the forces of a bias along each kind of CV, for a peptide in a box of water.
func (c *Checker) variables(ctx context.Context) error {
	overrides := []string{
		"molecule.forcefield=['amber14/protein.ff14SB.xml', 'amber14/tip3p.xml']", "molecule.solvent=explicit", "molecule.box=2.4",
		"molecule.cutoff=0.8", "molecule.pressure=none", "molecule.minimize=30", "dynamics.timestep=0.002",
	}
	for i, kind := range variableKinds {
		overrides = append(overrides, fmt.Sprintf("variables.cv%d={%s}", i, kind.toml))
	}
	s, err := c.build(ctx, "helix", overrides...)
	if err != nil {
		return err
	}
	return c.withEngines(ctx, s, func(e engines) error {
		moved, err := advance(e.gpu, dynamics.Segment{Start: s.sim.Start, Thermal: 1, Noise: 2, Steps: 50})
		for i := 0; i < len(variableKinds) && err == nil; i++ {
			along := bias.Fixed(formula.Input(slices.Index(s.sim.Inputs, fmt.Sprint("cv", i))), 1)
			err = c.compareForces(variableKinds[i].name, e, inOtherImages(s, moved.End.Atoms), along)
		}
		return err
	})
}

// inOtherImages moves the molecules out of the box, as diffusion does.
func inOtherImages(s system, atoms []float32) []float32 {
	atoms = slices.Clone(atoms)
	for atom, molecule := range s.Molecules {
		for axis, x := range s.Box[molecule%3] {
			atoms[3*atom+axis] += float32(float64(molecule%5-2) * x)
		}
	}
	return atoms
}

// prober is an engine of package openmm.
type prober interface {
	ProbeBias(b *bias.Bias, atoms []float32) (energy float64, forces []float64, err error)
}

// compareForces reports the largest deviation of a force over the strongest force, or of the energy if that is worse.
func (c *Checker) compareForces(name string, e engines, atoms []float32, biases ...*bias.Bias) error {
	worst := 0.0
	for _, b := range biases {
		wantEnergy, want, err := e.reference.(prober).ProbeBias(b, atoms)
		if err != nil {
			return fmt.Errorf("%s on Reference: %w", name, err)
		}
		energy, forces, err := e.gpu.(prober).ProbeBias(b, atoms)
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		worst = max(worst, deviation(want, forces), math.Abs(energy-wantEnergy)/max(1, math.Abs(wantEnergy)))
	}
	c.reportDeviation(name, worst, forceLimit)
	return nil
}

// deviation is NaN if any number is, or if all are zero.
func deviation(want, got []float64) float64 {
	if floats.HasNaN(got) {
		return math.NaN()
	}
	return floats.Distance(want, got, math.Inf(1)) / floats.Norm(want, math.Inf(1))
}

// compareDynamics compares the velocities after some steps without noise, which depend on all forces and constraints.
func (c *Checker) compareDynamics(name string, e engines, masses []float64, start dynamics.Configuration, b *bias.Bias) error {
	const limit = 2e-3
	warm, err := advance(e.gpu, dynamics.Segment{Start: start, Thermal: 1, Noise: 2, Steps: 10, Bias: b})
	if err != nil {
		return err
	}
	cold := dynamics.Segment{Start: warm.End, Velocities: warm.Velocities, Heat: -1, Bias: b, Steps: 20}
	want, err := advance(e.reference, cold)
	if err != nil {
		return err
	}
	got, err := advance(e.gpu, cold)
	if err != nil {
		return err
	}
	for i := range got.Velocities {
		if masses[i/3] == 0 {
			got.Velocities[i] = want.Velocities[i] // that of a virtual site is never used, and on a GPU it drifts
		}
	}
	c.reportDeviation(name, deviation(want.Velocities, got.Velocities), limit)
	return nil
}
