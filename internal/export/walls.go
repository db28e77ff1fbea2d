package export

import (
	"cmp"
	"slices"

	"github.com/spex/spex/physics/formula"
)

// newWalls evaluates the wall of each table of walkers. It is nil if none has one.
func (e *exporter) newWalls() *variables {
	none := formula.Constant(0)
	var walls []*formula.Formula
	for _, table := range e.sim.Protocol.Walkers {
		walls = append(walls, cmp.Or(table.Wall(), none))
	}
	if !slices.ContainsFunc(walls, func(wall *formula.Formula) bool { return wall != none }) {
		return nil
	}
	return &variables{program: formula.NewProgram(walls...), columns: make([][]float64, len(walls))}
}
