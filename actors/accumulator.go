package actors

import (
	"github.com/asynkron/protoactor-go/actor"

	"github.com/spex/spex/internal/record"
	"github.com/spex/spex/messages"
	"github.com/spex/spex/physics/sampling"
)

// tally is one of a run's Tallies.
type tally struct {
	run int
	add func(*record.Record, *sampling.State) error
}

// accumulator keeps some tallies for the recorder.
type accumulator struct {
	addresses *addresses
	tallies   []tally
}

func (t *accumulator) receive(c actor.Context) error {
	if plan, isPlan := c.Message().(*messages.Plan); isPlan {
		c.Send(t.addresses.recorder, messages.Tallied{Err: addToAll(t.tallies, plan)})
	}
	return nil
}

// addToAll turns a panic into an error, since the recorder waits for an answer.
func addToAll(tallies []tally, plan *messages.Plan) (err error) {
	defer catch(&err)
	for _, t := range tallies {
		run := &plan.Runs[t.run]
		if err := t.add(run.Record, &run.After); err != nil {
			return err
		}
	}
	return nil
}
