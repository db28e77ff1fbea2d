package run

import (
	"context"
	"encoding/json"
	"sync/atomic"

	"github.com/spex/spex/internal/restart"
	"github.com/spex/spex/physics/molecule"
	"github.com/spex/spex/physics/openmm"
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
	if err := s.findPython(ctx); err != nil {
		return nil, err
	}
	news := s.narrate()
	defer news.stop()
	news.begin(s.building())
	box := openmm.BoxProgress{Resumable: !s.Sim.Source.Predates(3)}
	work, _, err := s.records.Under("box").Resume(nil, &box.State)
	if err != nil {
		return nil, err
	}
	var latest atomic.Pointer[string]
	box.Report = func(progress string, state []byte) {
		if latest.Swap(&progress) == nil {
			news.begin("equilibrating the box at constant pressure")
			news.watch(func() (string, bool) { return *latest.Load(), false })
		}
		if len(state) > 0 {
			work.Save(state)
		}
	}
	system, err := s.Sim.Molecule.Recipe.BuildWithProgress(ctx, s.Python, box)
	return system, s.Sim.Mistake(err)
}
