package actors

import (
	"fmt"
	"slices"

	"github.com/asynkron/protoactor-go/actor"

	"github.com/spex/spex/messages"
	"github.com/spex/spex/physics/bias"
	"github.com/spex/spex/physics/sampling"
)

// keeper merges the walkers' hills into the shared biases, and opens each cycle as soon as
// its snapshots exist.
type keeper struct {
	runs      []Run
	addresses *addresses
	// ahead has, for each run and table, the snapshots from the cycle merged on.
	ahead           [][][]*bias.Bias
	merged, planned int
	spare           []*messages.Plan
}

func newKeeper(runs []Run, addresses *addresses) *keeper {
	done := runs[0].From.Cycles
	k := &keeper{runs: runs, addresses: addresses, ahead: make([][][]*bias.Bias, len(runs)), merged: done, planned: done}
	for n, run := range runs {
		for _, snapshots := range run.From.Biases {
			k.ahead[n] = append(k.ahead[n], slices.Clone(snapshots))
		}
	}
	for range window {
		k.spare = append(k.spare, &messages.Plan{})
	}
	return k
}

func (k *keeper) receive(c actor.Context) error {
	switch m := c.Message().(type) {
	case messages.HillsLaid:
		if err := k.merge(m.Plan); err != nil {
			return err
		}
		c.Send(k.addresses.recorder, messages.PartDone(m))
	case messages.Recorded:
		if m.Plan != nil {
			k.takeBack(m.Plan)
		}
	default:
		return nil
	}
	for k.canPlan() {
		plan := k.nextPlan()
		// The arbiter first, so that it has the plan before any offer.
		for _, pid := range []*actor.PID{k.addresses.arbiter, k.addresses.samplers, k.addresses.walkers} {
			c.Send(pid, plan)
		}
	}
	return nil
}

// takeBack keeps a plan for a later cycle, but not its snapshots, which may be large.
func (k *keeper) takeBack(plan *messages.Plan) {
	for n := range plan.Runs {
		run := &plan.Runs[n]
		clear(run.Biases)
		for _, snapshots := range run.After.Biases {
			clear(snapshots)
		}
	}
	k.spare = append(k.spare, plan)
}

func (k *keeper) merge(plan *messages.Plan) error {
	for n, tables := range k.ahead {
		run := &plan.Runs[n]
		for t, snapshots := range tables {
			next, err := k.runs[0].Protocol.Merge(t, plan.Cycle, snapshots[len(snapshots)-1], run.Record.Hills[t])
			if err != nil {
				return fmt.Errorf("walkers.%d: %w", t, err)
			}
			copy(snapshots, snapshots[1:])
			snapshots[len(snapshots)-1] = next
			run.After.Biases[t] = append(run.After.Biases[t][:0], snapshots...)
		}
	}
	k.merged++
	return nil
}

func (k *keeper) canPlan() bool {
	for _, table := range k.runs[0].Protocol.Walkers {
		if table.Metadynamics != nil && k.planned >= k.merged+table.Lag {
			return false
		}
	}
	return k.planned < k.runs[0].Cycles && len(k.spare) > 0
}

func (k *keeper) nextPlan() *messages.Plan {
	plan := k.spare[len(k.spare)-1]
	k.spare = k.spare[:len(k.spare)-1]
	plan.Cycle = k.planned
	for n, tables := range k.ahead {
		if n == len(plan.Runs) {
			plan.Runs = append(plan.Runs, blankPlan(&k.runs[n]))
		}
		run := &plan.Runs[n]
		*run.Record.Cycle = uint64(k.planned)
		run.After.Cycles = k.planned + 1
		for t, snapshots := range tables {
			snapshot := snapshots[min(k.planned-k.merged, len(snapshots)-1)]
			run.Biases[t] = snapshot
			if snapshot != nil {
				run.Record.Offsets[t] = snapshot.Offset / k.runs[0].Protocol.KT
			}
		}
	}
	k.planned++
	return plan
}

func blankPlan(run *Run) messages.RunPlan {
	from := run.From
	walkers := make([]sampling.Walker, len(from.Walkers))
	for i := range walkers {
		// A walker's numbers share a cache line.
		n := len(from.Walkers[i].Inputs)
		numbers := make([]float64, 2*n)
		walkers[i].Inputs = numbers[:0:n]
		walkers[i].Velocities = numbers[n:n]
	}
	return messages.RunPlan{
		Record: run.Layout.New(), Biases: make([]*bias.Bias, len(from.Biases)),
		After: sampling.State{
			Walkers: walkers, Paths: make([]*sampling.Path, len(from.Paths)),
			Biases: make([][]*bias.Bias, len(from.Biases)),
		},
	}
}
