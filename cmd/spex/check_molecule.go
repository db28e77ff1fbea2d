package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/spex/spex/internal/formats/structure"
	"github.com/spex/spex/internal/input"
	"github.com/spex/spex/internal/run"
	"github.com/spex/spex/physics/dynamics"
	"github.com/spex/spex/physics/formula"
	"github.com/spex/spex/physics/molecule"
	"github.com/spex/spex/physics/openmm"
)

// describeMolecule builds the system without minimising or equilibrating it, if there is an OpenMM to do so.
func describeMolecule(ctx context.Context, t *table, sim *input.Simulation, built *draft, chosen string, stderr io.Writer) (*input.Simulation, error) {
	recipe := sim.Molecule.Recipe
	t.rowf("dynamics", "Langevin (VVVR), %g K, friction %g/ps", sim.Molecule.Temperature, sim.Molecule.Friction)
	python, missing := openmm.FindPython(ctx, chosen)
	if missing != nil {
		t.row("platform", sim.Molecule.Platform)
		t.rowf("molecule", "the system is NOT CHECKED: %v", missing)
		return sim, nil
	}
	options := run.Options{Log: newDisplay(stderr, true).log}
	options.WarnOfCode(recipe.UserCode())
	system, err := recipe.Draft().Build(ctx, python)
	if err != nil {
		return nil, sim.Mistake(err)
	}
	sim, bound, err := sim.Bind(system)
	if err != nil {
		return nil, err
	}
	choice, err := run.Choose(sim, bound)
	if err != nil {
		return nil, err
	}
	*built = draft{molecule: bound, python: python}
	t.row("platform", choice)
	if sim.Molecule.Platform == input.AutoPlatform {
		sim = sim.OnPlatform(choice.Platform)
	}
	t.rowf("molecule", "%d atoms, built by OpenMM %s", len(system.Masses), system.Version)
	if recipe.Calculator != nil {
		t.row("elements", formulaOf(system))
	}
	describeSystem(t, system)
	groups, err := sim.GroupSizes(system)
	if err != nil {
		return nil, err
	}
	title := "atoms"
	for _, sizes := range groups {
		t.row(title, sizes)
		title = ""
	}
	describeStart(t, sim)
	t.rowf("memory", "at most %.0f MB for a path", float64(sim.FrameBytes(system)*(sim.Protocol.MaxInterior+2))/1e6)
	for _, warning := range sim.Warnings {
		t.row("WARNING", warning)
	}
	if warning := run.TimestepWarning(bound); warning != "" {
		t.row("WARNING", warning)
	}
	return sim, nil
}

// formulaOf shows what a calculator is told that the atoms are, as in "H3 N1".
func formulaOf(system *molecule.System) string {
	counts := map[string]int{}
	for _, atom := range system.Atoms {
		counts[atom.Element]++
	}
	var parts []string
	for _, element := range slices.Sorted(maps.Keys(counts)) {
		parts = append(parts, fmt.Sprint(element, counts[element]))
	}
	return strings.Join(parts, " ")
}

func describeSystem(t *table, system *molecule.System) {
	facts := system.Facts
	if system.Box == nil {
		t.rowf("box", "none: %s", map[string]string{"vacuum": "in vacuum", "implicit": "in implicit solvent"}[facts.Solvent])
	} else {
		t.row("box", structure.CellOf(system.Box))
		t.rowf("density", "%.3f g/ml; %s", system.Density(), describeBoxEquilibration(facts))
	}
	if facts.Waters > 0 {
		t.rowf("waters", "%d, %s", facts.Waters, cmp.Or(facts.Model, "of a model that spex has no name for"))
	}
	var added []string
	for _, kind := range slices.Sorted(maps.Keys(facts.Added)) {
		added = append(added, fmt.Sprintf("%d %s", facts.Added[kind], kind))
	}
	t.row("added", list(added))
	if facts.Mended > 0 {
		t.rowf("made whole", "%d of the molecules, which were split across the periodic boundary", facts.Mended)
	}
	if facts.Charge != nil {
		t.rowf("net charge", "%g e", math.Round(*facts.Charge*1000)/1000+0) // adding 0 drops the sign of −0
	}
	t.rowf("energy", "%.2f kJ/mol before minimising", facts.Energy)
}

func describeBoxEquilibration(facts molecule.Facts) string {
	if facts.Pressure == nil {
		return "the box stays fixed"
	}
	return fmt.Sprintf("before the run, the box is equilibrated at %g bar", *facts.Pressure)
}

func describeStart(t *table, sim *input.Simulation) {
	var values []string
	for i, name := range sim.Inputs {
		values = append(values, fmt.Sprintf("%s %.3f", name, sim.Start.Inputs[i]))
	}
	t.row("at the start", list(values))
	states := sim.Protocol.States
	if len(states.Names) == 0 {
		return
	}
	state, err := states.Locate(&formula.Evaluator{PureGo: true}, sim.Start.Inputs)
	switch {
	case err != nil:
		t.row("", err)
	case state == dynamics.Nowhere:
		t.row("", "which is in no state")
	default:
		t.rowf("", "which is in state %s", states.Names[state])
	}
}
