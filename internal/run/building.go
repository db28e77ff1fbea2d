package run

import (
	"context"
	"encoding/json"
	"sync/atomic"

	"github.com/spex/spex/internal/backend"
	"github.com/spex/spex/internal/restart"
	"github.com/spex/spex/physics/molecule"
)

// buildSystem builds a molecule and equilibrates its box, as far as an earlier process has not.
func (s *Simulator) buildSystem(ctx context.Context) (system *molecule.System, err error) {
	if s.records == nil {
		return s.buildAnew(ctx)
	}
	content, err := restart.Once(s.records.Under("system"), nil, func(restart.Drive) ([]byte, error) {
		built, err := s.buildAnew(ctx)
		if err != nil {
			return nil, err
		}
		return json.Marshal(built)
	})
	if err == nil {
		err = json.Unmarshal(content, &system)
	}
	return system, err
}

func (s *Simulator) buildAnew(ctx context.Context) (*molecule.System, error) {
	builder := s.Sim.Molecule.Builder()
	if err := builder.Prepare(ctx, s.host); err != nil {
		return nil, err
	}
	defer s.reporter.Stop()
	s.reporter.Begin(builder.Describe(s.host))
	box := backend.BoxProgress{Resumable: s.Sim.Source.Rules().ResumablePreparation}
	work, _, err := s.records.Under("box").Resume(nil, &box.State)
	if err != nil {
		return nil, err
	}
	var latest atomic.Pointer[string]
	box.Report = func(news string, state []byte) {
		if latest.Swap(&news) == nil {
			s.reporter.Begin("equilibrating the box at constant pressure")
			s.reporter.Watch(func() (string, bool) { return *latest.Load(), false })
		}
		if len(state) > 0 {
			work.Save(state)
		}
	}
	system, err := builder.Build(ctx, s.host, box)
	return system, s.Sim.Mistake(err)
}
