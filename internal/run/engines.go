package run

import (
	"cmp"
	"context"
	"runtime"
	"runtime/debug"
	"time"

	"github.com/rs/zerolog"

	"github.com/spex/spex/internal/input"
	"github.com/spex/spex/internal/remote"
	"github.com/spex/spex/internal/restart"
	"github.com/spex/spex/physics/dynamics"
	"github.com/spex/spex/physics/model"
	"github.com/spex/spex/physics/molecule"
	"github.com/spex/spex/physics/openmm"
)

// Version is that of spex.
var Version = "0.1.0"

// exactVersion has the commit too, if the binary knows it.
func exactVersion() string {
	if info, known := debug.ReadBuildInfo(); known {
		for _, setting := range info.Settings {
			if setting.Key == "vcs.revision" {
				return Version + " (" + setting.Value[:min(len(setting.Value), 12)] + ")"
			}
		}
	}
	return Version
}

// Options are how to run. None of them changes a result.
type Options struct {
	// Workers is the number of local engines. 0 takes one for each core, or with Listen none.
	Workers int
	PureGo  bool
	// Python has OpenMM. If it is empty, one is looked for.
	Python string
	// Listen is the address for remote workers, if they are wanted. They may be silent for WorkerTimeout.
	Listen        string
	WorkerTimeout time.Duration
	Log           zerolog.Logger
	// Progress hears a few times a second how many cycles are done.
	Progress func(done, total int)
	// Forecast, unless nil, hears where a run with a target will end: before its first Progress, and after each convergence check.
	Forecast func(Forecast)
	// BeforeReport, unless nil, is called when the engines have closed.
	BeforeReport func()

	pythonFound bool
	quotesCost  bool             // the log is still to get the cost of a step
	lost        *lostShots       // nil in a sweep
	records     *restart.Records // nil without a folder, and once it has a checkpoint
	knownCode   string           // what the log has warned of
}

// OpenListener returns nil without Listen.
func (o *Options) OpenListener(dir string) (*remote.Listener, error) {
	if o.Listen == "" {
		return nil, nil
	}
	return remote.Listen(dir, remote.ListenerOptions{
		Address: o.Listen, Version: exactVersion(), Timeout: o.WorkerTimeout, Log: o.Log, Engine: o.engineForTrial(),
	})
}

// engineForTrial makes what a worker would, without a word in the log: logSystem has said it all.
func (o *Options) engineForTrial() func(context.Context, *input.Simulation, *molecule.System) (dynamics.Engine, error) {
	quiet := Options{Workers: 1, PureGo: o.PureGo, Python: o.Python, Log: zerolog.Nop()}
	return func(ctx context.Context, sim *input.Simulation, system *molecule.System) (dynamics.Engine, error) {
		engines, err := quiet.enginesToLend(ctx, sim, system, func(string) {})
		if err != nil {
			return nil, err
		}
		return engines[0], nil
	}
}

// localEngines takes neither a molecule nor a choice for a model.
func (o *Options) localEngines(ctx context.Context, sim *input.Simulation, bound *openmm.Molecule, choice Choice, warn func(string)) (engines []dynamics.Engine, err error) {
	if bound != nil && choice.lanes == nil {
		return o.openMMEngines(ctx, bound, warn)
	}
	count := cmp.Or(o.Workers, runtime.GOMAXPROCS(0))
	news := o.Log.Info().Int("engines", count).Str("code", model.VectorCode(o.PureGo))
	newEngine := sim.Model.NewEngine
	if bound != nil {
		news = news.Int("atoms", len(bound.Masses)).Str("platform", choice.Platform)
		newEngine = choice.lanes.NewEngine
	}
	for range count {
		engines = append(engines, newEngine(o.PureGo))
	}
	news.Msg("starting")
	return engines, nil
}

func (o *Options) openMMEngines(ctx context.Context, bound *openmm.Molecule, warn func(string)) (engines []dynamics.Engine, err error) {
	if err := o.findPython(ctx); err != nil {
		return nil, err
	}
	o.WarnOfCode(bound.UserCode())
	count := cmp.Or(o.Workers, bound.Platform.Engines(runtime.GOMAXPROCS(0)))
	for i := range count {
		engines = append(engines, bound.NewEngine(o.Python, i, func(trouble string) {
			o.Log.Warn().Int("engine", i).Msg(trouble)
			warn(trouble)
		}))
	}
	o.Log.Info().Int("engines", count).Int("atoms", len(bound.Masses)).Str("platform", bound.Platform.Name).Msg("starting")
	return engines, nil
}

func (o *Options) findPython(ctx context.Context) (err error) {
	if !o.pythonFound {
		o.Python, err = openmm.FindPython(ctx, o.Python)
		o.pythonFound = err == nil
	}
	return err
}

// Work lends local engines to the run that wrote a join file, until that ends. Listen is the
// worker's own address, if it is to have a certain one.
func Work(ctx context.Context, joinFile string, patience time.Duration, o Options) error {
	worker := remote.Worker{
		JoinFile: joinFile, Version: exactVersion(), Address: o.Listen, Patience: patience, Log: o.Log,
		Engines: o.enginesToLend,
	}
	return worker.Serve(ctx)
}

// enginesToLend are those for another's run, whose input names the platform that it has chosen.
func (o *Options) enginesToLend(ctx context.Context, sim *input.Simulation, system *molecule.System, warn func(string)) ([]dynamics.Engine, error) {
	if system == nil {
		return o.localEngines(ctx, sim, nil, Choice{}, warn)
	}
	_, bound, err := sim.Bind(system)
	if err != nil {
		return nil, err
	}
	choice, err := Choose(sim, bound)
	if err != nil {
		return nil, err
	}
	return o.localEngines(ctx, sim, bound, choice, warn)
}
