package main

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"

	"gonum.org/v1/gonum/stat"

	"github.com/spex/spex/internal/analysis"
	"github.com/spex/spex/internal/view/chart"
)

var methods = [2]string{"standalone", "SPEx"}

// compare runs both methods under a converged bias along a variable, and prints their figures.
func (m maker) compare(name, variable string, barrier float64) string {
	dir := m.sweep(fmt.Sprint("paper-", name, "-", barrier), barrier, "--set", "walkers.0.variables="+strconv.Quote(variable),
		"--set", "walkers.0.count=1", "--set", "samplers.0.count=1", "--set", "discard=0",
		"--cycles", "1000", "--repeats", "2500", "--vary", "exchange.enabled=false,true")
	repeats := rows(dir, "repeats.csv")
	for i, r := range rows(dir, "sweep.csv") {
		printComparison(barrier, methods[i]+", "+name, r, half(repeats, i))
	}
	return dir
}

func (m maker) paper() (int, []chart.Chart) {
	barriers := chart.Axis{Label: "barrier (kT)"}
	trials := chart.Axis{Label: "trials"}
	byMethod := func(title, label string) chart.Chart {
		return chart.Chart{Title: title, X: barriers, Y: chart.Axis{Label: label}, Series: []chart.Series{
			{Name: methods[0], Style: chart.JoinedMarkers}, {Name: methods[1], Style: chart.JoinedMarkers},
		}}
	}
	energy := chart.Chart{Title: "B  Free energy", X: chart.Axis{Label: "x", Min: -2.8, Max: 2.8}, Y: chart.Axis{Label: "free energy (kT)", Max: 18}}
	times := byMethod("C  Time between the walker's states", "time")
	switches := byMethod("F  Channel switches in 1,000 trials", "switches")
	var deviations, counts [2]chart.Chart
	for i, method := range methods {
		deviations[i] = chart.Chart{Title: "DE"[i:i+1] + "  Error of the upper channel's fraction, " + method, X: trials, Y: chart.Axis{Label: "root mean square error", Max: 0.52}}
		counts[i] = chart.Chart{Title: "GH"[i:i+1] + "  Channel switches, " + method, X: trials, Y: chart.Axis{Label: "switches", Max: 43}}
	}
	fmt.Println("barrier | method | switches | runs with none | error of the fraction | time between states | CPU µs for a cycle")
	for _, barrier := range []float64{5, 7.5, 10, 12.5, 15} {
		name := fmt.Sprint(barrier, " kT")
		// The bias is held flat beyond the minima, so that it does not draw the walker up the outer slopes.
		dir := m.compare("held", "min(max(x, -2), 2)", barrier)
		for i, r := range rows(dir, "sweep.csv") {
			times.Series[i].AddEstimate(barrier, r["walker_switch_time"], r["walker_switch_time_error"])
			switches.Series[i].AddEstimate(barrier, r["channel_switches"], r["channel_switches_error"])
			deviation, count := convergenceCurves(name, half(rows(dir, "course.csv"), i))
			deviations[i].Series = append(deviations[i].Series, deviation)
			counts[i].Series = append(counts[i].Series, count)
		}
		energy.Series = append(energy.Series, profile(m.flooded(barrier), name))
	}
	m.compare("open", "x", 15)
	return 3, []chart.Chart{potential(), energy, times, deviations[0], deviations[1], switches, counts[0], counts[1]}
}

// half is the rows of one of the two methods.
func half(all []row, method int) []row { return all[method*len(all)/2:][:len(all)/2] }

func convergenceCurves(name string, points []row) (deviation, count chart.Series) {
	deviation = chart.Series{Name: name, X: []float64{0}, Y: []float64{0.5}}
	count = chart.Series{Name: name, X: []float64{0}, Y: []float64{0}}
	for _, point := range points {
		deviation.Add(point["cycle"], math.Hypot(point["share"]-0.5, point["share_scatter"]))
		count.Add(point["cycle"], point["channel_switches"])
	}
	return deviation, count
}

func printComparison(barrier float64, method string, setting row, repeats []row) {
	var squares []float64
	stuck := 0.0
	for _, r := range repeats {
		deviation := r["channels.upper"] - 0.5
		squares = append(squares, deviation*deviation)
		if r["channel_switches"] == 0 {
			stuck += 100 / float64(len(repeats))
		}
	}
	mean, spread := stat.MeanStdDev(squares, nil)
	estimate := func(name string) analysis.Estimate {
		return analysis.Estimate{Value: setting[name], Error: setting[name+"_error"]}
	}
	// The error of √m is that of m over 2√m.
	deviation := analysis.Estimate{Value: math.Sqrt(mean), Error: stat.StdErr(spread, float64(len(squares))) / (2 * math.Sqrt(mean))}
	fmt.Printf("%g | %s | %v | %.1f%% | %v | %v | %.1f\n", barrier, method, estimate("channel_switches"), stuck, deviation, estimate("walker_switch_time"), 1e3*setting["cpu_seconds"])
}

func profile(dir, name string) chart.Series {
	var summary struct {
		FreeEnergy map[string][]struct{ At, Value float64 } `json:"free_energy"`
	}
	content, err := os.ReadFile(filepath.Join(dir, "summary.json"))
	check(err)
	check(json.Unmarshal(content, &summary))
	s := chart.Series{Name: name}
	for _, point := range summary.FreeEnergy["x"] {
		s.Add(point.At, point.Value)
	}
	return s
}

func potential() chart.Chart {
	const highest = 2 // barriers
	field := chart.NewField("energy over the barrier", []float64{-2.9, 2.9}, []float64{-2.5, 2.5}, 120)
	states := field.Blank("")
	for cell := range field.Values {
		x, y := field.Centre(cell)
		ring := x*x + y*y - 4
		field.Values[cell] = min((0.25*ring*ring+y*y)/3, highest)
		states.Values[cell] = math.Pow(math.Abs(x)-2, 2) + y*y
	}
	return chart.Chart{
		Title: "A  Potential and states", X: chart.Axis{Label: "x"}, Y: chart.Axis{Label: "y"}, Field: field,
		Series: []chart.Series{states.Isoline("", 0.15, chart.Outline)}, Labels: []chart.Label{{X: -2, Text: "A"}, {X: 2, Text: "B"}},
	}
}
