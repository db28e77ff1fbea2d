package report

import (
	"fmt"
	"math"
	"slices"

	"github.com/spex/spex/internal/analysis"
	"github.com/spex/spex/internal/description"
	"github.com/spex/spex/internal/view/chart"
)

func (r *Run) pathCharts(paths []drawnPath) (charts []chart.Chart) {
	if variables := r.Sim.Output.Profiles; len(paths) > 0 && len(variables) > 1 {
		charts = append(charts, r.pathsOverSurface(paths, variables[0], variables[1]), pathDensity(paths, variables[0], variables[1]))
	} else if len(paths) > 0 {
		charts = append(charts, r.pathsInTime(paths, variables[0]))
	}
	times := chart.Chart{
		Title: "Path times", X: chart.Axis{Label: TimeLabel(r.Sim, "duration")}, Y: chart.Axis{Label: "probability density"},
		Note: "The distribution of transition path times. A tail that ends abruptly was cut off by dynamics.max_path_time.",
	}
	for n, table := range r.Survey.Tables[:min(len(r.Survey.Tables), mostCharts)] {
		times.Series = append(times.Series, r.durations(fmt.Sprint("samplers.", n), r.heldTransitions(n)))
		fractions := chart.Chart{
			Title: fmt.Sprintf("Channel fractions of samplers.%d", n), X: chart.Axis{Label: "trials per sampler"},
			Y: chart.Axis{Label: "fraction of paths", Max: 1}, Note: "The running estimates, without the discarded trials. They should level off.",
		}
		for c, name := range r.Sim.Protocol.ChannelNames() {
			fractions.Series = append(fractions.Series, line(name, chart.Line, table.Shares[c]))
		}
		charts = append(charts, fractions)
	}
	return append(charts, times)
}

// examples are the latest few of each kind.
func examples(paths []drawnPath) (picked []drawnPath) {
	const most, ofOneKind = 12, 2
	counts := map[string]int{}
	for _, path := range slices.Backward(paths) {
		counts[path.name]++
		if counts[path.name] <= ofOneKind && len(picked) < most {
			picked = append(picked, path)
		}
	}
	return picked
}

// unbroken is a line that does not cross the chart where a periodic variable wraps round.
func unbroken(name string, x, y []float64, xPeriod, yPeriod float64) chart.Series {
	s := chart.Series{Name: name, Style: chart.Thin}
	for i := range x {
		if i > 0 && (xPeriod > 0 && math.Abs(x[i]-x[i-1]) > xPeriod/2 || yPeriod > 0 && math.Abs(y[i]-y[i-1]) > yPeriod/2) {
			s.Add(math.NaN(), math.NaN())
		}
		s.Add(x[i], y[i])
	}
	return s
}

func (r *Run) pathsOverSurface(paths []drawnPath, x, y *description.Variable) chart.Chart {
	c := r.Surface(x, y, true)
	c.Title = "Sample paths"
	c.Note = "The latest paths of each kind. If the run has walkers, the free energy and the states are drawn behind them."
	var lines []chart.Series
	for _, path := range examples(paths) {
		lines = append(lines, unbroken(path.name, path.x, path.y, x.Period, y.Period))
	}
	c.Series = append(lines, c.Series...)
	return c
}

func (r *Run) pathsInTime(paths []drawnPath, v *description.Variable) chart.Chart {
	c := chart.Chart{Title: "Sample paths", X: chart.Axis{Label: TimeLabel(r.Sim, "time")}, Y: chart.Axis{Label: Label(v)}, Note: "The latest paths of each kind."}
	for _, path := range examples(paths) {
		times := make([]float64, len(path.x))
		for i := range times {
			times[i] = float64(i*path.stride) * r.Sim.FrameTime()
		}
		c.Series = append(c.Series, unbroken(path.name, times, path.x, 0, v.Period))
	}
	return c
}

func pathDensity(paths []drawnPath, x, y *description.Variable) chart.Chart {
	var xs, ys []float64
	for _, path := range paths {
		xs, ys = append(xs, path.x...), append(ys, path.y...)
	}
	field := chart.NewField("−ln density", xs, ys, min(max(int(math.Sqrt(float64(len(xs)))/3), 16), 64))
	for _, path := range paths {
		for i := range path.x {
			field.Add(path.x[i], path.y[i], float64(path.stride)*path.weight)
		}
	}
	return chart.Chart{
		Title: "Path density", X: chart.Axis{Label: Label(x)}, Y: chart.Axis{Label: Label(y)}, Field: field.MinusLog(),
		Note: fmt.Sprintf("The density of the frames of %d stored paths. A lower output.paths_every stores more.", len(paths)),
	}
}

// heldTransitions are those of the survey that a table's averages take.
func (r *Run) heldTransitions(table int) (trials []analysis.WeightedTrial) {
	for ensemble, held := range r.Survey.Tables[table].Held {
		if r.Sim.Protocol.Samplers[table].TellsOfTransitions(ensemble) {
			trials = append(trials, held...)
		}
	}
	return slices.DeleteFunc(trials, func(t analysis.WeightedTrial) bool { return t.From == t.To })
}

// durations is a histogram whose bins hold whole numbers of frames.
func (r *Run) durations(name string, trials []analysis.WeightedTrial) chart.Series {
	s := chart.Series{Name: name}
	longest := 0
	for _, t := range trials {
		longest = max(longest, int(t.Interior)+1)
	}
	width := 1 + longest/min(max(int(math.Sqrt(float64(len(trials)))/2), 8), 80)
	counts := make([]float64, longest/width+2)
	for _, t := range trials {
		counts[int(t.Interior+1)/width] += t.Weight
	}
	all := totalWeight(trials)
	for i, count := range counts {
		s.Add((float64(i*width)+float64(width-1)/2)*r.Sim.FrameTime(), count/(all*float64(width)*r.Sim.FrameTime()))
	}
	return s
}
