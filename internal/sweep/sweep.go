package sweep

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"syscall"
	"time"

	"github.com/rs/zerolog"
	"golang.org/x/sync/errgroup"

	"github.com/spex/spex/actors"
	"github.com/spex/spex/internal/input"
	"github.com/spex/spex/internal/record"
	"github.com/spex/spex/internal/remote"
	"github.com/spex/spex/internal/run"
	"github.com/spex/spex/physics/sampling"
)

// Outcome is a sweep as far as it has come.
type Outcome struct {
	*Grid
	// Done counts the finished repeats of all settings, and Results has their estimates for each.
	Done    int
	Results []*Results
	// Stop is why it ended early, or nil.
	Stop error

	repeats [][]*repeat
}

type sweeper struct {
	*Grid
	options  run.Options
	journal  *journal
	listener *remote.Listener
	// Cycles of all repeats.
	done, total  int
	nextProgress time.Time
}

// Run does the repeats that the folder lacks, and writes its tables and its report. Repeat n of a
// setting is the run with the setting's seed plus n.
func Run(ctx context.Context, g *Grid, dir string, options run.Options) (_ *Outcome, err error) {
	s := &sweeper{Grid: g, options: options}
	if s.journal, err = openJournal(dir, g); err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, s.journal.close()) }()
	for n, setting := range g.Settings {
		s.done += min(len(s.journal.done[n]), g.Repeats) * setting.Sim.Cycles
		s.total += g.Repeats * setting.Sim.Cycles
	}
	if s.listener, err = options.OpenListener(dir); err != nil {
		return nil, err
	}
	for n := 0; n < len(g.Settings) && err == nil; n++ {
		if err = s.runSetting(ctx, n); err != nil && len(g.Keys) > 0 {
			err = fmt.Errorf("with %s: %w", g.name(n), err)
		}
	}
	if s.listener != nil {
		err = errors.Join(err, s.listener.Close())
	}
	o := &Outcome{Grid: g}
	if cause := context.Cause(ctx); cause != nil && errors.Is(err, cause) {
		o.Stop = cause
		err = nil
	}
	for n, repeats := range s.journal.done {
		repeats = repeats[:min(len(repeats), g.Repeats)]
		o.Done += len(repeats)
		o.repeats = append(o.repeats, repeats)
		o.Results = append(o.Results, summarize(g.Settings[n].Sim, repeats))
	}
	return o, errors.Join(err, o.write(dir))
}

func (s *sweeper) runSetting(ctx context.Context, setting int) (err error) {
	if len(s.journal.done[setting]) >= s.Repeats {
		return nil
	}
	s.options.Log.Info().Msgf("setting %d of %d %s", setting+1, len(s.Settings), s.name(setting))
	options := s.options
	options.Log = options.Log.Level(max(options.Log.GetLevel(), zerolog.WarnLevel)) // or each repeat would tell of its initial paths
	for err == nil && len(s.journal.done[setting]) < s.Repeats {
		err = s.runRepeats(ctx, setting, options)
	}
	return err
}

// runRepeats does all that a setting lacks; or if it tunes itself, the next, which does so with its own seed.
func (s *sweeper) runRepeats(ctx context.Context, setting int, options run.Options) (err error) {
	sim := s.simulationOf(setting)
	end := s.Repeats
	if next := len(s.journal.done[setting]); sim.Open.Any() {
		end = next + 1
		if sim, err = sim.With(fmt.Sprint("seed=", sim.Seed+int64(next))); err != nil {
			return err
		}
	}
	simulator, err := run.NewSimulator(ctx, sim, nil, options)
	if err != nil {
		return err
	}
	if err := simulator.Tune(ctx); err != nil {
		return err
	}
	if err := simulator.Open(ctx, s.listener); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, simulator.Close()) }()
	for err == nil && len(s.journal.done[setting]) < end {
		left := end - len(s.journal.done[setting])
		batches := (left + batchSize(simulator) - 1) / batchSize(simulator)
		err = simulator.Sim.Mistake(s.runBatch(ctx, simulator, setting, (left+batches-1)/batches))
	}
	return err
}

// simulationOf keeps a setting on the platform that its first repeat had.
func (s *sweeper) simulationOf(setting int) *input.Simulation {
	sim := s.Settings[setting].Sim
	done := s.journal.done[setting]
	if len(done) == 0 {
		return sim
	}
	return sim.OnPlatform(done[0].Platform)
}

// batchSize is enough repeats to keep the engines full.
func batchSize(simulator *run.Simulator) int {
	p := simulator.Sim.Protocol
	chainsPerEngine := simulator.Backend.Traits().SweepChains(simulator.Sim.Cycles)
	engines := len(simulator.Pool.Usage())
	if engines == 0 {
		engines = runtime.GOMAXPROCS(0) // none has joined yet
	}
	return 1 + (engines*chainsPerEngine-1)/(len(p.WalkerTables())+len(p.SamplerTables()))
}

func (s *sweeper) runBatch(ctx context.Context, simulator *run.Simulator, setting, count int) error {
	start := cpuSeconds(simulator)
	watch := sampling.NewStateWatch(&simulator.Sim.Protocol.System)
	runs := make([]actors.Run, count)
	watchers := make([]*watcher, count)
	var beginnings errgroup.Group
	for i := range runs {
		number := len(s.journal.done[setting]) + i
		sim := simulator.Sim.WithSeed(s.Settings[setting].Sim.Seed + int64(number))
		sim.Output.Profiles = nil
		w := newWatcher(sim, watch)
		w.repeat = repeat{Setting: setting, Repeat: number, Platform: simulator.Backend.Platform()}
		watchers[i] = w
		runs[i] = actors.Run{Protocol: sim.Protocol, Layout: sim.Layout, Cycles: sim.Cycles, Watches: w.watches}
		runs[i].Tallies = append(runs[i].Tallies, w.take)
		runs[i].Sink = func(*record.Record, *sampling.State) error {
			if i == 0 {
				s.progress(count)
			}
			return nil
		}
		beginnings.Go(func() (err error) {
			runs[i].From, err = simulator.Begin(ctx, sim.Protocol)
			return err
		})
	}
	if err := beginnings.Wait(); err != nil {
		return err
	}
	states, err := simulator.Pool.Run(ctx, runs...)
	if err != nil {
		return err
	}
	each := (cpuSeconds(simulator) - start) / float64(count)
	tell := s.options.News()
	var repeats []*repeat
	for i, w := range watchers {
		finished, err := w.finish(ctx, states[i], each, tell)
		if err != nil {
			return errors.Join(err, s.journal.append(repeats))
		}
		repeats = append(repeats, finished)
	}
	return s.journal.append(repeats)
}

func (s *sweeper) progress(cycles int) {
	s.done += cycles
	if now := time.Now(); s.options.Progress != nil && (now.After(s.nextProgress) || s.done == s.total) {
		s.nextProgress = now.Add(100 * time.Millisecond)
		s.options.Progress(s.done, s.total)
	}
}

// cpuSeconds is this process's own, and the busy time of engines that are other processes.
func cpuSeconds(simulator *run.Simulator) float64 {
	var own syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &own) // it fails for bad arguments only
	total := time.Duration(own.Utime.Nano() + own.Stime.Nano()).Seconds()
	ownProcess := simulator.Backend.Traits().OwnProcess
	for i, usage := range simulator.Pool.Usage() {
		if ownProcess || simulator.Listen != "" && i >= simulator.Workers {
			total += usage.BusySeconds
		}
	}
	return total
}
