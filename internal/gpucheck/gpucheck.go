// Package gpucheck checks that a GPU platform of OpenMM gives spex the right forces and dynamics. It needs
// nothing but the examples that are built into the binary.
package gpucheck

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/spex/spex/examples"
	"github.com/spex/spex/internal/input"
	"github.com/spex/spex/internal/run"
	"github.com/spex/spex/physics/dynamics"
	"github.com/spex/spex/physics/openmm"
)

// Parts are the groups of checks, the quickest first.
var Parts = []string{"biases", "cost", "water", "variables", "paths"}

// Result is the outcome of one check.
type Result struct {
	Part, Name, Measured, Required string
	Passed                         bool
}

// Checker runs checks on one platform.
type Checker struct {
	// Options name the Python.
	Options  run.Options
	Platform string
	// Overrides are added to each input, as for the platform's properties.
	Overrides []string
	// Cycles is the length of the run that samples alanine's paths.
	Cycles int
	Report func(Result)

	part string
}

// Probe builds a small system on the platform, and returns OpenMM's version.
func (c *Checker) Probe(ctx context.Context) (string, error) {
	s, err := c.build(ctx, "alanine", "molecule.minimize=0")
	if err != nil {
		return "", err
	}
	return s.Version, nil
}

// Run reports an error within a part as a failed check, and goes on with the next part.
func (c *Checker) Run(ctx context.Context, parts []string) error {
	checks := map[string]func(context.Context) error{
		"biases": c.biases, "cost": c.cost, "water": c.water, "variables": c.variables, "paths": c.paths,
	}
	for _, c.part = range Parts {
		if !slices.Contains(parts, c.part) {
			continue
		}
		err := checks[c.part](ctx)
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		if err != nil {
			c.report("the rest of this part", err.Error(), "no error", false)
		}
	}
	return nil
}

func (c *Checker) report(name, measured, required string, passed bool) {
	c.Report(Result{Part: c.part, Name: name, Measured: measured, Required: required, Passed: passed})
}

// reportDeviation fails for NaN too.
func (c *Checker) reportDeviation(name string, deviation, limit float64) {
	c.report(name, fmt.Sprintf("off by %.1e", deviation), fmt.Sprintf("under %.0e", limit), deviation < limit)
}

// reportEstimate allows four standard errors, and does not take one that is too rough to tell.
func (c *Checker) reportEstimate(name, format string, value, deviation, want, wantDeviation float64) {
	const errorsAllowed, roughest = 4, 0.15
	margin := errorsAllowed * math.Hypot(deviation, wantDeviation)
	measured, required := fmt.Sprintf(format, value, deviation), fmt.Sprintf(format, want, margin)
	precise := deviation < roughest*want
	if !precise {
		required = fmt.Sprintf("an error under %.0f%%", 100*roughest)
	}
	c.report(name, measured, required, precise && math.Abs(value-want) < margin)
}

func (c *Checker) load(example string, overrides ...string) (*input.Simulation, error) {
	source, err := input.FromExample(examples.Files, example)
	if err != nil {
		return nil, err
	}
	source.Overrides = slices.Concat([]string{"molecule.platform=" + c.Platform}, overrides, c.Overrides)
	return input.Load(source)
}

// system is an example, built on the platform that is checked.
type system struct {
	*openmm.Molecule
	sim *input.Simulation
}

func (c *Checker) build(ctx context.Context, example string, overrides ...string) (system, error) {
	sim, err := c.load(example, overrides...)
	if err != nil {
		return system{}, err
	}
	built, err := sim.Molecule.Recipe.Build(ctx, c.Options.Python)
	if err != nil {
		return system{}, err
	}
	sim, described, err := sim.Bind(built)
	if err != nil {
		return system{}, err
	}
	return system{described.OpenMM(), sim}, nil
}

// engines are one on the platform that is checked, and one on Reference. Each starts when it is first used.
type engines struct{ gpu, reference dynamics.Engine }

func (c *Checker) withEngines(ctx context.Context, s system, use func(engines) error) error {
	warn := func(trouble string) { c.report("the OpenMM process", trouble, "no trouble", false) }
	onReference := *s.Molecule
	onReference.Platform = openmm.Platform{Name: "Reference"}
	e := engines{s.NewEngine(c.Options.Python, 0, warn), onReference.NewEngine(c.Options.Python, 0, warn)}
	closeBoth := func() error { return errors.Join(e.gpu.Close(), e.reference.Close()) }
	defer context.AfterFunc(ctx, func() { _ = closeBoth() })()
	err := use(e)
	return errors.Join(err, closeBoth())
}

func advance(engine dynamics.Engine, segment dynamics.Segment) (dynamics.Result, error) {
	engine.Start(&segment)
	_, err := engine.Advance()
	return segment.Result, errors.Join(err, segment.Result.Err)
}
