package main

import (
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spex/spex/internal/testkit"
)

const (
	bothMoves  = " --set samplers.0.move=wire-fencing --set samplers.0.swaps=infinite"
	fencedWell = "run -q --example retis --set model.kT=0.3 --set dynamics.timestep=0.02 --set exchange.steps=50" + bothMoves
)

func TestKilledFencedRunEndsAsIfUnbroken(t *testing.T) {
	testkit.Slow(t)
	const options = " --set samplers.0.interfaces=auto --set samplers.0.cap=0.2 --set output.every=7 --set output.checkpoint_seconds=0.02"
	newShell(t).killAndResume(fencedWell+options, 3, 300*time.Millisecond)
}

func TestFencingGivesTheSameBitsOnRemoteEngines(t *testing.T) {
	testkit.Long(t)
	molecule := smallAlanine + " --set samplers=[{ensemble='retis',order='psi',interfaces=[1.4,1.8]}]" + bothMoves
	for name, c := range map[string]struct {
		run    string
		cycles int
	}{
		"model":  {fencedWell + " --set samplers.0.interfaces=auto", 50},
		"lanes":  {molecule + " --set molecule.platform=lanes", 10},
		"OpenMM": {molecule + " --set molecule.platform=Reference --set samplers.0.jumps=1", 2},
	} {
		t.Run(name, func(t *testing.T) {
			if name != "model" {
				testkit.Python(t)
			}
			s := newShell(t)
			run := s.start(fmt.Sprint(strings.Replace(c.run, " -q", "", 1), listening, " --out run --cycles ", c.cycles))
			s.awaitLog(run, "waiting for a worker", 1)
			worker := s.join("run")
			s.succeeded(run)
			s.succeeded(worker)
			s.requireAsIfUnbroken("run", c.run, c.cycles)
			assert.Positive(t, s.fields("run/summary.json")["samplers.0.fencing_acceptance.value"])
		})
	}
}

func TestFencedRunServesTheOtherCommands(t *testing.T) {
	testkit.Long(t)
	s := newShell(t)
	assert.Contains(t, s.ok(fencedWell+" --out my-run --cycles 1000 --set output.paths_every=200"), "wire fencing acceptance")
	assert.True(t, strings.Contains(s.read("my-run/report.html"), "wire fencing acceptance"))
	s.ok("committor train -q my-run --layers 8,4 --networks 1 --searches 1 --generations 3 --population 50")
	s.ok(strings.Replace(fencedWell, "run", "sweep", 1) + " --cycles 100 --repeats 2 --vary samplers.0.jumps=1,4 --out sweep")
	rows := s.rows("sweep/sweep.csv")
	assert.Less(t, s.number(rows[0]["fencing_acceptance"]), s.number(rows[1]["fencing_acceptance"]))

	// The manual's snippet is run as it stands. The weights in paths.csv are worked out from the frames.
	manual, err := os.ReadFile("../../docs/theory/interface-sampling.md")
	require.NoError(t, err)
	s.ok("export my-run")
	s.python(string(regexp.MustCompile("(?s)```python\n(.*?)```").FindSubmatch(manual)[1]) + `
import json
summary = json.load(open("my-run/summary.json"))["samplers"][0]
for by_ensemble in (from_trials, from_swaps):
    assert abs(by_ensemble - summary["path_time"]["value"]) < 4 * summary["path_time"]["error"]
assert transitions.path_time.mean() > summary["path_time"]["value"] + 8 * summary["path_time"]["error"]

index = pd.read_csv("my-run/export/paths.csv")
assert set(index.ensemble) == set(range(8))
for row in index.itertuples():
    x = pd.read_csv("my-run/export/" + row.file).x[1:-1]
    m = 1 if row.ensemble < 2 else (x > -1 + 0.1 * row.ensemble).sum() * (2 if row.to == "B" else 1)
    assert abs(row.weight * m - 1) < 1e-6
`)
}
