package main

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/spex/spex/internal/testkit"
)

func TestTheLogSaysWhereTheDigestWillNotRepeat(t *testing.T) {
	testkit.Slow(t)
	testkit.Python(t)
	const brief = "run --example alanine --cycles 1 --set samplers=[] --set walkers.0.count=1 --set molecule.equilibration=0 --set molecule.platform=CPU"
	for _, threads := range []string{"1", "2"} {
		s := newShell(t)
		p := s.start(brief + " --set molecule.properties={Threads=" + threads + "}")
		s.succeeded(p)
		assert.Equal(t, threads == "2", strings.Contains(p.stderr.String(), "the run will not be bitwise reproducible, since several threads"))
	}
}
