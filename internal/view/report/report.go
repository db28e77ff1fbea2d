// Package report shows a run as a page.
package report

import (
	"fmt"
	"path/filepath"

	"github.com/spex/spex/internal/analysis"
	"github.com/spex/spex/internal/description"
	"github.com/spex/spex/internal/record"
	"github.com/spex/spex/internal/store"
	"github.com/spex/spex/internal/view/chart"
	"github.com/spex/spex/internal/view/page"
	"github.com/spex/spex/physics/formula"
)

// File is the name of a report in its folder.
const File = "report.html"

// Run is all that a report shows.
type Run struct {
	Folder  *store.Folder
	Sim     *description.Run
	UpTo    *store.Checkpoint
	Summary *analysis.Summary
	Survey  *analysis.Survey
}

// Read goes through a folder up to its last checkpoint, as sim describes it. Visit may be nil.
func Read(folder *store.Folder, sim *description.Run, visit func(*record.Record)) (*Run, error) {
	upTo, err := folder.Recorded()
	if err != nil {
		return nil, err
	}
	tally := analysis.NewTally(sim, upTo.Cycles(), false)
	tally.KeepSurvey()
	err = folder.Records(upTo, func(r *record.Record) error {
		if tally.Add(r); visit != nil {
			visit(r)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return &Run{folder, sim, upTo, tally.Summary(""), tally.Survey()}, nil
}

// Write puts the page into the run's folder.
func (r *Run) Write() error {
	paths, err := r.readPaths()
	if err != nil {
		return err
	}
	s := r.Summary
	lead := fmt.Sprintf("%d cycles and %.3g steps of %s.", s.Cycles, float64(s.Steps), r.Sim.Source.Name)
	if planned := r.Folder.Cycles(); s.Cycles < planned {
		lead += fmt.Sprintf(" The run is not finished: it is to have %d cycles.", planned)
	}
	name, _ := filepath.Abs(r.Folder.Dir)
	content, err := page.Page{
		Title: "spex run: " + filepath.Base(name),
		Lead:  lead + fmt.Sprintf(" The first %.3g%% are left out of averages. Errors are one standard error.", 100*r.Sim.Discard),
		Sections: []page.Section{
			{Title: "Answers", Tables: Answers(r.Sim, s)},
			{Title: "Warnings", Warnings: s.Warnings},
			{Title: "Free energy", Charts: r.freeEnergyCharts()},
			{Title: "Paths", Charts: r.pathCharts(paths)},
			{Title: "Rates", Tables: rateMatrices(r.Sim, s), Charts: r.crossingCharts()},
			{Title: "Sampling", Charts: r.samplingCharts()},
		},
	}.HTML()
	if err != nil {
		return err
	}
	return store.Replace(filepath.Join(r.Folder.Dir, File), content)
}

// Values are those of a formula on each frame.
func Values(f *formula.Formula, frames [][]float64) []float64 {
	values := make([]float64, len(frames[0]))
	new(formula.Evaluator).Over(formula.NewProgram(f), nil, frames, 0, values)
	return values
}

func line(name string, style chart.Style, curve analysis.Curve) chart.Series {
	s := chart.Series{Name: name, Style: style}
	for _, p := range curve {
		if style == chart.Thin {
			s.Add(p.At, p.Value)
		} else {
			s.AddEstimate(p.At, p.Value, p.Error)
		}
	}
	return s
}
