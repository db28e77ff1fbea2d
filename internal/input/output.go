package input

import (
	"slices"
	"time"

	"github.com/spex/spex/internal/description"
)

const (
	defaultProfiles = 4
	maxProfiles     = 64
)

func (r *reader) readOutput(top table) {
	t, out := top.table("output"), &r.sim.Output
	t.allow("free_energy", "paths_every", "checkpoint_seconds")
	out.PathsEvery = t.count("paths_every", r.defaults().pathsEvery, 0, description.MaxCycles)
	out.Checkpoint = time.Duration(t.within("checkpoint_seconds", 30, 0, 1e6) * float64(time.Second))
	if t.has("free_energy") {
		if out.Profiles = each(t, "free_energy", table.variable); len(out.Profiles) > maxProfiles {
			t.failf("free_energy", "there are more variables than the limit of %d", maxProfiles)
		}
		return
	}
	out.Profiles = slices.DeleteFunc(slices.Clone(r.sim.Variables), func(v *description.Variable) bool { return v.Sigma == 0 })
	for _, v := range r.sim.Variables {
		if v.Sigma == 0 && len(out.Profiles) < defaultProfiles {
			out.Profiles = append(out.Profiles, v)
		}
	}
}
