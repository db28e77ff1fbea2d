package tune

import (
	"context"
	"strconv"

	"github.com/spex/spex/internal/parallel"
	"github.com/spex/spex/physics/dynamics"
	"github.com/spex/spex/physics/sampling"
)

// trialWalk is a series of short walks, which keeps where each of them ended.
type trialWalk struct {
	sampling.Walk
	key     dynamics.Key
	lengths []int

	ends                  frames
	done, steps, rejected int
}

func (t *dynamicsTrial) newWalk(start dynamics.Configuration, own dynamics.Integrator, key dynamics.Key, lengths ...int) *trialWalk {
	walk := &trialWalk{Walk: sampling.Walk{Bias: t.bias, Integrator: &own}, key: key, lengths: lengths}
	walk.Walker.MoveTo(start)
	return walk
}

// Next implements dynamics.Task.
func (t *trialWalk) Next(w *dynamics.Workspace) (*dynamics.Segment, error) {
	for ; t.done < len(t.lengths); t.done++ {
		t.Key = t.key.Child(t.done)
		t.Steps = t.lengths[t.done]
		if segment, err := t.Walk.Next(w); segment != nil || err != nil {
			return segment, err
		}
		t.steps += t.Steps
		t.rejected += t.Rejected
		t.ends = t.ends.with(len(t.Walker.Inputs), func(input int) float64 { return t.Walker.Inputs[input] })
	}
	return nil, nil
}

// run charges the walks to the tuning.
func (p *Pilot) run(ctx context.Context, walks []*trialWalk) error {
	if err := parallel.For(len(walks), func(n int) error { return p.Pool.Drive(ctx, walks[n]) }); err != nil {
		return err
	}
	for _, walk := range walks {
		p.progress.Steps += int64(walk.steps)
	}
	return nil
}

func twoSignificantDigits(x float64) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', 2, 64), 64)
	return rounded
}
