package input

import (
	"slices"
	"strings"

	"github.com/spex/spex/physics/dynamics"
	"github.com/spex/spex/physics/formula"
	"github.com/spex/spex/physics/sampling"
)

func (r *reader) readStates(top table) {
	t := top.table("states")
	names := t.keys()
	conditions := t.conditions(names)
	if r.err != nil {
		return
	}
	r.sim.Protocol.States = dynamics.NewRegions(names, conditions)
	for i, name := range names {
		t.requireInReach(name, conditions[i])
	}
	if r.sim.Start.Inputs == nil {
		return
	}
	if _, err := r.sim.Protocol.States.Locate(&r.evaluator, r.sim.Start.Inputs); err != nil {
		t.failf("", "%v", err)
	}
}

func (r *reader) readChannels(top table) {
	if !top.has("channels") {
		return
	}
	t := top.table("channels")
	at := t.formula("at")
	names := slices.DeleteFunc(t.keys(), func(key string) bool { return key == "at" })
	if len(names) == 0 {
		t.failf("", `name at least one channel, as in upper = "y > 0"`)
	}
	conditions := t.conditions(names)
	if r.err == nil {
		r.sim.Protocol.Channels = sampling.NewChannels(at, names, conditions)
	}
}

func (t table) conditions(names []string) (conditions []*formula.Formula) {
	if len(names) > dynamics.MaxRegions {
		t.failf("", "there are %d, and the limit is %d", len(names), dynamics.MaxRegions)
		return nil
	}
	for _, name := range names {
		if strings.TrimSpace(name) == "" {
			t.failf(name, "a name cannot be empty")
		}
		condition := t.condition(name)
		t.checkRadians(name, condition)
		conditions = append(conditions, condition)
	}
	return conditions
}
