package sampling

import (
	"fmt"
	"sync/atomic"
	"time"

	"github.com/spex/spex/internal/parallel"
	"github.com/spex/spex/physics/dynamics"
	"github.com/spex/spex/physics/formula"
)

// equilibrate moves the start.
func (p *Protocol) equilibrate(b *Beginning) error {
	if b.Equilibration == 0 {
		return nil
	}
	if p.Fallible {
		return p.equilibrateInLegs(b)
	}
	walk := func(steps int) (dynamics.Configuration, error) {
		t := &Walk{Key: p.key(equilibrating, 0, 0), Steps: steps}
		t.Walker.MoveTo(b.Start)
		if err := b.Drive(t); err != nil {
			return dynamics.Configuration{}, err // an engine may still have t
		}
		return t.Walker.Configuration, nil
	}
	var forecast atomic.Pointer[forecast]
	b.announce(fmt.Sprintf("equilibrating for %d steps", b.Equilibration), func() (string, bool) { return forecast.Load().news(), false })
	if b.Watch != nil && b.Equilibration >= worthForecasting {
		made, err := newForecast(b.Equilibration, walk)
		if err != nil {
			return err
		}
		forecast.Store(made)
	}
	end, err := walk(b.Equilibration)
	b.Start = end
	return err
}

// equilibrateInLegs lets a failure undo one leg, and not all.
func (p *Protocol) equilibrateInLegs(b *Beginning) error {
	const stepsInLeg = 200
	taken := b.announceCount(fmt.Sprintf("equilibrating for %d steps", b.Equilibration), b.Equilibration, "steps")
	walk := &Walk{}
	walk.Walker.MoveTo(b.Start)
	for done := 0; done < b.Equilibration; done += stepsInLeg {
		walk.Key = p.key(equilibrating, 0, done)
		walk.Steps = min(stepsInLeg, b.Equilibration-done)
		if err := b.Drive(walk); err != nil {
			return err
		}
		taken.Add(int64(walk.Steps))
	}
	b.Start = walk.Walker.Configuration
	return nil
}

// worthForecasting is the fewest steps of an equilibration that gets a forecast.
const worthForecasting = 2000

// forecast is how long one segment will take. An engine tells nothing of a segment until it has
// ended, and cutting it in pieces would change its noise.
type forecast struct {
	began time.Time
	takes time.Duration
}

// newForecast times a sample of the first steps, which are then taken again.
func newForecast(steps int, walk func(steps int) (dynamics.Configuration, error)) (*forecast, error) {
	sample := min(steps/50, 1000)
	var took [3]time.Duration
	// The first walk starts the engine, and the second shows what any segment costs.
	for i, steps := range []int{1, 1, 1 + sample} {
		began := time.Now()
		if _, err := walk(steps); err != nil {
			return nil, err
		}
		took[i] = time.Since(began)
	}
	takes := (took[2] - took[1]) * time.Duration(steps/sample)
	return &forecast{began: time.Now(), takes: max(takes, took[2])}, nil
}

func (f *forecast) news() string {
	if f == nil {
		return "the first steps are under way"
	}
	share := float64(time.Since(f.began)) / float64(f.takes)
	if share >= 1 {
		return "slower than the first steps were"
	}
	return fmt.Sprintf("about %.0f%%, at the pace of the first steps", 100*share)
}

// enterWindows leads a walker into each umbrella window: a spring switched on from afar could
// tear a molecule apart.
func (p *Protocol) enterWindows(b Beginning, table int) ([]dynamics.Configuration, error) {
	const legs, steps = 40, 100
	windows := p.Walkers[table].Windows
	if len(windows) == 0 {
		return []dynamics.Configuration{b.Start}, nil
	}
	taken := b.announceCount(fmt.Sprintf("leading walkers.%d into its windows", table), len(windows)*legs*steps, "steps")
	starts := make([]dynamics.Configuration, len(windows))
	err := parallel.For(len(windows), func(i int) error {
		evaluator := &formula.Evaluator{PureGo: true}
		walk := &Walk{Steps: steps, Integrator: p.Walkers[table].Integrator}
		walk.Walker.MoveTo(b.Start)
		for leg := 1; leg <= legs; leg++ {
			walk.Key = p.key(equilibrating, 1+table, i).Child(leg)
			walk.Bias = windows[i].Toward(evaluator, b.Start.Inputs, float64(leg)/legs)
			if err := b.Drive(walk); err != nil {
				return err
			}
			taken.Add(steps)
		}
		starts[i] = walk.Walker.Configuration
		return nil
	})
	return starts, err
}
