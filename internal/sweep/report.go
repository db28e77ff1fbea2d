package sweep

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spex/spex/internal/view/chart"
	"github.com/spex/spex/internal/view/page"
	"github.com/spex/spex/internal/view/report"
)

// Table has a row for each setting, with those of the estimates that any has.
func (o *Outcome) Table(title string, estimates ...string) page.Table {
	estimates = slices.DeleteFunc(slices.Clone(estimates), func(name string) bool {
		return !slices.ContainsFunc(o.Results, func(r *Results) bool { return finite(r.Get(name).Value) })
	})
	t := page.Table{Title: title, Head: append(slices.Clone(o.Keys), "repeats")}
	for _, name := range estimates {
		t.Head = append(t.Head, inWords(name))
	}
	_, numbers := o.doubts()
	for n, setting := range o.Settings {
		row := append(slices.Clone(setting.Values), strconv.Itoa(len(o.repeats[n])))
		for _, name := range estimates {
			cell := o.Results[n].Get(name).String()
			if sentence := o.Results[n].Doubts[name]; sentence != "" {
				cell = page.InDoubt(cell, numbers[o.about(n, sentence)])
			}
			row = append(row, cell)
		}
		t.Rows = append(t.Rows, row)
	}
	return t
}

// OfWalkers names the first few rates and free energies.
func (o *Outcome) OfWalkers() []string {
	const most = 4
	names := slices.DeleteFunc(o.columns(), func(name string) bool {
		kind, _, _ := strings.Cut(name, ".")
		return kind != "rates" && kind != "state_free_energy" || o.Results[0].Get(name).Error == 0
	})
	return names[:min(len(names), most)]
}

func inWords(estimate string) string {
	return strings.ReplaceAll(strings.Replace(estimate, ".", ": ", 1), "_", " ")
}

func (o *Outcome) page() page.Page {
	const mostCharts = 24
	var results, efficiency []string
	var resultCharts, efficiencyCharts []chart.Chart
	for _, name := range o.columns() {
		switch kind, _, _ := strings.Cut(name, "."); {
		case strings.HasPrefix(kind, "samples_per") || kind == "autocorrelation_time" || kind == "walker_switch_time" || kind == "channel_switches":
			efficiency = append(efficiency, name)
			efficiencyCharts = append(efficiencyCharts, o.Chart(name))
		case len(results) < mostCharts && slices.ContainsFunc(o.Results, func(r *Results) bool { return r.Get(name).Error != 0 }):
			results = append(results, name)
			resultCharts = append(resultCharts, o.Chart(name))
		}
	}
	warnings := o.Warnings()
	if all := len(o.Settings) * o.Repeats; o.Done < all {
		warnings = append(warnings, fmt.Sprintf("only %d of %d repeats are done; the same command runs the rest", o.Done, all))
	}
	return page.Page{
		Title: "spex sweep: " + o.Settings[0].Sim.Source.Name,
		Lead:  fmt.Sprintf("%d settings with %d repeats each. Errors are one standard error, from the standard deviation between repeats.", len(o.Settings), o.Repeats),
		Sections: []page.Section{
			{Title: "Answers", Tables: []page.Table{o.Table("Means over the repeats", results...), o.Table("Efficiency", efficiency...)}},
			{Title: "Warnings", Warnings: warnings},
			{Title: "Efficiency", Charts: append(efficiencyCharts, o.timeSeriesCharts()...)},
			{Title: "Results", Charts: resultCharts},
		},
	}
}

// axisKey is the key with the most values of those that are all numbers, or −1.
func (o *Outcome) axisKey() int {
	best, most := -1, 1
	for key := range o.Keys {
		values := map[float64]bool{}
		for _, setting := range o.Settings {
			x, err := strconv.ParseFloat(setting.Values[key], 64)
			if err != nil {
				clear(values)
				break
			}
			values[x] = true
		}
		if len(values) > most {
			best, most = key, len(values)
		}
	}
	return best
}

// Chart is one estimate against a key, with a line for each setting of the others.
func (o *Outcome) Chart(name string) chart.Chart {
	key := o.axisKey()
	c := chart.Chart{Title: inWords(name), X: chart.Axis{Label: "row of the table"}, Y: chart.Axis{Label: o.axisLabel(name)}}
	var xs, ys []float64
	for n, setting := range o.Settings {
		x := float64(n + 1)
		series := chart.Series{Name: o.name(n), Style: chart.JoinedMarkers}
		if key >= 0 {
			x, _ = strconv.ParseFloat(setting.Values[key], 64)
			c.X.Label = o.Keys[key]
			series.Name = strings.Join(slices.Delete(o.assignments(n), key, key+1), ", ")
		}
		i := slices.IndexFunc(c.Series, func(s chart.Series) bool { return s.Name == series.Name })
		if i < 0 {
			i = len(c.Series)
			c.Series = append(c.Series, series)
		}
		if e := o.Results[n].Get(name); finite(e.Value) {
			c.Series[i].AddEstimate(x, e.Value, e.Error)
			xs, ys = append(xs, x), append(ys, e.Value)
		}
	}
	c.X.Log = key >= 0 && spansDecades(xs)
	c.Y.Log = spansDecades(ys)
	if slices.ContainsFunc(o.Results, func(r *Results) bool { return r.Doubts[name] != "" }) {
		c.Note = "Some of these points are in doubt; the tables say which."
	}
	return c
}

func spansDecades(values []float64) bool {
	return len(values) > 0 && slices.Min(values) > 0 && slices.Max(values) > 15*slices.Min(values)
}

func (o *Outcome) axisLabel(name string) string {
	sim := &o.Settings[0].Sim.Run
	switch kind, _, _ := strings.Cut(name, "."); kind {
	case "path_time", "walker_switch_time":
		return report.TimeLabel(sim, "time")
	case "rate", "rates", "flux":
		return report.TimeLabel(sim, "events per unit time")
	case "autocorrelation_time":
		return "trials per effective sample"
	case "samples_per_step":
		return "effective samples per force evaluation"
	case "samples_per_cpu_second":
		return "effective samples per CPU second"
	case "state_free_energy":
		return "free energy (kT)"
	case "channels", "transitions":
		return "fraction of paths"
	}
	return inWords(name)
}

func (o *Outcome) timeSeriesCharts() []chart.Chart {
	const mostLines = 9
	cycles := chart.Axis{Label: "cycles"}
	switches := chart.Chart{Title: "Channel switches so far", X: cycles, Y: chart.Axis{Label: "switches per sampler"}}
	stdDev := chart.Chart{
		Title: "Standard deviation of the first channel's fraction", X: cycles, Y: chart.Axis{Label: "standard deviation over repeats"},
		Note: "Runs that are all trapped in one channel also agree with each other, so check the channel switches too.",
	}
	for n := 0; n < len(o.Settings); n += int(math.Ceil(float64(len(o.Settings)) / mostLines)) {
		counts := chart.Series{Name: o.name(n)}
		spread := chart.Series{Name: o.name(n)}
		for _, s := range timeSeries(o.Settings[n].Sim, o.repeats[n]) {
			counts.AddEstimate(float64(s.cycles), s.switches.Value, s.switches.Error)
			spread.Add(float64(s.cycles), s.stdDev)
		}
		switches.Series = append(switches.Series, counts)
		stdDev.Series = append(stdDev.Series, spread)
	}
	return []chart.Chart{switches, stdDev}
}
