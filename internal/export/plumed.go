package export

import (
	"fmt"
	"math"
	"slices"

	"github.com/spex/spex/internal/description"
	"github.com/spex/spex/internal/formats/plumed"
	"github.com/spex/spex/internal/record"
	"github.com/spex/spex/physics/bias"
	"github.com/spex/spex/physics/formula"
	"github.com/spex/spex/physics/sampling"
)

// biasedVariables are a grid's axes, as a HILLS file has them.
func (e *exporter) biasedVariables(table int, axes []bias.Axis) (variables []plumed.Variable) {
	var names []string
	for _, axis := range axes {
		names = append(names, axis.Name)
	}
	for i, label := range plumed.Labels(names, plumed.TakenInHills) {
		v := e.plumedVariable(label, names[i], axes[i].Period)
		if start := e.sim.StartingHills[table]; start != nil {
			v = start.Variables[i]
			v.Name = label
		}
		variables = append(variables, v)
	}
	return variables
}

// variableNames are those of all the run's variables.
func (e *exporter) variableNames() (names []string) {
	for _, v := range e.sim.Variables {
		names = append(names, v.Name)
	}
	return names
}

// eachGrid opens a file for each table of walkers whose bias is on a grid, and that is wanted.
func (e *exporter) eachGrid(stem, extension string, wanted func(*sampling.WalkerTable) bool, use func(table int, final *bias.Bias, w *plumed.Writer)) error {
	for t, snapshots := range e.upTo.State.Biases {
		final := snapshots[len(snapshots)-1]
		if final == nil || len(final.Form.Axes) == 0 || !wanted(&e.sim.Protocol.Walkers[t]) {
			continue
		}
		name := stem + extension
		if t > 0 {
			name = fmt.Sprintf("%s-walkers%d%s", stem, t, extension)
		}
		out, err := e.create(name)
		if err != nil {
			return err
		}
		use(t, final, plumed.NewWriter(out))
	}
	return nil
}

// eachHill visits the hills that a table started from, and then those that it deposited.
func (e *exporter) eachHill(table int, visit func(*plumed.Hill)) {
	p := e.sim.Protocol
	m := p.Walkers[table].Metadynamics
	if start := e.sim.StartingHills[table]; start != nil {
		for _, hill := range start.List {
			// On a restart PLUMED takes one bias factor for all hills, from its input.
			if m != nil && hill.Factor != m.Factor {
				hill.Height = hill.Deposited() * m.Factor / (m.Factor - 1)
				hill.Factor = m.Factor
			}
			visit(&hill)
		}
	}
	count := p.Walkers[table].Count
	if m == nil {
		return
	}
	hill := plumed.Hill{Factor: m.Factor}
	n := len(m.Axes)
	for i, axis := range m.Axes {
		hill.Widths[i][i] = axis.Sigma
	}
	e.visitors = append(e.visitors, func(r *record.Record) {
		cycle := int(*r.Cycle)
		for i := range p.HillsIn(table, cycle) * count {
			numbers := r.Hills[table][i*(n+1):]
			copy(hill.Centre[:], numbers[:n])
			hill.Time = float64((cycle*p.Steps/m.Pace+1+i/count)*m.Pace) * e.sim.Timestep
			hill.Height = numbers[n] * m.Factor / (m.Factor - 1)
			visit(&hill)
		}
	})
}

func (e *exporter) hills() error {
	hasHills := func(t *sampling.WalkerTable) bool { return t.OPES() == nil }
	return e.eachGrid("HILLS", "", hasHills, func(table int, final *bias.Bias, w *plumed.Writer) {
		variables := e.biasedVariables(table, final.Form.Axes)
		e.eachHill(table, func(h *plumed.Hill) { w.Hill(variables, h) })
	})
}

func (e *exporter) freeEnergy() error {
	always := func(*sampling.WalkerTable) bool { return true }
	return e.eachGrid("fes", ".dat", always, func(table int, final *bias.Bias, w *plumed.Writer) {
		firsts, sizes, _ := final.Nodes(0)
		variables := e.biasedVariables(table, final.Form.Axes)
		axes := make([]plumed.Axis, len(firsts))
		for i, axis := range final.Form.Axes {
			axes[i] = plumed.Axis{Variable: variables[i], First: float64(firsts[i]) * axis.Spacing, Spacing: axis.Spacing, Points: sizes[i]}
			if axis.Period > 0 {
				axes[i].First = axes[i].Min
				axes[i].Points = int(math.Round(axis.Period / axis.Spacing))
			}
		}
		grid := plumed.NewGrid(axes)
		if walkers := e.sim.Protocol.Walkers[table]; walkers.OPES() != nil {
			fillFromOPES(grid, walkers.Metadynamics, final)
		} else {
			e.eachHill(table, func(h *plumed.Hill) { grid.Add(h, h.Height) })
		}
		e.finishers = append(e.finishers, func() error {
			w.FreeEnergy(grid)
			return nil
		})
	})
}

// variables evaluates all named variables over frames.
type variables struct {
	program   *formula.Program
	evaluator formula.Evaluator
	columns   [][]float64
}

func (e *exporter) newVariables() *variables {
	var formulas []*formula.Formula
	for _, v := range e.sim.Variables {
		formulas = append(formulas, v.Formula)
	}
	return &variables{evaluator: *e.sim.Evaluator(), program: formula.NewProgram(formulas...), columns: make([][]float64, len(formulas))}
}

// over is valid until the next call.
func (v *variables) over(frames [][]float64) [][]float64 {
	for i := range v.columns {
		v.columns[i] = append(v.columns[i][:0], frames[0]...)
	}
	v.evaluator.Over(v.program, nil, frames, 0, v.columns...)
	return v.columns
}

func (e *exporter) colvar() error {
	p := e.sim.Protocol
	if len(p.Walkers) == 0 {
		return nil
	}
	out, err := e.create("COLVAR")
	if err != nil {
		return err
	}
	labels := plumed.Labels(e.variableNames(), plumed.IsBookkeeping)
	var ranges []plumed.Variable
	for i, v := range e.sim.Variables {
		ranges = append(ranges, e.plumedVariable(labels[i], v.Name, v.Period))
	}
	w := plumed.NewWriter(out)
	walls := e.newWalls()
	fields := slices.Concat([]string{"time"}, labels, []string{"metad.bias", "metad.rbias", "walker"})
	if walls != nil {
		fields = append(fields, "wall.bias")
	}
	counted := description.CoveringTables(p)
	discarded := description.Discarded(e.sim.Discard, e.upTo.Cycles())
	weighted := slices.Contains(counted, true) && e.sim.Source.Rules().ExportsWeights
	if weighted {
		fields = append(fields, "frame.weight")
	}
	w.Header(fields, ranges)
	values := e.newVariables()
	tables := p.WalkerTables()
	var row []float64
	e.visitors = append(e.visitors, func(r *record.Record) {
		columns := values.over(r.Frames)
		var heights [][]float64
		if walls != nil {
			heights = walls.over(r.Frames)
		}
		for walker, table := range tables {
			row = append(row[:0], float64((int(*r.Cycle)+1)*p.Steps)*e.sim.Timestep)
			for i, column := range columns {
				row = append(row, ranges[i].Wrap(column[walker]))
			}
			energy := 0 - p.KT*r.LogWeights[walker]
			var wall []float64
			if walls != nil {
				wall = heights[table][walker:][:1]
				energy -= wall[0]
			}
			row = append(row, energy, energy-p.KT*r.Offsets[table], float64(walker))
			row = append(row, wall...)
			if weighted && counted[table] && int(*r.Cycle) >= discarded {
				row = append(row, description.FrameWeight(r, walker, table))
			} else if weighted {
				row = append(row, 0)
			}
			w.Row(row...)
		}
	})
	return nil
}
