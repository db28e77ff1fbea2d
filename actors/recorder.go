package actors

import (
	"cmp"

	"github.com/asynkron/protoactor-go/actor"

	"github.com/spex/spex/messages"
	"github.com/spex/spex/physics/sampling"
)

// recorder passes complete cycles through the tallies to the sink, and ends the run.
type recorder struct {
	runs      []Run
	addresses *addresses
	parts     int // that make a cycle complete
	count     [window]int
	// complete has the cycles that are not yet recorded. The first is with so many accumulators.
	complete []*messages.Plan
	tallying int
	tallies  []tally // that no accumulator has
	// last is held back from reuse, so that the run can stop at any moment with a whole state.
	last *messages.Plan
	// failure is a tally's, which leaves its cycle unrecorded.
	failure error

	// These may be read once done is closed.
	done          chan struct{}
	cause         error
	ending, ended bool
}

func newRecorder(runs []Run, to *addresses) *recorder {
	r := &recorder{runs: runs, addresses: to, done: make(chan struct{}), parts: to.walkers.count() + to.samplers.count()}
	if to.walkers.count() > 0 {
		r.parts++ // the keeper
	}
	for n, run := range runs {
		for _, add := range run.Tallies {
			r.tallies = append(r.tallies, tally{n, add})
		}
	}
	return r
}

// splitTallies gives them all away.
func (r *recorder) splitTallies() [][]tally {
	portions := splitEvenly(r.tallies)
	r.tallies = nil
	return portions
}

// splitEvenly has one for each helper that is needed.
func splitEvenly[T any](all []T) (portions [][]T) {
	count := min(len(all), mostHelpers)
	for i := range count {
		portions = append(portions, all[i*len(all)/count:(i+1)*len(all)/count])
	}
	return portions
}

func (r *recorder) receive(c actor.Context) error {
	if r.ended {
		return nil
	}
	switch m := c.Message().(type) {
	case messages.PartDone:
		r.countPart(m.Plan)
	case messages.Tallied:
		r.failure = cmp.Or(r.failure, m.Err)
		r.tallying--
		if r.tallying == 0 {
			r.close(c)
		}
	case messages.Halt:
		r.end(m.Cause)
	}
	for r.tallying == 0 && len(r.complete) > 0 && !r.ending {
		r.begin(c)
	}
	// A cycle that some tallies have must reach all, and the sink.
	if r.ending && r.tallying == 0 {
		r.ended = true
		close(r.done)
	}
	return nil
}

// countPart relies on each sender finishing its cycles in order, so that they complete in order.
func (r *recorder) countPart(plan *messages.Plan) {
	slot := plan.Cycle % window
	r.count[slot]++
	if r.count[slot] == r.parts {
		r.count[slot] = 0
		r.complete = append(r.complete, plan)
	}
}

func (r *recorder) begin(c actor.Context) {
	plan := r.complete[0]
	for n := range plan.Runs {
		record := plan.Runs[n].Record
		*record.Checksum = record.Hash()
		if prepare := r.runs[n].Prepare; prepare != nil {
			prepare(record)
		}
	}
	r.failure = addToAll(r.tallies, plan)
	r.tallying = len(r.addresses.accumulators)
	for _, pid := range r.addresses.accumulators {
		c.Send(pid, plan)
	}
	if r.tallying == 0 {
		r.close(c)
	}
}

// close ends the cycle that has been tallied.
func (r *recorder) close(c actor.Context) {
	plan := r.complete[0]
	r.complete = append(r.complete[:0], r.complete[1:]...)
	for n := 0; n < len(plan.Runs) && r.failure == nil; n++ {
		r.failure = r.runs[n].Sink(plan.Runs[n].Record, &plan.Runs[n].After)
	}
	if r.failure != nil {
		r.ending = true
		r.cause = r.failure
		return
	}
	previous := r.last
	r.last = plan
	if plan.Cycle+1 == r.runs[0].Cycles {
		r.ending = true
		r.cause = nil
	} else if previous != nil {
		c.Send(r.addresses.keeper, messages.Recorded{Plan: previous})
	}
}

func (r *recorder) end(cause error) {
	if !r.ending {
		r.ending = true
		r.cause = cause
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
