package sweep

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/spex/spex/internal/analysis"
	"github.com/spex/spex/internal/input"
)

// Results are a setting's estimates, in the order of their columns.
type Results struct {
	Names  []string
	Values map[string]analysis.Estimate
	// Doubts has a sentence for each estimate that is not to be trusted.
	Doubts map[string]string
}

func (r *Results) add(name string, e analysis.Estimate) {
	r.Names = append(r.Names, name)
	r.Values[name] = e
}

// Get is NaN for an estimate that the setting does not have.
func (r *Results) Get(name string) analysis.Estimate {
	if e, known := r.Values[name]; known {
		return e
	}
	return analysis.Estimate{Value: math.NaN(), Error: math.NaN()}
}

// known lists the finite values.
func known(repeats []*repeat, of func(*repeat) float64) (values []float64) {
	for _, r := range repeats {
		if x := of(r); finite(x) {
			values = append(values, x)
		}
	}
	return values
}

func valuesOf(repeats []*repeat, name string) []float64 {
	return known(repeats, func(r *repeat) float64 { return r.estimate(name).Value })
}

func mean(values []float64) float64 {
	total := 0.0
	for _, x := range values {
		total += x
	}
	return total / float64(len(values))
}

func average(values []float64) analysis.Estimate {
	return analysis.Estimate{Value: mean(values), Error: stat.StdErr(stat.StdDev(values, nil), float64(len(values)))}
}

// jackknife leaves out one group of repeats after the other.
func jackknife(repeats []*repeat, of func([]*repeat) float64) analysis.Estimate {
	const mostGroups = 20
	n := min(len(repeats), mostGroups)
	e := analysis.Estimate{Value: of(repeats), Error: math.NaN()}
	var values []float64
	for group := 0; group < n && n > 1; group++ {
		values = append(values, of(slices.Concat(repeats[:group*len(repeats)/n], repeats[(group+1)*len(repeats)/n:])))
	}
	if n > 1 {
		e.Error = stat.StdDev(values, nil) * float64(n-1) / math.Sqrt(float64(n))
	}
	return e
}

// runVariance is that of one run's result: from its own errors, or from the standard deviation of the
// repeats if that is larger, as it is when runs get stuck.
func runVariance(repeats []*repeat, name string) float64 {
	const minRepeatsForStdDev = 4
	variance := mean(known(repeats, func(r *repeat) float64 { return math.Pow(r.estimate(name).Error, 2) }))
	if values := valuesOf(repeats, name); len(values) >= minRepeatsForStdDev && !(variance > stat.Variance(values, nil)) {
		return stat.Variance(values, nil)
	}
	return variance
}

// observable is something whose efficiency is told.
type observable struct {
	name, estimate string
	// variance is that of one independent sample, given the mean.
	variance func(repeats []*repeat, mean float64) float64
	// alongPaths says that each trial gives a sample.
	alongPaths bool
}

func observables(sim *input.Simulation) []observable {
	p := sim.Protocol
	all := []observable{{"path_time", "path_time", func(repeats []*repeat, _ float64) float64 {
		return mean(known(repeats, func(r *repeat) float64 { return float64(r.PathVariance) }))
	}, true}}
	if channels := p.ChannelNames(); len(channels) > 1 {
		all = append(all, observable{"channel", "channels." + channels[0], func(_ []*repeat, fraction float64) float64 { return fraction * (1 - fraction) }, true})
	}
	// A rate is worth as many counted transitions as would give its error.
	rate := observable{name: "rate", estimate: "rate", variance: func(_ []*repeat, rate float64) float64 { return rate * rate }}
	if len(p.Samplers) > 0 && p.Samplers[0].Interfaces == nil {
		rate.estimate = "rates." + p.States.Names[0] + "->" + p.States.Names[1]
	}
	return append(all, rate)
}

func (o observable) samples(repeats []*repeat) float64 {
	return o.variance(repeats, mean(valuesOf(repeats, o.estimate))) / runVariance(repeats, o.estimate)
}

func summarize(sim *input.Simulation, repeats []*repeat) *Results {
	results := &Results{Values: map[string]analysis.Estimate{}, Doubts: map[string]string{}}
	if len(repeats) == 0 {
		return results
	}
	for _, f := range repeats[0].Figures {
		results.add(f.Name, average(valuesOf(repeats, f.Name)))
		results.Doubts[f.Name] = doubtOf(repeats, f.Name)
		if len(repeats) == 1 {
			results.Values[f.Name] = repeats[0].estimate(f.Name)
		}
	}
	for _, o := range observables(sim) {
		if !slices.Contains(results.Names, o.estimate) {
			continue
		}
		derived := len(results.Names)
		if o.alongPaths {
			results.add("autocorrelation_time."+o.name, jackknife(repeats, func(some []*repeat) float64 {
				return mean(known(some, func(r *repeat) float64 { return float64(r.Paths) })) / o.samples(some)
			}))
		}
		for _, cost := range [][2]string{{"step", "steps"}, {"cpu_second", "cpu_seconds"}} {
			results.add("samples_per_"+cost[0]+"."+o.name, jackknife(repeats, func(some []*repeat) float64 {
				return o.samples(some) / mean(valuesOf(some, cost[1]))
			}))
		}
		for _, name := range results.Names[derived:] {
			results.Doubts[name] = results.Doubts[o.estimate]
		}
	}
	if len(sim.Protocol.Walkers) > 0 {
		results.add("walker_switch_time", jackknife(repeats, func(some []*repeat) float64 {
			return mean(known(some, func(r *repeat) float64 { return r.WalkerTime })) / mean(known(some, func(r *repeat) float64 { return r.WalkerChanges }))
		}))
	}
	return results
}

// milestone is how far the repeats of a setting have come after some cycles.
type milestone struct {
	cycles             int
	switches, fraction analysis.Estimate
	// stdDev is the standard deviation of the fraction over the repeats.
	stdDev float64
}

func timeSeries(sim *input.Simulation, repeats []*repeat) (all []milestone) {
	for i := 0; len(repeats) > 0 && i < len(repeats[0].Shares); i++ {
		fractions := known(repeats, func(r *repeat) float64 { return float64(r.Shares[i]) })
		switches := known(repeats, func(r *repeat) float64 { return r.Switches[i] })
		all = append(all, milestone{milestoneCycles(i, sim.Cycles), average(switches), average(fractions), stat.StdDev(fractions, nil)})
	}
	return all
}
