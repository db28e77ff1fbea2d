// Package run takes a simulation from its input or its checkpoint to its summary.
package run

import (
	"context"
	"errors"
	"fmt"

	"github.com/spex/spex/internal/analysis"
	"github.com/spex/spex/internal/description"
	"github.com/spex/spex/internal/formats/text"
	"github.com/spex/spex/internal/input"
	"github.com/spex/spex/internal/store"
)

// StoppedError reports a run whose context ended before it did. Its folder has all of its Cycles.
type StoppedError struct {
	Cycles, Planned int
	Cause           error
	// SoFar has the results of those cycles. It is nil if there are none, or if they would take long to work out.
	SoFar *analysis.Summary
	// Reported says that the folder's report has them too.
	Reported bool
}

func (e *StoppedError) Error() string {
	return fmt.Sprintf("stopped after %d of %d cycles: %v", e.Cycles, e.Planned, e.Cause)
}

func (e *StoppedError) Unwrap() error { return e.Cause }

// Start runs a simulation in a new folder, or in memory alone if dir is empty.
func Start(ctx context.Context, sim *input.Simulation, dir string, options Options) (summary *analysis.Summary, err error) {
	if dir != "" {
		if err := store.CheckUnused(dir); err != nil {
			return nil, err
		}
	}
	options.quotesCost = true
	// Mistakes that only building shows should leave no folder behind.
	simulator, err := NewSimulator(ctx, sim, nil, options)
	if stoppedBy(ctx, err) {
		return nil, leaveUnbegun(sim, dir, context.Cause(ctx))
	}
	if err != nil {
		return nil, err
	}
	j := &job{Options: options, sim: simulator.Sim, simulator: simulator, cycles: sim.Cycles, latest: &store.Checkpoint{}}
	j.sim.Until = sim.Until // a pilot stage has read the input anew
	j.target = store.NewTarget(sim.Until, sim.Cycles)
	if dir != "" {
		if j.writer, err = store.Create(dir, &j.sim.Run, Version); err != nil {
			return nil, err
		}
		defer func() { err = errors.Join(err, j.writer.Close()) }()
	}
	return j.run(ctx)
}

// stoppedBy reports whether an error is no more than the context's end.
func stoppedBy(ctx context.Context, err error) bool {
	return ctx.Err() != nil && errors.Is(err, context.Cause(ctx))
}

// leaveUnbegun makes the folder of a run that was stopped while it was prepared, so that it can be resumed.
func leaveUnbegun(sim *input.Simulation, dir string, cause error) error {
	if dir != "" {
		writer, err := store.Create(dir, &sim.Run, Version)
		if err != nil {
			return err
		}
		if err := writer.Close(); err != nil {
			return err
		}
	}
	return &StoppedError{Planned: sim.Cycles, Cause: cause}
}

// Resume goes on with a run.
func Resume(ctx context.Context, folder *Folder, extent Extent, options Options) (_ *analysis.Summary, err error) {
	writer, err := folder.Reopen()
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, writer.Close()) }()
	from, err := writer.Checkpoint()
	if err != nil {
		return nil, err
	}
	cycles, target := extent.resolve(writer.Folder, from.Cycles())
	if cycles < max(from.Cycles(), 1) || cycles > description.MaxCycles {
		return nil, &text.Error{File: writer.Dir, Key: "--cycles", Cause: fmt.Sprintf(
			"this is the length of the whole run, which has %d cycles already; it must be from that to %d", from.Cycles(), description.MaxCycles)}
	}
	options.quotesCost = from.State == nil // else the progress line soon tells
	j := &job{Options: options, sim: folder.Sim, cycles: cycles, target: target, writer: writer, latest: from}
	return j.run(ctx)
}
