package benchmarks

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/spex/spex/internal/testkit"
	"github.com/spex/spex/physics/dynamics"
)

// A block of an emulated engine takes so many steps in each lane, and so long.
const blockSteps, blockTime = 32, 5 * time.Millisecond

// laneSleeper stands in for a model's engine on a core of its own. It knows each result early, and
// holds it back until the segment has had its blocks in a lane.
type laneSleeper struct {
	dynamics.Engine
	timed   *bool
	running int
	held    []heldSegment
}

type heldSegment struct {
	segment   *dynamics.Segment
	stepsLeft int
}

func (s *laneSleeper) Start(segment *dynamics.Segment) {
	s.running++
	s.Engine.Start(segment)
}

func (s *laneSleeper) Advance() (done []*dynamics.Segment, _ error) {
	start := time.Now()
	for s.running > 0 {
		ended, err := s.Engine.Advance()
		if err != nil {
			return nil, err
		}
		s.running -= len(ended)
		for _, segment := range ended {
			s.held = append(s.held, heldSegment{segment, segment.Result.Steps})
		}
	}
	for i := range s.held[:min(len(s.held), s.Lanes())] {
		s.held[i].stepsLeft -= blockSteps
		if s.held[i].stepsLeft <= 0 {
			done = append(done, s.held[i].segment)
		}
	}
	s.held = slices.DeleteFunc(s.held, func(h heldSegment) bool { return h.stepsLeft <= 0 })
	if *s.timed {
		time.Sleep(blockTime - time.Since(start))
	}
	return done, nil
}

// BenchmarkEmulatedHomes is the fraction of all lanes' time that goes into steps, on more engines than
// the machine has cores. It shows whether engine affinity spreads a model's jobs as well as the dispatcher would.
func BenchmarkEmulatedHomes(b *testing.B) {
	for _, c := range []struct{ engines, pairs int }{{8, 256}, {64, 2048}, {24, 2048}} {
		b.Run(fmt.Sprintf("%d engines/%d pairs", c.engines, c.pairs), func(b *testing.B) {
			f := testkit.Figures{}
			for b.Loop() {
				f.Add("with-homes", emulateLanes(b, c.engines, c.pairs, true))
				f.Add("with-dispatcher", emulateLanes(b, c.engines, c.pairs, false))
			}
			f.Report(b)
		})
	}
}

func emulateLanes(b *testing.B, engines, pairs int, housed bool) float64 {
	lanes := 0
	e := emulation{engines: engines, cycles: 30, housed: housed, wrap: func(engine dynamics.Engine, timed *bool) dynamics.Engine {
		lanes = engine.Lanes()
		return &laneSleeper{Engine: engine, timed: timed}
	}}
	steps := e.stepsInSecond(b, fmt.Sprint("walkers.0.count=", pairs), fmt.Sprint("samplers.0.count=", pairs), "walkers.0.tempering=at-once")
	return steps * blockTime.Seconds() / float64(blockSteps*lanes)
}
