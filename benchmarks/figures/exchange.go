package main

import (
	"fmt"

	"github.com/spex/spex/internal/view/chart"
)

func (m maker) exchange() (int, []chart.Chart) {
	var charts []chart.Chart
	for _, axis := range []struct {
		key, values, title, label string
		unit                      float64
	}{
		{"exchange.steps", "10,30,100,300,1000,3000,10000", "Steps between exchanges", "exchange.steps", 1},
		{"exchange.trials", "0,1,2,4,8", "Trials for each exchange", "exchange.trials", 1},
		{"walkers.0.count", "1,2,4,8,16", "Walkers for each sampler", "walkers / samplers", 4},
	} {
		settings := rows(m.sweep(axis.key, 15, "--set", "walkers.0.count=4", "--set", "samplers.0.count=4", "--set", "exchange.steps=300",
			"--set", "discard=0.25", "--cycles", "4000", "--repeats", "64", "--vary", axis.key+"="+axis.values), "sweep.csv")
		c := chart.Chart{
			Title: axis.title, X: chart.Axis{Label: axis.label, Log: settings[0][axis.key] > 0},
			Y: chart.Axis{Label: "effective samples in a million steps", Log: true},
		}
		for _, name := range []string{"channel", "path_time", "rate"} {
			s := chart.Series{Name: name, Style: chart.JoinedMarkers}
			column := "samples_per_step." + name
			for _, r := range settings {
				s.AddEstimate(r[axis.key]/axis.unit, 1e6*r[column], 1e6*r[column+"_error"])
			}
			fmt.Printf("%s %g, %s: %.2g\n", axis.key, s.X, name, s.Y)
			c.Series = append(c.Series, s)
		}
		charts = append(charts, c)
	}
	return len(charts), charts
}
