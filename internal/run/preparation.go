package run

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"time"

	"github.com/spex/spex/internal/formats/text"
	"github.com/spex/spex/internal/input"
	"github.com/spex/spex/internal/restart"
	"github.com/spex/spex/internal/store"
	"github.com/spex/spex/physics/dynamics"
)

// PreparationSteps are those that the simulator has taken outside cycles: in pilots, and in the
// search for initial paths.
func (s *Simulator) PreparationSteps() int64 { return s.preparationSteps.Load() }

func (s *Simulator) countingDrive(ctx context.Context, steps *atomic.Int64) func(dynamics.Task) error {
	pool := s.Pool
	return func(task dynamics.Task) error {
		taken, err := restart.Count(func(task dynamics.Task) error { return pool.Drive(ctx, task) }, task)
		steps.Add(int64(taken))
		return err
	}
}

// keepSaving writes the records as often as a run writes checkpoints. The function that it returns ends that,
// after a last save if one is asked for. It returns the first failure, and does nothing when called again.
func keepSaving(records *restart.Records, interval time.Duration, write func([]byte) error) (end func(last bool) error) {
	save := func() error {
		content, err := records.Encode()
		if content == nil || err != nil {
			return err
		}
		return write(content)
	}
	ending, ended := make(chan struct{}), make(chan error, 1)
	go func() {
		began := time.Now()
		for took := time.Duration(0); ; {
			select {
			case <-ending:
				ended <- nil
				return
			case <-time.After(max(min(interval, time.Second+time.Since(began)/10), 4*took)):
			}
			start := time.Now()
			if err := save(); err != nil {
				ended <- err
				return
			}
			took = time.Since(start)
		}
	}()
	var once sync.Once
	return func(last bool) (err error) {
		once.Do(func() {
			close(ending)
			if err = <-ended; err == nil && last {
				err = save()
			}
		})
		return err
	}
}

// prepareNew makes a new run's simulator and its folder. The folder appears as soon as there is work to keep, and
// goes again if the input turns out to be at fault. After a stop it can be resumed.
func prepareNew(ctx context.Context, sim *input.Simulation, dir string, options Options) (_ *Simulator, writer *store.Writer, _ error) {
	const worthKeeping = time.Minute
	_, missing := os.Stat(dir)
	create := func() (err error) {
		if writer == nil {
			writer, err = store.Create(dir, &sim.Run, Version)
		}
		return err
	}
	end := keepSaving(options.records, sim.Output.Checkpoint, func(content []byte) error {
		if err := create(); err != nil {
			return err
		}
		return writer.SavePreparation(content)
	})
	began := time.Now()
	simulator, err := NewSimulator(ctx, sim, nil, options)
	stopped := stoppedBy(ctx, err)
	if failure := end(stopped); failure != nil {
		return nil, writer, failure
	}
	atFault := errors.As(err, new(*text.Error)) || errors.Is(err, dynamics.ErrBlowUp)
	switch {
	case err == nil:
		failure := create()
		return simulator, writer, failure
	case stopped:
		if failure := create(); failure != nil {
			return nil, nil, failure
		}
		return nil, writer, &StoppedError{Planned: sim.Cycles, Cause: context.Cause(ctx)}
	case writer != nil && (atFault || time.Since(began) < worthKeeping):
		return nil, nil, errors.Join(err, writer.Close(), removeRun(dir, missing != nil))
	}
	return nil, writer, err
}

// removeRun empties a folder that prepareNew has filled, and removes it too if prepareNew made it.
func removeRun(dir string, made bool) error {
	if made {
		return os.RemoveAll(dir)
	}
	entries, err := os.ReadDir(dir)
	for _, entry := range entries {
		err = errors.Join(err, os.RemoveAll(filepath.Join(dir, entry.Name())))
	}
	return err
}

// keepPreparation saves the records of a job that has a folder and no checkpoint yet.
func (j *job) keepPreparation() {
	if j.records != nil {
		j.endSaving = keepSaving(j.records, j.sim.Output.Checkpoint, j.writer.SavePreparation)
	}
}

// endPreparation makes a last save, unless the run has a checkpoint by now.
func (j *job) endPreparation() error {
	if j.endSaving == nil {
		return nil
	}
	return j.noteFailure(j.endSaving(true))
}
