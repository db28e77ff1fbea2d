package report

import (
	"fmt"
	"math"
	"slices"

	"github.com/spex/spex/internal/description"
	"github.com/spex/spex/internal/view/chart"
	"github.com/spex/spex/physics/formula"
)

const freeEnergyLabel = "free energy (kT)"

// mostCharts bounds those of one kind, and with them the size of the page.
const mostCharts = 8

func (r *Run) freeEnergyCharts() (charts []chart.Chart) {
	variables := r.Sim.Output.Profiles
	for _, v := range variables[:min(len(variables), 2*mostCharts)] {
		c := chart.Chart{
			Title: marked(r.Summary, "free_energy."+v.Name, "Free energy along "+v.Name), X: chart.Axis{Label: Label(v)}, Y: chart.Axis{Label: freeEnergyLabel},
			Note: "The profile has converged if the curves from the early parts of the run agree with that of the whole run.",
			Series: []chart.Series{
				{Name: "whole run"}, // takes the first colour, and is drawn last
				profileLine("first half", chart.Thin, r.Survey.Early[1][v.Name]), profileLine("first quarter", chart.Thin, r.Survey.Early[0][v.Name]),
				profileLine("whole run", chart.Line, r.Summary.FreeEnergy[v.Name]),
			},
		}
		if mbar := r.Summary.MBAR; mbar != nil && !slices.Equal(mbar.FreeEnergy[v.Name], r.Summary.FreeEnergy[v.Name]) {
			c.Series = append(c.Series, profileLine("by MBAR", chart.Line, mbar.FreeEnergy[v.Name]))
		}
		charts = append(charts, c)
	}
	for _, pair := range [][2]int{{0, 1}, {0, 2}, {1, 2}} {
		if pair[1] < len(variables) {
			charts = append(charts, r.Surface(variables[pair[0]], variables[pair[1]], false))
		}
	}
	return append(charts, r.biasCharts()...)
}

// Surface is the free energy in two variables, with the states.
func (r *Run) Surface(x, y *description.Variable, pale bool) chart.Chart {
	c := chart.Chart{
		Title: fmt.Sprintf("Free energy in %s and %s", x.Name, y.Name), X: chart.Axis{Label: Label(x)}, Y: chart.Axis{Label: Label(y)},
		Note: "The surface is reweighted from a sample of the walkers' frames. The states are outlined, and white regions were not sampled.",
	}
	frames, weights := r.Survey.Frames, r.Survey.Weights
	if len(weights) == 0 {
		return c
	}
	xs, ys := r.Sim.Values(x.Formula, frames), r.Sim.Values(y.Formula, frames)
	states := r.Sim.Values(formula.FirstTrue(r.Sim.Protocol.States.Conditions), frames)
	c.Field = chart.NewField(freeEnergyLabel, xs, ys, min(max(int(math.Sqrt(float64(len(xs)))/2), 16), 72))
	c.Field.Pale = pale
	for i, weight := range weights {
		c.Field.Add(xs[i], ys[i], weight)
	}
	for state, name := range r.Sim.Protocol.States.Names {
		inside := c.Field.Blank("")
		for i, weight := range weights {
			if int(states[i]) == state {
				inside.Add(xs[i], ys[i], weight)
			}
		}
		if heaviest := slices.Max(inside.Values); heaviest > 0 {
			atX, atY := inside.Centre(slices.Index(inside.Values, heaviest))
			c.Labels = append(c.Labels, chart.Label{X: atX, Y: atY, Text: name})
		}
		for cell, total := range c.Field.Values {
			inside.Values[cell] /= max(total, math.SmallestNonzeroFloat64)
		}
		c.Series = append(c.Series, inside.Isoline("", slices.Max(inside.Values)/2, chart.Outline))
	}
	c.Field.MinusLog()
	return c
}

func (r *Run) biasCharts() []chart.Chart {
	hills := chart.Chart{
		Title: "Height of the hills", X: chart.Axis{Label: "cycles"}, Y: chart.Axis{Label: "fraction of the initial height", Log: true},
		Note: "The hills shrink as well-tempered metadynamics converges.",
	}
	kernels := chart.Chart{
		Title: "Weight of the kernels", X: chart.Axis{Label: "cycles"}, Y: chart.Axis{Label: "mean of exp(V/kT)", Log: true},
		Note: "This levels off once OPES has filled all wells. The cycles before that should be among those discarded.",
	}
	for table, series := range r.Survey.Hills {
		c := &hills
		if !r.Sim.Protocol.Walkers[table].BiasTraits().Decays {
			c = &kernels
		}
		if series != nil {
			c.Series = append(c.Series, line(fmt.Sprint("walkers.", table), chart.Line, series))
		}
	}
	return []chart.Chart{hills, kernels}
}
