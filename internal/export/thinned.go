package export

import (
	"fmt"
	"slices"

	"github.com/spex/spex/internal/description"
	"github.com/spex/spex/physics/sampling"
)

// Lacking lists the parts that a run's folder does not have the data for, and says why. A file with
// only some of the hills would pass for the whole bias.
func Lacking(sim *description.Run) (parts []string, why string) {
	tables := sim.Protocol.Walkers
	isOPES := func(t sampling.WalkerTable) bool { return t.OPES() != nil }
	depositsHills := func(t sampling.WalkerTable) bool { return t.Metadynamics != nil && !isOPES(t) }
	hasHills := func(t sampling.WalkerTable) bool { return t.Bias != nil && len(t.Bias.Form.Axes) > 0 && !isOPES(t) }
	switch {
	case sim.Output.Thinned() && slices.ContainsFunc(tables, depositsHills):
		return []string{"hills", "fes"}, fmt.Sprintf("with output.every = %d the folder lacks most hills, so there is no HILLS or fes.dat; "+
			"summary.json has the free energy", sim.Output.Every)
	case slices.ContainsFunc(tables, isOPES) && !slices.ContainsFunc(tables, hasHills):
		return []string{"hills"}, "OPES deposits no hills, and its kernels are summed on a grid, so there is no HILLS or KERNELS; " +
			"fes.dat has the free energy that its bias implies, and COLVAR the bias, as metad.rbias"
	}
	return nil, ""
}
