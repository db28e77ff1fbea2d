package report

import (
	"fmt"
	"math"
	"slices"

	"github.com/spex/spex/internal/view/chart"
	"github.com/spex/spex/physics/sampling"
)

func (r *Run) crossingCharts() (charts []chart.Chart) {
	for n, table := range r.Sim.Protocol.Samplers {
		set := table.Interfaces
		if set == nil || len(charts) == 2*mostCharts {
			continue
		}
		order := chart.Axis{Label: "order parameter"}
		for _, v := range r.Sim.Variables {
			if v.Formula == set.Order {
				order.Label = Label(v)
			}
		}
		each := chart.Chart{
			Title: fmt.Sprintf("Crossing curves of samplers.%d", n), X: order, Y: chart.Axis{Label: "share of paths that get this far", Max: 1.02},
			Note: "One for each ensemble. Each should still be above about 0.1 where the next one starts.",
		}
		joined := chart.Chart{
			Title: fmt.Sprintf("Crossing probability of samplers.%d", n), X: order, Y: chart.Axis{Label: "probability", Log: true},
			Note: "Of getting from the first interface to each value. The dashed line is that of reaching another state.",
		}
		summary := &r.Summary.Samplers[n]
		sign := math.Copysign(1, set.Interfaces[1]-set.Interfaces[0])
		for i, at := range set.Interfaces {
			curve := survival(r.Survey.Tables[n].Held[1+set.FirstInterface()+i], at, sign)
			each.Series = append(each.Series, curve)
			scaled := chart.Series{Name: "by ensemble", Style: chart.Thin}
			for k := 0; k < len(curve.X) && (i+1 == len(set.Interfaces) || k == 0 || sign*curve.X[k-1] < sign*set.Interfaces[i+1]); k++ {
				scaled.Add(curve.X[k], curve.Y[k]*summary.Interfaces[i].Value)
			}
			joined.Series = append(joined.Series, scaled)
		}
		last := joined.Series[len(joined.Series)-1].X
		end := chart.Series{Style: chart.Guide, X: []float64{set.Interfaces[0], last[len(last)-1]}, Y: slices.Repeat([]float64{summary.CrossingProbability.Value}, 2)}
		joined.Series = append(joined.Series, line("at the interfaces", chart.Markers, summary.Interfaces), end)
		charts = append(charts, each, joined)
	}
	return charts
}

// survival is the share of an ensemble's paths whose peak passes each value.
func survival(trials []sampling.Trial, start, sign float64) chart.Series {
	const points = 80
	var peaks []float64
	for _, t := range trials {
		if t.From == t.To {
			peaks = append(peaks, float64(t.Peak))
		}
	}
	slices.Sort(peaks)
	s := chart.Series{Name: fmt.Sprintf("%.4g", start), X: []float64{start}, Y: []float64{1}}
	for i := 1; i <= points && len(peaks) > 0; i++ {
		at := sign*start + (peaks[len(peaks)-1]-sign*start)*float64(i)/points
		below, _ := slices.BinarySearch(peaks, at)
		s.Add(sign*at, 1-float64(below)/float64(len(trials)))
	}
	return s
}
