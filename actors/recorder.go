package actors

import (
	"github.com/asynkron/protoactor-go/actor"

	"github.com/spex/spex/messages"
	"github.com/spex/spex/physics/sampling"
)

// recorder passes complete cycles to the sink, and ends the run.
type recorder struct {
	runs      []Run
	addresses *addresses
	parts     int // that make a cycle complete
	count     [window]int
	// last is held back from reuse, so that the run can stop at any moment with a whole state.
	last     *messages.Plan
	recycler sampling.Recycler

	// These may be read once done is closed.
	done   chan struct{}
	cause  error
	halted bool
}

func newRecorder(runs []Run, addresses *addresses) *recorder {
	r := &recorder{runs: runs, addresses: addresses, done: make(chan struct{})}
	run := runs[0]
	if len(run.From.Walkers) > 0 {
		r.parts += 2 // the walkers and the keeper
	}
	if len(run.From.Paths) > 0 {
		r.parts++
	}
	return r
}

func (r *recorder) receive(c actor.Context) error {
	if r.halted {
		return nil
	}
	switch m := c.Message().(type) {
	case messages.PartDone:
		// Each sender finishes its cycles in order, so they complete in order.
		slot := m.Plan.Cycle % window
		r.count[slot]++
		if r.count[slot] == r.parts {
			r.count[slot] = 0
			r.complete(c, m.Plan)
		}
	case messages.Halt:
		r.halt(m.Cause)
	}
	return nil
}

func (r *recorder) complete(c actor.Context, plan *messages.Plan) {
	for n := range plan.Runs {
		run := &plan.Runs[n]
		*run.Record.Checksum = run.Record.Hash()
		if err := r.runs[n].Sink(run.Record, &run.After); err != nil {
			r.halt(err)
			return
		}
	}
	previous := r.last
	r.last = plan
	if plan.Cycle+1 == r.runs[0].Cycles {
		r.halt(nil)
	} else if previous != nil {
		for n := range previous.Runs {
			r.release(previous.Runs[n].After.Paths, plan.Runs[n].After.Paths)
		}
		c.Send(r.addresses.keeper, messages.Recorded{Plan: previous})
	}
}

// release lets go of the paths held before a cycle, and recycles those that it replaced.
func (r *recorder) release(before, after []*sampling.Path) {
	for i, path := range before {
		before[i] = nil
		if path != after[i] {
			r.recycler.Recycle(path)
		}
	}
}

func (r *recorder) states() (states []*sampling.State) {
	for n, run := range r.runs {
		state := run.From
		if r.last != nil {
			state = &r.last.Runs[n].After
		}
		states = append(states, state)
	}
	return states
}

func (r *recorder) halt(cause error) {
	r.halted = true
	r.cause = cause
	close(r.done)
}
