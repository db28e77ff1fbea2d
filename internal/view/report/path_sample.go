package report

import (
	"context"
	"fmt"

	"github.com/spex/spex/internal/store"
	"github.com/spex/spex/physics/formula"
	"github.com/spex/spex/physics/sampling"
)

// drawnPath is a path in one or two variables, with time in place of a missing second.
type drawnPath struct {
	name string
	x, y []float64
	// stride is the frames between two points.
	stride int
	// weight is 1 on average over the drawn paths of its table.
	weight float64
	table  int
}

// readPaths takes an even sample of the transitions kept in the folder, and of the paths of the
// last ensemble in TIS.
func (r *Run) readPaths(ctx context.Context, tell func(string)) (paths []drawnPath, err error) {
	const mostPaths = 1000
	variables := r.Sim.Output.Profiles
	if len(variables) == 0 {
		return nil, nil
	}
	axes := formula.NewProgram(variables[0].Formula, variables[min(1, len(variables)-1)].Formula)
	every := 1
	if kept := r.Sim.Output.PathsEvery; kept > 0 {
		every += r.UpTo.Cycles() / kept * len(r.UpTo.State.Paths) / mostPaths
	}
	seats := r.Sim.Protocol.Seats()
	seen := 0
	visit := func(sampler int, path *sampling.Path) {
		if sampler < 0 || sampler >= len(seats) || !r.worthDrawing(seats[sampler], path) {
			return
		}
		if seen%every == 0 {
			drawn := r.draw(path, axes)
			drawn.table = seats[sampler].Table
			drawn.weight = 1 / float64(sampling.Multiplicity(r.Sim.Protocol.EnsembleOf(sampler), path))
			paths = append(paths, drawn)
		}
		seen++
	}
	err = r.Folder.Paths(r.UpTo, func(kept store.KeptPath) error {
		if float64(kept.Cycle) >= r.Sim.Discard*float64(r.UpTo.Cycles()) && kept.Cycle+1 < r.UpTo.Cycles() {
			visit(kept.Sampler, kept.Path)
		}
		tell(fmt.Sprintf("reading the paths of cycle %d of %d", kept.Cycle, r.UpTo.Cycles()))
		return context.Cause(ctx)
	})
	for sampler, path := range r.UpTo.State.Paths[:min(len(r.UpTo.State.Paths), every*mostPaths)] {
		visit(sampler, path)
	}
	levelWeights(paths)
	return paths, err
}

// levelWeights keeps a table with wire fencing from vanishing beside one without.
func levelWeights(paths []drawnPath) {
	counts, totals := map[int]float64{}, map[int]float64{}
	for _, path := range paths {
		counts[path.table]++
		totals[path.table] += path.weight
	}
	for i, path := range paths {
		paths[i].weight *= counts[path.table] / totals[path.table]
	}
}

func (r *Run) worthDrawing(seat sampling.Seat, path *sampling.Path) bool {
	table := &r.Sim.Protocol.Samplers[seat.Table]
	return path.From != path.To && table.TellsOfTransitions(seat.Ensemble) || seat.Ensemble == len(table.Ensembles)-1
}

// draw thins a path, and keeps its last frame.
func (r *Run) draw(path *sampling.Path, axes *formula.Program) drawnPath {
	const mostPoints = 250
	p := r.Sim.Protocol
	d := drawnPath{name: p.States.Names[path.From] + "–" + p.States.Names[path.To], stride: 1 + path.Len()/mostPoints}
	if path.Channel != sampling.NoChannel {
		d.name = p.ChannelNames()[path.Channel]
	}
	thinned := make([][]float64, len(path.Columns))
	for i, column := range path.Columns {
		for frame := 0; frame < len(column)+d.stride-1; frame += d.stride {
			thinned[i] = append(thinned[i], column[min(frame, len(column)-1)])
		}
	}
	d.x = make([]float64, len(thinned[0]))
	d.y = make([]float64, len(thinned[0]))
	r.Sim.Evaluator().Over(axes, nil, thinned, 0, d.x, d.y)
	return d
}
