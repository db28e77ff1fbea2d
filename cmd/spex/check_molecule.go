package main

import (
	"context"
	"fmt"

	"github.com/spex/spex/internal/input"
	"github.com/spex/spex/physics/openmm"
)

// describeMolecule builds the system without minimising it, if there is an OpenMM to do so.
func describeMolecule(ctx context.Context, t *table, sim *input.Simulation, chosen string) (*input.Simulation, error) {
	recipe := sim.Molecule.Recipe
	t.rowf("dynamics", "VVVR on %s, %g K, friction %g/ps", recipe.Platform.Name, sim.Molecule.Temperature, sim.Molecule.Friction)
	python, missing := openmm.FindPython(ctx, chosen)
	if missing != nil {
		t.rowf("molecule", "%d atoms in the structure; the force field is NOT CHECKED: %v", recipe.Atoms, missing)
		return sim, nil
	}
	recipe.Minimize = 0
	system, err := recipe.Build(ctx, python)
	if err != nil {
		return nil, sim.Mistake(err)
	}
	if sim, _, err = sim.Bind(system); err != nil {
		return nil, err
	}
	t.rowf("molecule", "%d atoms, built by OpenMM %s", len(system.Masses), system.Version)
	var values []string
	for i, name := range sim.Inputs {
		values = append(values, fmt.Sprintf("%s %.3f", name, sim.Start.Inputs[i]))
	}
	t.row("at the start", list(values))
	t.rowf("memory", "at most %.0f MB for a path", float64(sim.FrameBytes(system)*(sim.Protocol.MaxInterior+2))/1e6)
	return sim, nil
}
