package report

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/spex/spex/internal/description"
	"github.com/spex/spex/internal/view/page"
)

// TuningInBrief is for the terminal. It has no rows if the run has not tuned itself.
func TuningInBrief(t *description.Tuning) page.Table {
	table := page.Table{Title: "What the run chose"}
	if t == nil {
		return table
	}
	table.Add("tuning iterations", fmt.Sprintf("%d, of %.3g steps in all", len(t.Stages), float64(t.Steps)))
	if t.Variable != "" {
		table.Add("committor", "learned from "+strings.Join(t.Features, ", "))
	}
	for _, choice := range t.Choices {
		if slices.Contains([]string{".steps", ".trials", ".integrator", ".timestep", ".friction"}, path.Ext(choice.Key)) {
			table.Add(choice.Key, choice.Value)
		}
	}
	return table
}

func tuningSection(source description.Source) page.Section {
	t := source.Tuning
	section := page.Section{Title: "Tuning"}
	if t == nil {
		return section
	}
	section.Text = fmt.Sprintf("These were chosen before the first cycle, in %.3g steps. They set the efficiency, and nothing else of them enters a result.", float64(t.Steps))
	if t.Variable != "" {
		section.Formulas = append(section.Formulas, page.Formula{
			Title: "The learned logit of the committor, ln(q/(1 − q))", Text: t.Logit,
			Note: "From " + strings.Join(t.Features, ", ") + ", the most important first. It is rough: `spex committor train` fits a precise one.",
		})
	}
	// Features that spex picked are not in the input's text.
	for _, override := range source.Overrides {
		key, definition, _ := strings.Cut(override, "=")
		if name, isVariable := strings.CutPrefix(key, "variables."); isVariable && slices.Contains(t.Features, name) {
			section.Formulas = append(section.Formulas, page.Formula{Title: key, Text: definition, Note: "a feature"})
		}
	}
	for _, choice := range t.Choices {
		section.Formulas = append(section.Formulas, page.Formula{Title: choice.Key, Text: choice.Value, Note: choice.Reason})
	}
	stages := page.Table{Title: "Stages", Head: []string{"stage", "its variable is of", "steps", "shots", "walkers' steps for a change of state"}}
	for n, stage := range t.Stages {
		perChange := "no change"
		if stage.StateChanges > 0 {
			perChange = fmt.Sprintf("%.2g", float64(stage.WalkerSteps)/float64(stage.StateChanges))
		}
		stages.Add(n+1, strings.Join(stage.Features, ", "), fmt.Sprintf("%.2g", float64(stage.Steps)), stage.Shots, perChange)
	}
	if stages.Rows != nil {
		section.Tables = []page.Table{stages}
	}
	return section
}
