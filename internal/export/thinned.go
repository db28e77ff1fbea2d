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
	laysHills := func(t sampling.WalkerTable) bool { return t.Metadynamics != nil }
	if !sim.Output.Thinned() || !slices.ContainsFunc(sim.Protocol.Walkers, laysHills) {
		return nil, ""
	}
	return []string{"hills", "fes"}, fmt.Sprintf("with output.every = %d the folder lacks most hills, so there is no HILLS or fes.dat; "+
		"summary.json has the free energy", sim.Output.Every)
}
