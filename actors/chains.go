package actors

import (
	"github.com/asynkron/protoactor-go/actor"

	"github.com/spex/spex/messages"
	"github.com/spex/spex/physics/dynamics"
)

// chainKind is what sets walkers and samplers apart.
type chainKind interface {
	// task is the chain's own work in a cycle.
	task(chain int, plan *messages.Plan) dynamics.Task
	// finish records a job's work, and adds the offers of the chains that are now ready for the
	// exchange. It may give the job another task, and then returns true.
	finish(c actor.Context, job *messages.Job, plan *messages.Plan, offers *messages.Offers) (again bool)
	// settle applies the verdict, and writes the chain into the state after the cycle.
	settle(verdict messages.Verdict, plan *messages.Plan)
	areWalkers() bool
}

// chains is the actor that carries all walkers, or all samplers. Each chain goes through its
// cycles at its own pace: work, offer, verdict.
type chains struct {
	addresses *addresses
	kind      chainKind
	// jobs has each chain's one job, and in it the cycle that the chain is in.
	jobs    []messages.Job
	plans   [window]*messages.Plan
	settled [window]int
	planned int   // the first cycle without a plan
	idle    []int // chains that wait for it
}

func newChains(addresses *addresses, kind chainKind, count, cycle int) *chains {
	a := &chains{addresses: addresses, kind: kind, jobs: make([]messages.Job, count), planned: cycle}
	for i := range a.jobs {
		a.jobs[i] = messages.Job{Chain: i, Cycle: cycle}
		a.idle = append(a.idle, i)
	}
	return a
}

func (a *chains) receive(c actor.Context) error {
	switch m := c.Message().(type) {
	case *messages.Plan:
		a.open(c, m)
	case messages.Finished:
		return a.finish(c, m)
	case messages.Verdicts:
		a.settle(c, m)
	}
	return nil
}

// open starts the chains that were waiting for a plan.
func (a *chains) open(c actor.Context, plan *messages.Plan) {
	a.plans[plan.Cycle%window] = plan
	a.planned = plan.Cycle + 1
	jobs := make(messages.Jobs, len(a.idle))
	for i, chain := range a.idle {
		jobs[i] = a.start(c, chain)
	}
	a.idle = a.idle[:0]
	a.submit(c, jobs)
}

func (a *chains) finish(c actor.Context, jobs messages.Finished) error {
	offers := &messages.Offers{FromWalkers: a.kind.areWalkers(), List: make([]messages.Offer, 0, len(jobs))}
	var again messages.Jobs
	for _, job := range jobs {
		if job.Err != nil {
			return job.Err
		}
		if a.kind.finish(c, job, a.plans[job.Cycle%window], offers) {
			again = append(again, job)
		}
	}
	a.submit(c, again)
	if len(offers.List) > 0 {
		c.Send(a.addresses.arbiter, offers)
	}
	return nil
}

func (a *chains) start(c actor.Context, chain int) *messages.Job {
	job := &a.jobs[chain]
	job.Owner = c.Self()
	job.Task = a.kind.task(chain, a.plans[job.Cycle%window])
	return job
}

func (a *chains) submit(c actor.Context, jobs messages.Jobs) {
	if len(jobs) > 0 {
		c.Send(a.addresses.dispatcher, jobs)
	}
}

func (a *chains) settle(c actor.Context, verdicts messages.Verdicts) {
	jobs := make(messages.Jobs, 0, len(verdicts))
	var complete *messages.Plan
	for _, verdict := range verdicts {
		job := &a.jobs[verdict.Chain]
		slot := job.Cycle % window
		a.kind.settle(verdict, a.plans[slot])
		a.settled[slot]++
		if a.settled[slot] == len(a.jobs) {
			a.settled[slot] = 0
			complete = a.plans[slot]
		}
		job.Cycle++
		if job.Cycle < a.planned {
			jobs = append(jobs, a.start(c, verdict.Chain))
		} else {
			a.idle = append(a.idle, verdict.Chain)
		}
	}
	a.submit(c, jobs)
	if complete != nil {
		c.Send(a.addresses.recorder, messages.PartDone{Plan: complete})
	}
}
