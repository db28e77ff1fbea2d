package workers_test

import (
	"context"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/rs/zerolog"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spex/spex/examples"
	"github.com/spex/spex/internal/input"
	"github.com/spex/spex/internal/remote"
	"github.com/spex/spex/internal/run"
	"github.com/spex/spex/internal/testkit"
	"github.com/spex/spex/physics/dynamics"
	"github.com/spex/spex/physics/molecule"
)

// These make the test's binary a worker: its join file, and "shaky" or "doomed".
const joinVariable, kindVariable = "SPEX_TEST_JOIN", "SPEX_TEST_KIND"

// shaky perturbs the last bits of each start. A model would not make much of that within one
// shot, as a molecule does, so it takes other noise each time too. It does not tell that it is so.
type shaky struct {
	dynamics.Engine
	random *rand.Rand
}

func (e shaky) Start(s *dynamics.Segment) {
	s.Start.Inputs = slices.Clone(s.Start.Inputs)
	for i := range s.Start.Inputs {
		s.Start.Inputs[i] *= 1 + 1e-14*(1+e.random.Float64())
	}
	s.Noise = dynamics.Key(e.random.Uint64())
	e.Engine.Start(s)
}

// doomed has the run's bits, and is killed as it is asked for a replay. So its shots lose their frames.
type doomed struct {
	dynamics.Engine
	segments int
}

func (e *doomed) Start(s *dynamics.Segment) {
	e.segments++
	replay := s.Frames != nil && !s.Outline && len(s.Stop.Names) > 0
	if replay && e.segments > 10_000 {
		_ = syscall.Kill(os.Getpid(), syscall.SIGKILL) // it does not return
	}
	e.Engine.Start(s)
}

func serve(t *testing.T) {
	worker := remote.Worker{JoinFile: os.Getenv(joinVariable), Version: run.Version, Patience: time.Minute, Log: zerolog.Nop()}
	worker.Engines = func(_ context.Context, sim *input.Simulation, _ *molecule.System, _ func(string)) ([]dynamics.Engine, error) {
		if os.Getenv(kindVariable) == "doomed" {
			return []dynamics.Engine{&doomed{Engine: sim.Model.NewEngine(false)}}, nil
		}
		return []dynamics.Engine{shaky{sim.Model.NewEngine(false), rand.New(rand.NewPCG(1, 1))}}, nil
	}
	require.NoError(t, worker.Serve(t.Context()))
}

// lend runs a worker to its end, and returns how it ended.
func lend(ctx context.Context, test, joinFile, kind string) string {
	for _, err := os.Stat(joinFile); err != nil && ctx.Err() == nil; _, err = os.Stat(joinFile) {
		time.Sleep(10 * time.Millisecond)
	}
	worker := exec.CommandContext(ctx, os.Args[0], "-test.run=^"+test+"$")
	worker.Env = append(os.Environ(), joinVariable+"="+joinFile, kindVariable+"="+kind)
	_ = worker.Run() // its state tells
	return worker.ProcessState.String()
}

// The references are from unbiased dynamics in a separate program.
func TestARunOnUnlikeWorkersThatDieMeetsTheReferences(t *testing.T) {
	if os.Getenv(joinVariable) != "" {
		serve(t)
		return
	}
	testkit.Slow(t)
	cycles, precision := "cycles=300", 0.08
	if *testkit.Validate {
		cycles, precision = "cycles=8000", 0.01
	}
	source, err := input.FromExample(examples.Files, "tilted-ring")
	require.NoError(t, err)
	source.Overrides = []string{cycles, "walkers.0.count=128", "samplers.0.count=128"}
	sim, err := input.Load(source)
	require.NoError(t, err)

	dir := filepath.Join(t.TempDir(), "run")
	endings := make(chan string, 2)
	go func() {
		for _, kind := range []string{"doomed", "shaky"} {
			endings <- lend(t.Context(), t.Name(), filepath.Join(dir, remote.JoinFile), kind)
		}
	}()
	var log strings.Builder
	options := run.Options{Listen: "127.0.0.1:0", WorkerTimeout: 30 * time.Second, Log: zerolog.New(zerolog.SyncWriter(&log))}
	s, err := run.Start(t.Context(), sim, dir, options)
	require.NoError(t, err)
	assert.Equal(t, "signal: killed", <-endings)
	assert.Equal(t, "exit status 0", <-endings)
	assert.Regexp(t, "(?s)has joined.*a worker is gone.*trial forces are not bitwise identical to the run's", log.String())
	assert.Equal(t, 1, strings.Count(log.String(), "trial forces are not bitwise identical"))

	agree := func(what string, value, err float64, got testkit.Measured, precision float64) {
		testkit.Agree(t, what, testkit.Measured{Value: value, Error: err}, got, precision)
	}
	agree("path time", 4.496, 0.004, testkit.Measured(s.Samplers[0].PathTime), precision/2)
	if *testkit.Validate { // a short run's fractions still show the initial paths
		agree("upper channel", 0.2366, 0.001, testkit.Measured(s.Samplers[0].Channels["upper"]), 2*precision)
	}
	agree("rate A->B", 1.048e-3, 0.003e-3, testkit.Measured(s.Rates["A->B"]), 2*precision)
	agree("rate B->A", 2.653e-3, 0.007e-3, testkit.Measured(s.Rates["B->A"]), 2*precision)
}
