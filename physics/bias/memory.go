package bias

import (
	"fmt"

	"github.com/spex/spex/internal/memory"
)

// CloneWithinBudget is Clone, unless the process's memory budget does not hold another grid.
func (b *Bias) CloneWithinBudget() (clone *Bias, err error) {
	err = allocateGrid(len(b.Table), func() { clone = b.Clone() })
	return clone, err
}

func allocateGrid(nodes int, allocate func()) error {
	if err := memory.Allocate(8*nodes, allocate); err != nil {
		return fmt.Errorf("%w. A bias grid of %.3g nodes takes %s, and a run holds many copies: widen sigma, or lower grid or lag",
			err, float64(nodes), memory.Size(8*float64(nodes)))
	}
	return nil
}
