package main

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spex/spex/internal/testkit"
)

func TestCommittorPoolsTheTriedShotsOfAimedRuns(t *testing.T) {
	testkit.Slow(t)
	s := newShell(t)
	const run = "run -q --example tilted-ring --set exchange.trials=0 --set exchange.aim=exp(-4*x^2) --cycles 200 --out "
	tried := func(dir string) (shots int) {
		s.ok("export -q --only trials " + dir)
		for _, r := range s.rows(dir + "/export/trials.csv") {
			if r["move"] == "exchange" {
				shots++
			}
		}
		return shots
	}
	s.ok(run + "first")
	s.ok(run + "second --seed 2")
	shots := tried("first") + tried("second")
	require.Greater(t, shots, 300)

	// There are far more attempts than --max-points, and still no shot is to be lost.
	const train = "committor train -q --networks 1 --layers 4 --epochs 1 --searches 0 first "
	assert.Contains(t, s.ok(train+fmt.Sprint("second --max-points ", shots)), fmt.Sprintf("fitted to %d points", shots))
	assert.Contains(t, s.ok(train+"second --max-points 150"), "fitted to 150 points")

	s.fails(2, "first: seed: this run has the same shots as first", train+"first")
	s.ok(run + "wide --set states.A=x<-1")
	assert.Contains(t, s.ok(train+"wide"), "wide defines the states otherwise than first")
	s.ok(run + "other --set dynamics.friction=3")
	s.fails(2, "other: dynamics.friction: this is not as in first", train+"other")
}
