package main

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/spex/spex/internal/testkit"
)

func TestWallsLastThroughCheckpointsAndReachRemoteWorkers(t *testing.T) {
	testkit.Slow(t)
	const line = "run --example umbrella --set walkers.0.potential=max(0,y)^2 --set walkers.1.potential=3*max(0,x-1)^2 --set output.every=3"
	s := newShell(t)
	run := s.start(line + listening + " --out run --cycles 20")
	worker := s.join("run")
	s.succeeded(run)
	s.succeeded(worker)
	s.ok("resume run --cycles 40")
	s.requireAsIfUnbroken("run", line, 40)
	assert.Contains(t, s.ok("check --example umbrella --set walkers.1.potential=x^2"), "with a wall")
}

// The restraint holds a methyl group eclipsed, which by itself it would leave within 0.1 ps.
func TestARestraintHoldsWalkersAndPathsAlike(t *testing.T) {
	testkit.Slow(t)
	testkit.Python(t)
	s := newShell(t)
	s.ok(smallAlanine+" --out run --cycles 4 --set exchange.enabled=false",
		"--set", "variables.chi={torsion=['2:N', '2:CA', '2:CB', '2:HB1']}", "--set", "molecule.restraint=300*(1 - cos(chi))")
	s.ok("export run")
	s.python(`import glob, numpy as np, pandas as pd
walkers = np.loadtxt("run/export/COLVAR")[:, 3]
paths = pd.concat(map(pd.read_csv, glob.glob("run/export/paths/*.csv")))["chi"]
assert len(walkers) == 8 and len(paths) > 20
assert max(abs(walkers)) < 0.5 and max(abs(paths)) < 0.5, (walkers, paths)`)
}
