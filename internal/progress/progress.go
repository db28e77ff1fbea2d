// Package progress logs how far long work has come.
package progress

import (
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rs/zerolog"
)

const (
	firstSilence, shortestSilence, longestSilence = time.Second, 3 * time.Second, time.Minute
	// A phase that still seems stuck after this long is worth a warning, which a quiet log shows too.
	longPhase = 20 * time.Second
)

// silenceAfter is the time to a phase's next line. Lines thin out, so that a phase of hours leaves a readable log.
func silenceAfter(elapsed time.Duration) time.Duration {
	return min(max(shortestSilence, elapsed/20), longestSilence)
}

// Reporter follows one phase of work at a time. Work either reports to it, with Tell or Count, or is polled by it,
// between Begin and Stop. Any goroutine may call its methods, as often as it likes.
type Reporter struct {
	log    zerolog.Logger
	warned *atomic.Bool

	mutex       sync.Mutex
	phase       string
	began, next time.Time
	poll        func() (news string, stuck bool) // nil if the phase cannot tell
	timer       *time.Timer                      // nil unless a phase is being polled
}

// New returns a reporter for work that begins now.
func New(log zerolog.Logger) *Reporter {
	r := &Reporter{log: log, warned: new(atomic.Bool)}
	r.restart("")
	return r
}

// Fork returns a reporter for concurrent work of the same kind. Together they warn at most once.
func (r *Reporter) Fork() *Reporter {
	fork := New(r.log)
	fork.warned = r.warned
	return fork
}

func (r *Reporter) restart(phase string) {
	r.phase = phase
	r.began = time.Now()
	r.next = r.began.Add(firstSilence)
}

// due reports whether it is time for a line, and then counts that line as written.
func (r *Reporter) due() (elapsed time.Duration, due bool) {
	now := time.Now()
	elapsed = now.Sub(r.began)
	if now.Before(r.next) {
		return elapsed, false
	}
	r.next = now.Add(silenceAfter(elapsed))
	return elapsed, true
}

// Tell logs the news if a line is due. Work that is soon over leaves no line.
func (r *Reporter) Tell(news string) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if _, due := r.due(); due {
		r.log.Info().Msg(news)
	}
}

// Count is Tell for a phase of known length. It adds an estimate of the time left.
func (r *Reporter) Count(phase string, done, total int) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if phase != r.phase {
		r.restart(phase)
	}
	if done == 0 {
		return
	}
	if elapsed, due := r.due(); due {
		fraction := float64(done) / float64(total)
		left := time.Duration(float64(elapsed) * (1 - fraction) / fraction)
		r.log.Info().Str("done", fmt.Sprintf("%.0f%%", 100*fraction)).Stringer("left", left.Round(time.Second)).Msg(phase)
	}
}

// Begin logs a phase at once and ends the one before. Further lines follow until Stop.
func (r *Reporter) Begin(phase string) {
	r.Stop()
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.log.Info().Msg(phase)
	r.restart(phase)
	r.poll = nil
	r.timer = time.AfterFunc(shortestSilence, r.report)
}

// Watch sets the function that tells how far the phase has come, and whether it seems stuck.
func (r *Reporter) Watch(poll func() (news string, stuck bool)) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.poll = poll
}

// Stop ends the phase that Begin began, if there is one.
func (r *Reporter) Stop() {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if r.timer != nil {
		r.timer.Stop()
		r.timer = nil
	}
}

func (r *Reporter) report() {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if r.timer == nil {
		return
	}
	elapsed := time.Since(r.began)
	r.timer.Reset(silenceAfter(elapsed))
	news, stuck := "still running", false
	if r.poll != nil {
		news, stuck = r.poll()
	}
	line := fmt.Sprintf("after %s: %s", elapsed.Round(time.Second), news)
	if stuck && elapsed > longPhase && r.warned.CompareAndSwap(false, true) {
		r.log.Warn().Msgf("%s, %s. If that is not what you expect, stop the run and check [states]", r.phase, line)
		return
	}
	r.log.Info().Msg(line)
}
