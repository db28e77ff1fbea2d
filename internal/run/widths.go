package run

import (
	"context"
	"errors"
	"fmt"
)

// settleWidths is the pilot stage of OPES without sigma. The widths become overrides of the input, so a
// run folder has them for good.
func (s *Simulator) settleWidths(ctx context.Context) error {
	if len(s.Sim.Unmeasured()) == 0 {
		return nil
	}
	if err := s.Open(ctx, nil); err != nil {
		return err
	}
	return errors.Join(s.measureWidths(ctx), s.Close())
}

func (s *Simulator) measureWidths(ctx context.Context) error {
	news := s.narrate()
	defer news.stop()
	measured := map[int][]float64{}
	for _, table := range s.Sim.Unmeasured() {
		widths, err := s.Sim.Protocol.MeasureWidths(s.beginning(ctx, news, "widths"), table)
		if err != nil {
			return fmt.Errorf("%s: walkers.%d: %w", s.Sim.Source.Name, table, err)
		}
		if err := s.Sim.CheckWidths(table, widths); err != nil {
			return err
		}
		s.Log.Info().Msgf("walkers.%d has sigma = %.2g", table, widths)
		measured[table] = widths
	}
	sim, err := s.Sim.WithWidths(measured)
	if err != nil {
		return err
	}
	return s.adopt(sim)
}
