package run

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/spex/spex/internal/input"
	"github.com/spex/spex/internal/progress"
	"github.com/spex/spex/internal/tune"
	"github.com/spex/spex/internal/view/report"
	"github.com/spex/spex/physics/dynamics"
)

// Tune runs the stages of an input that leaves anything to them, on local engines. Their choices
// become overrides of the input, so a run folder has them for good.
func (s *Simulator) Tune(ctx context.Context) error { return s.tune(ctx, nil, nil) }

// tune continues from what earlier tuning iterations saved, and passes to keep what these could save.
func (s *Simulator) tune(ctx context.Context, saved []byte, keep tune.Keeper) (err error) {
	if !s.Sim.Open.Any() {
		s.tuned, err = tune.SavedOutcome(saved)
		return err
	}
	if err := s.runPilot(ctx, tuningPilot(saved, keep)); err != nil {
		return err
	}
	return CheckMemory(s.Sim)
}

func tuningPilot(saved []byte, keep tune.Keeper) pilot {
	run := func(s *Simulator, ctx context.Context, reporter *progress.Reporter) (_ *input.Simulation, err error) { //nolint:revive // as for a method
		tuner := tune.Pilot{Sim: s.Sim, Pool: s.Pool, Beginning: s.beginning(ctx, reporter, "tuning"), Keep: keep}
		tuner.CountingDrive = func(steps *atomic.Int64) func(dynamics.Task) error { return s.countingDrive(ctx, steps) }
		if s.tuned, err = tuner.Run(ctx, saved); err != nil {
			return nil, fmt.Errorf("%s: %w", s.Sim.Source.Name, err)
		}
		s.logChoices()
		sim, err := s.Sim.Tuned(s.tuned.Tuning)
		if err != nil {
			return nil, fmt.Errorf("the run cannot use the settings that tuning chose: %w", err)
		}
		return sim, nil
	}
	return pilot{run: run, usesEngines: true, rereads: true}
}

func (s *Simulator) logChoices() {
	const longest = 60
	tuning := s.tuned.Tuning
	for _, choice := range tuning.Choices {
		if len(choice.Value) <= longest {
			s.Log.Info().Msgf("tuning chose %s = %s", choice.Key, report.ChoiceWithUnit(&s.Sim.Run, choice))
		}
	}
	if tuning.Warning != "" {
		s.Log.Warn().Msg(tuning.Warning)
	}
}

// tune is for a job that has no checkpoint yet. Its folder keeps the stages as it would keep cycles.
func (j *job) tune(ctx context.Context) error {
	if j.writer == nil {
		return j.simulator.Tune(ctx)
	}
	saved, err := j.writer.Stages()
	if err != nil {
		return err
	}
	keeper := &stageKeeper{job: j}
	j.started = time.Now()
	err = j.simulator.tune(ctx, saved, keeper.offer)
	if j.broken.Load() {
		return err
	}
	return errors.Join(err, keeper.save())
}

// stageKeeper saves the stages when a checkpoint is due, and when they end or are stopped.
type stageKeeper struct {
	*job
	// unsaved is nil if the folder is up to date.
	unsaved func() ([]byte, error)
}

func (k *stageKeeper) offer(encode func() ([]byte, error)) error {
	k.unsaved = encode
	if time.Now().Before(k.nextSave) {
		return nil
	}
	return k.save()
}

func (k *stageKeeper) save() error {
	if k.unsaved == nil {
		return nil
	}
	start := time.Now()
	content, err := k.unsaved()
	if err != nil {
		return err
	}
	k.unsaved = nil
	err = k.writer.SaveStages(content)
	k.planSave(time.Since(start))
	return k.noteFailure(err)
}
