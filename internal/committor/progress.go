package committor

import "sync/atomic"

// Progress hears how far a phase has come, from any goroutine.
type Progress func(phase string, done, total int)

// begin starts a phase of so many steps, and returns the function to call after each.
func (p Progress) begin(phase string, steps int) (step func()) {
	p(phase, 0, steps)
	var done atomic.Int64
	return func() { p(phase, int(done.Add(1)), steps) }
}
