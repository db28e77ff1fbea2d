// Package tune has the tuning iterations that choose what an input leaves to "auto": the variable to bias, the
// aim, and the balance of walking and shooting. Each iteration is a short run of its own, of which
// nothing enters a result. What they choose sets the efficiency, and never the exactness.
//
// They count steps and never seconds, so their outcome is a function of the input alone.
package tune

import (
	"context"
	"fmt"
	"sync/atomic"

	"github.com/spex/spex/actors"
	"github.com/spex/spex/internal/description"
	"github.com/spex/spex/internal/input"
	"github.com/spex/spex/physics/dynamics"
	"github.com/spex/spex/physics/sampling"
)

// Pilot runs the iterations of one simulation.
type Pilot struct {
	Sim       *input.Simulation
	Pool      *actors.Pool
	Beginning sampling.Beginning
	// CountingDrive is a Drive that adds up its steps.
	CountingDrive func(steps *atomic.Int64) func(dynamics.Task) error
	Keep          Keeper // may be nil

	features []*description.Variable
	progress progress
}

// Keeper is told of each point from which the iterations could go on. It may encode that at any later time.
type Keeper func(encode func() ([]byte, error)) error

// Outcome is what the iterations hand on.
type Outcome struct {
	Tuning *description.Tuning
	// Start is a configuration in the state of the lowest free energy, where OPES must begin.
	Start sampling.Walker
	// Paths are transitions. There are none if no iteration had to run.
	Paths []*sampling.Path
}

// Run goes on from what an earlier one saved, or with nil from the start.
func (p *Pilot) Run(ctx context.Context, saved []byte) (*Outcome, error) {
	if !p.needsIterations() {
		return p.runWithoutIterations(ctx)
	}
	p.features = p.Sim.Features()
	if err := p.open(ctx, saved); err != nil {
		return nil, err
	}
	for !p.progress.Ended {
		if err := p.runIteration(ctx); err != nil {
			return nil, fmt.Errorf("in tuning iteration %d: %w", len(p.progress.History)+1, err)
		}
	}
	outcome, err := p.conclude(ctx)
	if err != nil {
		return nil, err
	}
	p.progress.Outcome = outcome
	return outcome, p.keep()
}

func (p *Pilot) learns() bool { return len(p.Sim.Open.Learned) > 0 }

func (p *Pilot) needsIterations() bool {
	open := p.Sim.Open
	return p.learns() || p.Sim.Protocol.Exchanges() > 0 && (open.Steps || open.Trials || open.Aim)
}

// runWithoutIterations chooses the walkers' dynamics: on transition paths if the run has any, and else at the start.
func (p *Pilot) runWithoutIterations(ctx context.Context) (*Outcome, error) {
	given := p.Sim.Protocol
	if len(p.Sim.Open.Dynamics) == 0 {
		return &Outcome{Tuning: p.defaults()}, nil
	}
	if p.Sim.Molecular || len(given.Samplers) == 0 || len(given.States.Names) < 2 {
		err := p.tuneDynamicsAtStart(ctx)
		return &Outcome{Tuning: p.defaults()}, err
	}
	if err := p.findInitialPaths(ctx); err != nil {
		return nil, err
	}
	p.progress.Outcome = &Outcome{Tuning: p.defaults(), Paths: p.progress.state.Paths}
	return p.progress.Outcome, p.keep()
}

func (p *Pilot) open(ctx context.Context, saved []byte) error {
	if saved != nil {
		return p.restore(saved)
	}
	if err := p.findInitialPaths(ctx); err != nil {
		return err
	}
	return p.keep()
}

// runIteration takes the iteration that is planned to its end, and plans the next.
func (p *Pilot) runIteration(ctx context.Context) error {
	s, err := p.newIteration(p.progress.Plan)
	if err != nil {
		return err
	}
	s.announce()
	for p.progress.Round < rounds {
		if err := s.runRound(ctx); err != nil {
			return err
		}
		if err := p.keep(); err != nil {
			return err
		}
	}
	if err := p.planNext(ctx, s); err != nil {
		return err
	}
	return p.keep()
}
