package run

import (
	"context"
	"runtime"
	"runtime/debug"
	"time"

	"github.com/rs/zerolog"

	"github.com/spex/spex/internal/input"
	"github.com/spex/spex/internal/remote"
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
	// BeforeReport, unless nil, is called when the engines have closed.
	BeforeReport func()

	pythonFound bool
}

// OpenListener returns nil without Listen.
func (o *Options) OpenListener(dir string) (*remote.Listener, error) {
	if o.Listen == "" {
		return nil, nil
	}
	return remote.Listen(dir, remote.ListenerOptions{Address: o.Listen, Version: exactVersion(), Timeout: o.WorkerTimeout, Log: o.Log})
}

func (o *Options) localEngines(ctx context.Context, sim *input.Simulation, bound *openmm.Molecule, warn func(string)) (engines []dynamics.Engine, err error) {
	count := o.Workers
	if count == 0 {
		if count = runtime.GOMAXPROCS(0); bound != nil {
			count = bound.Platform.Engines(count)
		}
	}
	if bound == nil {
		for range count {
			engines = append(engines, sim.Model.NewEngine(o.PureGo))
		}
		o.Log.Info().Int("engines", count).Str("code", model.VectorCode(o.PureGo)).Msg("starting")
		return engines, nil
	}
	if err := o.findPython(ctx); err != nil {
		return nil, err
	}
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
		Engines: func(ctx context.Context, sim *input.Simulation, system *molecule.System, warn func(string)) (_ []dynamics.Engine, err error) {
			var bound *openmm.Molecule
			if system != nil {
				if _, bound, err = sim.Bind(system); err != nil {
					return nil, err
				}
			}
			return o.localEngines(ctx, sim, bound, warn)
		},
	}
	return worker.Serve(ctx)
}
