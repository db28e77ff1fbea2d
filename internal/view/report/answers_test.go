package report

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spex/spex/internal/analysis"
	"github.com/spex/spex/internal/description"
	"github.com/spex/spex/internal/view/page"
	"github.com/spex/spex/physics/dynamics"
	"github.com/spex/spex/physics/sampling"
)

func TestEstimatesInDoubtPointToTheirWarning(t *testing.T) {
	sim := &description.Run{Protocol: &sampling.Protocol{System: sampling.System{States: &dynamics.Regions{Names: []string{"A", "B"}}}}}
	s := &analysis.Summary{
		Rates:    map[string]analysis.Estimate{"A->B": {Value: 2, Error: 0.25}, "B->A": {Value: 3, Error: 0.25}},
		Doubts:   map[string]string{"rates.B->A": "too few <shots>"},
		Warnings: []string{"no doubt", "too few <shots>"},
	}
	tables := Answers(sim, s)
	require.Len(t, tables, 1)
	assert.Equal(t, [][]string{{"A->B", "2.00 ± 0.25"}, {"B->A", "3.00 ± 0.25  IN DOUBT [2]"}}, tables[0].Rows)
	assert.Equal(t, []string{"no doubt", "[2] too few <shots>"}, Warnings(s))

	content, err := page.Page{Sections: []page.Section{{Tables: rateMatrices(sim, s)}}}.HTML()
	require.NoError(t, err)
	assert.Contains(t, string(content), `<td>3.00 ± 0.25 <a class="doubt" href="#warnings">IN DOUBT [2]</a>`)
	assert.Contains(t, string(content), `<td>2.00 ± 0.25`+"<tr>")
}

func TestProfilesAreNotDrawnAcrossGaps(t *testing.T) {
	s := profileLine("", 0, analysis.Curve{{At: 0}, {At: 1}, {At: 3}, {At: 8}})
	assert.Len(t, s.X, 5, "one break, at the wide gap")
}
