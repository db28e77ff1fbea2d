package report

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/spex/spex/internal/analysis"
	"github.com/spex/spex/internal/description"
	"github.com/spex/spex/internal/view/page"
)

// Answers are the results of a run, for the page and for the terminal.
func Answers(sim *description.Run, s *analysis.Summary) (tables []page.Table) {
	for i := range s.Samplers {
		tables = append(tables, samplerAnswers(sim, &s.Samplers[i], fmt.Sprint("Paths of samplers.", i)))
	}
	rates, energies := page.Table{Title: withUnit("Rates from exchange shots", rateUnit(sim))}, page.Table{Title: "Free energy (kT)"}
	addEstimates(&rates, "", s.Rates)
	addEstimates(&energies, "state ", s.States)
	if s.MBAR != nil && !maps.Equal(s.MBAR.States, s.States) {
		addEstimates(&energies, "by MBAR, state ", s.MBAR.States)
	}
	for _, v := range sim.Output.Profiles {
		if height, found := barrier(s.FreeEnergy[v.Name], v.Period); found {
			energies.Add("barrier along "+v.Name, height)
		}
	}
	return slices.DeleteFunc(append(tables, rates, energies), func(t page.Table) bool { return t.Rows == nil })
}

func samplerAnswers(sim *description.Run, s *analysis.SamplerSummary, title string) page.Table {
	t := page.Table{Title: title}
	addKnown := func(name string, e analysis.Estimate) {
		if !math.IsNaN(e.Value) {
			t.Add(name, e)
		}
	}
	t.Add(withUnit("path time", timeUnit(sim)), s.PathTime)
	if len(s.Transitions) > 1 {
		addEstimates(&t, "transition ", s.Transitions)
	}
	for _, name := range sim.Protocol.ChannelNames() {
		t.Add("channel "+name, s.Channels[name])
	}
	if len(s.Channels) > 1 {
		t.Add("channel switches", fmt.Sprintf("%.1f for each sampler", s.ChannelSwitches))
	}
	addKnown("shooting acceptance", s.ShootingAcceptance)
	addKnown("exchange acceptance", s.ExchangeAcceptance)
	for walkers := 0; len(s.PairAcceptance) > 1 && walkers < len(s.PairAcceptance); walkers++ {
		addKnown(fmt.Sprint("… with walkers.", walkers), s.PairAcceptance[walkers])
	}
	if s.SwapAcceptance != (analysis.Estimate{}) {
		t.Add("swap acceptance", s.SwapAcceptance)
	}
	if s.Rates != nil {
		t.Add(withUnit("flux", rateUnit(sim)), s.Flux)
		t.Add("crossing probability", s.CrossingProbability)
		addEstimates(&t, withUnit("rate", rateUnit(sim))+" ", s.Rates)
	}
	return t
}

func addEstimates(t *page.Table, prefix string, estimates map[string]analysis.Estimate) {
	for _, name := range slices.Sorted(maps.Keys(estimates)) {
		t.Add(prefix+name, estimates[name])
	}
}

// rateMatrices has one for the exchange shots, and one for all tables of TIS.
func rateMatrices(sim *description.Run, s *analysis.Summary) (tables []page.Table) {
	states, ofTIS := sim.Protocol.States.Names, map[string]analysis.Estimate{}
	for _, samplers := range slices.Backward(s.Samplers) {
		maps.Copy(ofTIS, samplers.Rates)
	}
	for i, rates := range []map[string]analysis.Estimate{s.Rates, ofTIS} {
		t := page.Table{Title: withUnit([]string{"From exchange shots", "From TIS"}[i], rateUnit(sim)), Head: []string{""}}
		for _, from := range states {
			row := []any{"from " + from}
			for _, to := range states {
				if rate, known := rates[from+"->"+to]; known {
					row = append(row, rate)
				} else {
					row = append(row, "–")
				}
			}
			t.Head = append(t.Head, "to "+from)
			t.Add(row...)
		}
		if len(rates) > 0 {
			tables = append(tables, t)
		}
	}
	return tables
}
