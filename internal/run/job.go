package run

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/spex/spex/actors"
	"github.com/spex/spex/internal/analysis"
	"github.com/spex/spex/internal/input"
	"github.com/spex/spex/internal/record"
	"github.com/spex/spex/internal/remote"
	"github.com/spex/spex/internal/store"
	"github.com/spex/spex/internal/view/report"
	"github.com/spex/spex/physics/sampling"
)

// job is one process's part of a run.
type job struct {
	Options
	sim       *input.Simulation
	cycles    int
	writer    *store.Writer // nil without a folder
	simulator *Simulator    // once it is needed

	tally                           *analysis.Tally
	chain                           store.Chain
	started, nextSave, nextProgress time.Time
	// broken is set once a write has failed: no checkpoint may vouch for the files then.
	broken bool
}

func (j *job) run(ctx context.Context, from *store.Checkpoint) (*analysis.Summary, error) {
	j.tally, j.chain = analysis.NewTally(&j.sim.Run, j.cycles, j.PureGo), from.Chain
	if j.writer != nil {
		j.tally.KeepSurvey()
	}
	state, err := from.State, j.catchUp(ctx, from)
	if err == nil && from.Cycles() < j.cycles {
		state, err = j.simulate(ctx, state)
	}
	if cause := context.Cause(ctx); cause != nil && errors.Is(err, cause) && !j.broken {
		return nil, &StoppedError{Cycles: (&store.Checkpoint{State: state}).Cycles(), Planned: j.cycles, Cause: cause}
	}
	if err != nil {
		return nil, j.sim.Mistake(err)
	}
	summary := j.tally.Summary(store.Digest(state, j.chain))
	if j.writer == nil {
		return summary, nil
	}
	content, err := summary.JSON()
	if err != nil {
		return nil, err
	}
	if err := j.writer.SaveSummary(content); err != nil {
		return nil, j.noteFailure(err)
	}
	if j.BeforeReport != nil {
		j.BeforeReport()
	}
	page := report.Run{Folder: j.writer.Folder, Sim: &j.sim.Run, UpTo: j.writer.Saved(state, j.chain), Summary: summary, Survey: j.tally.Survey()}
	return summary, j.noteFailure(page.Write())
}

// catchUp checks and tallies what the folder holds already.
func (j *job) catchUp(ctx context.Context, from *store.Checkpoint) error {
	if j.writer == nil {
		return nil
	}
	if j.writer.Unguarded {
		j.Log.Warn().Msg("this file system has no locks; take care that no second spex writes to the run")
	}
	err := j.writer.Records(from, func(r *record.Record) error {
		j.tally.Add(r)
		return context.Cause(ctx)
	})
	if err != nil {
		return err
	}
	if err := j.writer.Paths(from, func(store.KeptPath) error { return context.Cause(ctx) }); err != nil {
		return err
	}
	return j.noteFailure(j.writer.Continue(from, j.cycles))
}

// simulate returns the last complete state, having saved it.
func (j *job) simulate(ctx context.Context, state *sampling.State) (_ *sampling.State, err error) {
	if j.simulator == nil {
		if j.simulator, err = Reopen(ctx, &Folder{j.writer.Folder, j.sim}, j.Options); err != nil {
			return state, err
		}
	}
	var listener *remote.Listener
	if j.writer != nil {
		if listener, err = j.OpenListener(j.writer.Dir); err != nil {
			return state, j.noteFailure(err)
		}
	}
	if listener != nil {
		defer func() { err = errors.Join(err, listener.Close()) }()
	}
	if err := j.simulator.Open(ctx, listener); err != nil {
		return state, err
	}
	defer func() { err = errors.Join(err, j.simulator.Close()) }()
	if state == nil {
		if state, err = j.begin(ctx); err != nil {
			return nil, err
		}
	}
	j.started = time.Now()
	j.planSave(0)
	j.report(state)
	states, err := j.simulator.Pool.Run(ctx, actors.Run{Protocol: j.simulator.Sim.Protocol, Layout: j.sim.Layout, From: state, Cycles: j.cycles, Sink: j.take})
	if !j.broken {
		err = errors.Join(err, j.save(states[0]))
	}
	return states[0], err
}

// begin makes the state before the first cycle, and saves it.
func (j *job) begin(ctx context.Context) (*sampling.State, error) {
	if system := j.simulator.System(); system != nil && j.writer != nil {
		if err := j.writer.SaveSystem(system); err != nil {
			return nil, j.noteFailure(err)
		}
	}
	state, err := j.simulator.Begin(ctx, j.simulator.Sim.Protocol)
	if err != nil {
		return nil, err
	}
	return state, j.save(state)
}

// take is the recorder's sink.
func (j *job) take(r *record.Record, after *sampling.State) error {
	if j.writer != nil {
		if err := j.writer.Append(r, after); err != nil {
			return j.noteFailure(err)
		}
	}
	j.tally.Add(r)
	j.chain.Add(r)
	now := time.Now()
	if now.After(j.nextProgress) || after.Cycles == j.cycles {
		j.report(after)
	}
	if now.After(j.nextSave) && after.Cycles < j.cycles {
		return j.save(after)
	}
	return nil
}

func (j *job) report(state *sampling.State) {
	if j.nextProgress = time.Now().Add(100 * time.Millisecond); j.Progress != nil {
		j.Progress(state.Cycles, j.cycles)
	}
}

func (j *job) save(state *sampling.State) error {
	start := time.Now()
	var err error
	if j.writer != nil {
		err = j.writer.Save(state, j.chain)
		j.writer.SaveUsage(j.simulator.Pool.Usage())
	}
	j.planSave(time.Since(start))
	return j.noteFailure(err)
}

// planSave has early checkpoints come sooner, so that a young run can be looked at. However
// large the state or slow the disk, most of the time goes to the run.
func (j *job) planSave(lastTook time.Duration) {
	j.nextSave = time.Now().Add(max(min(j.sim.Output.Checkpoint, time.Second+2*min(time.Since(j.started), j.sim.Output.Checkpoint)), 4*lastTook))
}

func (j *job) noteFailure(err error) error {
	if err == nil {
		return nil
	}
	j.broken = true
	return fmt.Errorf("%w. The run is safe up to its last checkpoint: once it can be written again, go on with `spex resume %s`", err, j.writer.Dir)
}
