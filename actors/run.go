package actors

import (
	"context"

	"github.com/asynkron/protoactor-go/actor"

	"github.com/spex/spex/internal/record"
	"github.com/spex/spex/messages"
	"github.com/spex/spex/physics/sampling"
)

// window is the most cycles that are under way at once. It bounds every queue of a run.
const window = 8

// Run is a stretch of cycles.
type Run struct {
	Protocol *sampling.Protocol
	Layout   *record.Layout
	// From is the state to go on from, and Cycles the number of cycles to reach.
	From   *sampling.State
	Cycles int
	// Watches has one for each walker, or none. They may be read once the run has ended.
	Watches []sampling.StateWatch
	// Sink gets each cycle in order, with the state after it. It may keep neither.
	Sink func(*record.Record, *sampling.State) error
}

// countChains counts those of all runs.
func countChains(runs []Run) (walkers, samplers int) {
	from := runs[0].From
	return len(runs) * len(from.Walkers), len(runs) * len(from.Paths)
}

// addresses are those of a run's actors.
type addresses struct {
	dispatcher, walkers, samplers, arbiter, keeper, recorder *actor.PID
}

// Run returns each run's state after the last cycle that the sinks took, even if there is an error.
// When the context ends it returns at once, with the context's cause.
//
// Several runs must differ in their seeds alone. They go in step and share their actors, so that
// small ones still fill messages and lanes.
func (p *Pool) Run(ctx context.Context, runs ...Run) ([]*sampling.State, error) {
	root := p.system.Root
	addresses := &addresses{dispatcher: p.dispatcher}
	from := runs[0].From
	walkers, samplers := countChains(runs)
	recorder := newRecorder(runs, addresses)
	if from.Cycles >= runs[0].Cycles {
		return recorder.states(), nil
	}
	halt := func(cause error) { root.Send(addresses.recorder, messages.Halt{Cause: cause}) }
	addresses.recorder = p.spawnInline(recorder, halt)
	addresses.walkers = p.spawnInline(newChains(addresses, newWalkers(runs, addresses), walkers, from.Cycles), halt)
	addresses.samplers = p.spawnInline(newChains(addresses, newSamplers(runs, &recorder.recycler), samplers, from.Cycles), halt)
	addresses.arbiter = p.spawnInline(newArbiter(runs, addresses), halt)
	addresses.keeper = p.spawnInline(newKeeper(runs, addresses), halt)
	root.Send(addresses.keeper, messages.Recorded{})

	select {
	case <-recorder.done:
	case <-ctx.Done():
		halt(context.Cause(ctx))
	case <-p.alive.Done():
		halt(context.Cause(p.alive))
	}
	<-recorder.done
	for _, pid := range []*actor.PID{addresses.keeper, addresses.arbiter, addresses.walkers, addresses.samplers, addresses.recorder} {
		root.Stop(pid)
	}
	return recorder.states(), recorder.cause
}
