package symbolic

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spex/spex/internal/testkit"
	"github.com/spex/spex/physics/formula"
)

var names = []string{"zeta", "Omega", "omega"}

// pasted evaluates a text as an input would.
func pasted(t *testing.T, text string, features [][]float64) []float64 {
	scope := formula.NewScope()
	for i, name := range names {
		require.NoError(t, scope.Bind(name, formula.Input(i)))
	}
	f, err := scope.Number(text)
	require.NoError(t, err, text)
	values := make([]float64, len(features[0]))
	new(formula.Evaluator).Over(formula.NewProgram(f), nil, features, 0, values)
	return values
}

func TestSearchFindsThePapersFormula(t *testing.T) {
	testkit.Slow(t)
	features, target := testkit.PaperCommittor(2500, 1)
	s := PaperSettings()
	s.Runs = 4
	found, err := Search(t.Context(), features, target, s, 1)
	require.NoError(t, err)
	for _, f := range found {
		t.Logf("%2d  %.2g  %s", f.Size(), f.MeanSquare, f.Text(names))
	}
	fresh, want := testkit.PaperCommittor(2500, 2)
	meanSquare := 0.0
	for i, p := range pasted(t, found[len(found)-1].Text(names), fresh) {
		meanSquare += (p - want[i]) * (p - want[i]) / float64(len(want))
	}
	assert.Less(t, meanSquare, 1e-3)
}

func TestSimplifyingAndSpellingKeepTheValues(t *testing.T) {
	features, target := testkit.PaperCommittor(5, 3)
	e := &evolution{evaluator: newEvaluator(features, target), rng: rand.New(rand.NewPCG(1, 1))}
	compared := 0
	for range 500 {
		p := e.grow()
		want := Formula{program: p}.Probabilities(features)
		for _, form := range []program{p, expand(p).program(false), expand(p).program(true)} {
			if math.IsInf(e.meanSquare(p), 0) || !finiteConstants(expand(p).program(false)) {
				continue // it divides by zero
			}
			text := Formula{program: form}.Text(names)
			require.InDeltaSlice(t, want, pasted(t, text, features), 1e-6, "%s as %s", p.spell(names, ofSum), text)
			compared++
		}
	}
	assert.Greater(t, compared, 1200)

	x := program{{operation: feature}}
	assert.Equal(t, "3*zeta - 1", expand(apply(subtract, apply(add, x, apply(multiply, x, number(2))), apply(divide, x, x))).program(false).spell(names, ofSum))
}
