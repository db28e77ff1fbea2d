package remote

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/spex/spex/internal/remote/wire"
	"github.com/spex/spex/physics/dynamics"
)

const (
	trialSteps   = 10
	nearlyFrozen = 1e-10 - 1 // not all engines take a temperature of 0
	// otherForces is a difference that no rounding explains, not even in single precision.
	otherForces = 0.01
)

// trial is a few steps with next to no noise, so that its end depends on the forces alone. The run makes
// it first, and each worker as it joins.
type trial struct{ dynamics.Segment }

// newTrial warms the start up first, since a minimum has no forces to compare. It closes the engine.
func newTrial(ctx context.Context, engine dynamics.Engine, start dynamics.Configuration) (*trial, error) {
	defer func() { _ = engine.Close() }() // it only interrupts
	defer context.AfterFunc(ctx, func() { _ = engine.Close() })()
	warm := &dynamics.Segment{Start: start, Thermal: 1, Noise: 2, Steps: trialSteps}
	if err := errors.Join(runAlone(ctx, engine, warm), warm.Result.Err); err != nil {
		return nil, err
	}
	t := &trial{dynamics.Segment{Velocities: slices.Clone(warm.Result.Velocities), Heat: nearlyFrozen, Steps: trialSteps}}
	t.Start.Set(warm.Result.End)
	return t, errors.Join(runAlone(ctx, engine, &t.Segment), t.Result.Err)
}

func runAlone(ctx context.Context, engine dynamics.Engine, s *dynamics.Segment) error {
	engine.Start(s)
	for ctx.Err() == nil {
		if done, err := engine.Advance(); len(done) > 0 || err != nil {
			return err
		}
	}
	return context.Cause(ctx)
}

// runTrial is a worker's part. The engine has no other work until the run has seen the result.
func runTrial(ctx context.Context, engine dynamics.Engine, c *codec, request *wire.Request) (*wire.Result, error) {
	defer context.AfterFunc(ctx, func() { _ = engine.Close() })() // it only interrupts
	s := c.decodeRequest(request, nil)
	if err := runAlone(ctx, engine, s); err != nil {
		return nil, err
	}
	return encodeResult(s), nil
}

// effect is what the forces have made of a segment: its velocities, or if it is overdamped, its way.
func effect(s *dynamics.Segment) []float64 {
	if len(s.Result.Velocities) > 0 {
		return s.Result.Velocities
	}
	return floats.SubTo(make([]float64, len(s.Start.Inputs)), s.Result.End.Inputs, s.Start.Inputs)
}

// difference is that of a worker's trial from the run's, as a fraction. It is 0 only for the same bits.
func (t *trial) difference(c *codec, result *wire.Result) (float64, error) {
	theirs := &dynamics.Segment{Start: t.Start, Steps: t.Steps}
	if result == nil {
		return 0, errMalformed
	}
	if err := errors.Join(c.decodeResult(result, theirs), theirs.Result.Err); err != nil {
		return 0, err
	}
	own, other := effect(&t.Segment), effect(theirs)
	switch {
	case len(own) != len(other):
		return 0, errMalformed
	case slices.Equal(own, other):
		return 0, nil
	}
	return floats.Distance(own, other, 2) / floats.Norm(own, 2), nil
}

// examine reports whether a worker's engines can stand in for all others, bit for bit. It has a
// refusal for one that would simulate something else.
func (l *Listener) examine(w *joinedWorker, ready *wire.Ready) (alike bool, refusal string) {
	if l.trial == nil {
		return ready.Repeats && l.Engine == nil, ""
	}
	difference, err := l.trial.difference(newCodec(l.catalogue), ready.Trial)
	cause := fmt.Sprintf("its trial forces are not bitwise identical to the run's: the relative difference is %.1g", difference)
	switch {
	case err != nil:
		cause = fmt.Sprintf("its trial forces could not be compared with the run's (%v)", err)
	case difference == 0:
		return ready.Repeats, ""
	case !(difference < otherForces):
		return false, fmt.Sprintf("its trial forces differ from the run's by %.2g%%, which is more than rounding error; "+
			"give it the same OpenMM, calculator and model files", 100*difference)
	}
	l.Log.Warn().Str("worker", w.name).Msg(cause + ". The sampling stays exact, but the run will not be bitwise reproducible")
	return false, ""
}

// makeTrial lets the workers have the system once the run has made its own trial, or has failed to.
func (l *Listener) makeTrial(ctx context.Context, a *attachment, engine func() (dynamics.Engine, error), start dynamics.Configuration) {
	var t *trial
	own, err := engine()
	if err == nil {
		t, err = newTrial(ctx, own, start)
	}
	l.mutex.Lock()
	defer l.mutex.Unlock()
	if l.attachment != a {
		return
	}
	if err != nil {
		l.Log.Warn().Msgf("this machine cannot compute trial forces, so those of the workers go unchecked: %v", err)
	} else {
		a.trial = t
		a.system.Trial = newCodec(a.catalogue).encodeRequest(1, &t.Segment, 0)
	}
	l.offer()
}

// repeats reports whether an engine gives the same bits for the same segment. One that may not says so.
func repeats(engine dynamics.Engine) bool {
	teller, tells := engine.(interface{ Repeats() bool })
	return !tells || teller.Repeats()
}
