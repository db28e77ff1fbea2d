package main

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"github.com/spex/spex/internal/analysis"
	"github.com/spex/spex/internal/input"
	"github.com/spex/spex/internal/run"
	"github.com/spex/spex/internal/view/report"
)

// simulate conducts a run or a resume, and prints how it ended.
func (f *runFlags) simulate(c *cobra.Command, sim *input.Simulation, dir string, job func(context.Context, run.Options) (*analysis.Summary, error)) error {
	var s *analysis.Summary
	start, t := time.Now(), &table{}
	err := f.conduct(c, func(ctx context.Context, options run.Options) (err error) {
		s, err = job(ctx, options)
		return err
	})
	if stopped := new(run.StoppedError); errors.As(err, &stopped) {
		t.heading("Stopped after %d of %d cycles: %v.", stopped.Cycles, stopped.Planned, stopped.Cause)
		if t.row("to go on", "spex resume "+dir); stopped.Cycles > 0 {
			t.row("to end here, with results", fmt.Sprintf("spex resume %s --cycles %d", dir, stopped.Cycles))
		}
		return t.print(c.OutOrStdout())
	}
	if err != nil {
		return err
	}
	t.heading("%d cycles, %.3g steps, %s. Errors are one standard error.", s.Cycles, float64(s.Steps), time.Since(start).Round(100*time.Millisecond))
	t.add(report.Answers(&sim.Run, s)...)
	t.warn(s.Warnings)
	t.heading("All results are in %s and %s", filepath.Join(dir, "summary.json"), filepath.Join(dir, report.File))
	return t.print(c.OutOrStdout())
}
