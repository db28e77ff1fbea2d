package run

import (
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rs/zerolog"
)

// A stage that still seems stuck after this long is worth a warning, which a quiet log has too.
const longStage = 20 * time.Second

// narrator logs how far the stages before the first cycle have come.
type narrator struct {
	log zerolog.Logger
	// warned is shared with the narrators of a sweep's other repeats, since one warning is enough.
	warned *atomic.Bool

	mutex    sync.Mutex
	stage    string
	began    time.Time
	progress func() (news string, stuck bool) // nil if the stage cannot tell
	timer    *time.Timer                      // nil outside a stage
}

func (s *Simulator) narrate() *narrator { return &narrator{log: s.Log, warned: &s.warnedOfStage} }

// begin logs a stage, and ends the one before.
func (n *narrator) begin(stage string) {
	n.stop()
	n.mutex.Lock()
	defer n.mutex.Unlock()
	n.log.Info().Msg(stage)
	n.stage = stage
	n.began = time.Now()
	n.progress = nil
	n.timer = time.AfterFunc(shortestSilence, n.speak)
}

func (n *narrator) watch(progress func() (news string, stuck bool)) {
	n.mutex.Lock()
	defer n.mutex.Unlock()
	n.progress = progress
}

func (n *narrator) stop() {
	n.mutex.Lock()
	defer n.mutex.Unlock()
	if n.timer != nil {
		n.timer.Stop()
		n.timer = nil
	}
}

func (n *narrator) speak() {
	n.mutex.Lock()
	defer n.mutex.Unlock()
	if n.timer == nil {
		return
	}
	elapsed := time.Since(n.began)
	n.timer.Reset(silenceAfter(elapsed))
	news, stuck := "still running", false
	if n.progress != nil {
		news, stuck = n.progress()
	}
	line := fmt.Sprintf("after %s: %s", elapsed.Round(time.Second), news)
	if stuck && elapsed > longStage && n.warned.CompareAndSwap(false, true) {
		n.log.Warn().Msgf("%s, %s. If that is not what you expect, stop the run and check [states]", n.stage, line)
		return
	}
	n.log.Info().Msg(line)
}
