package main

import (
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/rs/zerolog"

	"github.com/spex/spex/internal/run"
)

// phaseLog tells how far the phases of a command have come.
type phaseLog struct {
	log zerolog.Logger

	mutex    sync.Mutex
	phase    string
	throttle *run.Throttle
}

// report may be called often, and from any goroutine.
func (p *phaseLog) report(phase string, done, total int) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if phase != p.phase {
		p.phase = phase
		p.throttle = run.NewThrottle()
	}
	if done == 0 {
		return
	}
	elapsed, due := p.throttle.Due()
	if !due {
		return
	}
	fraction := float64(done) / float64(total)
	left := time.Duration(float64(elapsed) * (1 - fraction) / fraction)
	p.log.Info().Str("done", fmt.Sprintf("%.0f%%", 100*fraction)).Stringer("left", left.Round(time.Second)).Msg(phase)
}

// explainStop says what a stop has left behind. Other errors pass through.
func explainStop(ctx context.Context, err error, consequence string) error {
	if err == nil || ctx.Err() == nil {
		return err
	}
	return fmt.Errorf("stopped, and %s: %w", consequence, context.Cause(ctx))
}
