package input

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/spex/spex/internal/formats/text"
	"github.com/spex/spex/physics/sampling"
)

const maxInterfaces = 200

var interfaceKeys = []string{"state", "order", "interfaces", "reversal"}

func (r *reader) readInterfaces(t table, samplers *sampling.SamplerTable) {
	t.require("order", "interfaces")
	states := r.sim.Protocol.States
	state := 0
	if t.has("state") {
		name := t.text("state")
		state = slices.Index(states.Names, name)
		if state < 0 {
			t.failf("state", "there is no state %q%s", text.Shorten(name), text.Suggest(name, states.Names))
		}
	}
	order := t.formula("order")
	if _, isConstant := order.Value(); isConstant {
		t.failf("order", "this is a constant, not a variable")
	}
	var interfaces []float64
	if word, _ := t.values["interfaces"].(string); !strings.EqualFold(strings.TrimSpace(word), "auto") {
		interfaces = each(t, "interfaces", table.number)
		checkInterfaces(t, interfaces)
		t.checkOrder(order, interfaces)
	}
	if r.err == nil {
		samplers.Interfaces = sampling.NewInterfaceSet(states, state, order, interfaces)
		samplers.Ensembles = samplers.Interfaces.Ensembles()
	}
}

func checkInterfaces(t table, interfaces []float64) {
	if n := len(interfaces); n < 2 || n > maxInterfaces {
		t.failf("interfaces", `must be "auto", or list from 2 to %d values of the order parameter, leading away from the state`, maxInterfaces)
		return
	}
	for i, x := range interfaces[1:] {
		if float32(x) == float32(interfaces[i]) || (x > interfaces[i]) != (interfaces[1] > interfaces[0]) {
			t.failf("interfaces", "they must all rise or all fall, but %g follows %g", x, interfaces[i])
		}
	}
}

// Unplaced lists the tables of samplers with interfaces = "auto".
func (s *Simulation) Unplaced() (tables []int) {
	for t, table := range s.Protocol.Samplers {
		if table.Interfaces != nil && len(table.Interfaces.Interfaces) == 0 {
			tables = append(tables, t)
		}
	}
	return tables
}

// WithInterfaces reads the input again, with a list of interfaces for each of some tables.
func (s *Simulation) WithInterfaces(placed map[int][]float64) (*Simulation, error) {
	var overrides []string
	for _, table := range slices.Sorted(maps.Keys(placed)) {
		var list []string
		for _, x := range placed[table] {
			list = append(list, strconv.FormatFloat(x, 'g', -1, 32))
		}
		overrides = append(overrides, fmt.Sprintf("samplers.%d.interfaces=[%s]", table, strings.Join(list, ", ")))
	}
	return s.With(overrides...)
}
