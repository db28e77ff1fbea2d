package restart

import "github.com/spex/spex/physics/dynamics"

// Spared is a task that stands for steps which an earlier process has taken. With it, a resumed run
// reports as many steps as an unbroken one.
type Spared int

// Next implements dynamics.Task.
func (Spared) Next(*dynamics.Workspace) (*dynamics.Segment, error) { return nil, nil }

// Count drives a task, and returns the steps that it took or stands for.
func Count(drive Drive, task dynamics.Task) (steps int, _ error) {
	if spared, is := task.(Spared); is {
		return int(spared), drive(spared)
	}
	counted := &countedTask{Task: task}
	if err := drive(counted); err != nil {
		return 0, err // an engine may still have the task
	}
	return counted.steps, nil
}

type countedTask struct {
	dynamics.Task
	steps  int
	latest *dynamics.Segment
}

func (t *countedTask) Next(w *dynamics.Workspace) (_ *dynamics.Segment, err error) {
	if t.latest != nil {
		t.steps += t.latest.Result.Steps
	}
	t.latest, err = t.Task.Next(w)
	return t.latest, err
}
