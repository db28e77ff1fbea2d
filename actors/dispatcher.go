package actors

import (
	"slices"

	"github.com/asynkron/protoactor-go/actor"

	"github.com/spex/spex/messages"
)

// jobsPerLane is the most jobs that an engine with many lanes holds. The surplus refills
// lanes at once, and lets one message carry many results.
const jobsPerLane = 6

// dispatcher hands jobs to engines, those of the earliest cycle first. A chain has one job at
// a time, which bounds its queue.
type dispatcher struct {
	engines []engineLoad // one without lanes is lost
	present int
	queues  []cycleQueue // by rising cycle
	waiting int
	running int
}

type engineLoad struct {
	driver      *actor.PID
	lanes, held int
}

type cycleQueue struct {
	cycle int
	jobs  []*messages.Job
}

func (d *dispatcher) receive(c actor.Context) error {
	switch m := c.Message().(type) {
	case messages.Jobs:
		for _, job := range m {
			d.enqueue(job)
		}
	case messages.Freed:
		d.engines[m.Engine].held -= m.Jobs
		d.running -= m.Jobs
	case messages.Joined:
		d.engines = append(d.engines, engineLoad{driver: m.Worker, lanes: m.Lanes})
		d.present++
	case messages.Lost:
		if e := &d.engines[m.Engine]; e.lanes > 0 {
			e.lanes = 0
			d.present--
		}
		d.running -= len(m.Jobs)
		for _, job := range m.Jobs {
			d.enqueue(job)
		}
	}
	if d.waiting > 0 {
		d.assign(c)
	}
	return nil
}

func (d *dispatcher) enqueue(job *messages.Job) {
	i := 0
	for i < len(d.queues) && d.queues[i].cycle < job.Cycle {
		i++
	}
	if i == len(d.queues) || d.queues[i].cycle != job.Cycle {
		d.queues = slices.Insert(d.queues, i, cycleQueue{cycle: job.Cycle})
	}
	d.queues[i].jobs = append(d.queues[i].jobs, job)
	d.waiting++
}

// assign shares the jobs evenly among as many engines as they can keep busy. Half-empty
// vectors on two cores are no faster than full ones on one.
func (d *dispatcher) assign(c actor.Context) {
	total := d.waiting + d.running
	for i := 0; i < len(d.engines) && d.waiting > 0; i++ {
		e := &d.engines[i]
		share := e.lanes
		if e.lanes > 1 {
			busy := min(d.present, 1+total/e.lanes)
			share = min((total+busy-1)/busy, jobsPerLane*e.lanes)
		}
		if n := min(share-e.held, d.waiting); n > 0 {
			e.held += n
			c.Send(e.driver, d.take(n))
		}
	}
}

func (d *dispatcher) take(n int) messages.Jobs {
	d.waiting -= n
	d.running += n
	jobs := make(messages.Jobs, 0, n)
	for len(jobs) < n {
		first := &d.queues[0]
		k := min(n-len(jobs), len(first.jobs))
		jobs = append(jobs, first.jobs[:k]...)
		first.jobs = first.jobs[k:]
		if len(first.jobs) == 0 {
			d.queues = slices.Delete(d.queues, 0, 1)
		}
	}
	return jobs
}
