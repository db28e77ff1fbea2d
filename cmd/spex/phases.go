package main

import (
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/rs/zerolog"
)

// phaseLog tells how far the phases of a command have come. One that is soon over leaves no line.
type phaseLog struct {
	log zerolog.Logger

	mutex           sync.Mutex
	phase           string
	start, nextLine time.Time
}

const shortestLoggedPhase = time.Second

// report may be called often, and from any goroutine.
func (p *phaseLog) report(phase string, done, total int) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	now := time.Now()
	if phase != p.phase {
		p.phase = phase
		p.start = now
		p.nextLine = now.Add(shortestLoggedPhase)
	}
	if now.Before(p.nextLine) || done == 0 {
		return
	}
	elapsed := now.Sub(p.start)
	p.nextLine = now.Add(max(3*time.Second, elapsed/5))
	share := float64(done) / float64(total)
	left := time.Duration(float64(elapsed) * (1 - share) / share)
	p.log.Info().Str("done", fmt.Sprintf("%.0f%%", 100*share)).Stringer("left", left.Round(time.Second)).Msg(phase)
}

// explainStop says what a stop has left behind. Other errors pass through.
func explainStop(ctx context.Context, err error, consequence string) error {
	if err == nil || ctx.Err() == nil {
		return err
	}
	return fmt.Errorf("stopped, and %s: %w", consequence, context.Cause(ctx))
}
