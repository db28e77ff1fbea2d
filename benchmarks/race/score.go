package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
)

// nearEnough is the shortfall at which runs may end.
const nearEnough = 1.2

// result is one seed's after some cycles. An estimate that it does not have is 0.
type result struct{ Preparation, Steps, Rate, Share float64 }

// laps has the results of all seeds at each of some rising lengths.
type laps [][]result

// goal is an estimate, with the error that it should have.
type goal struct {
	name      string
	error     float64
	deviation func(result) float64
}

func (s system) rateGoal() goal {
	return goal{"rate", 0.1, func(r result) float64 { return r.Rate/s.rate - 1 }}
}

func (s system) fractionGoal() goal {
	return goal{"share", 0.05, func(r result) float64 { return r.Share - s.fraction }}
}

func mean(lap []result, of func(result) float64) (sum float64) {
	for _, r := range lap {
		sum += of(r) / float64(len(lap))
	}
	return sum
}

func steps(r result) float64       { return r.Steps }
func preparation(r result) float64 { return r.Preparation }

// shortfall is the root mean square miss over the wanted error. It is about the reference, so bias counts.
func (g goal) shortfall(lap []result) float64 {
	return math.Sqrt(mean(lap, func(r result) float64 { return g.deviation(r) * g.deviation(r) })) / g.error
}

// nearest is the lap whose error is most like the wanted one.
func (g goal) nearest(all laps) []result {
	best := all[0]
	for _, lap := range all {
		if math.Abs(math.Log(g.shortfall(lap))) < math.Abs(math.Log(g.shortfall(best))) {
			best = lap
		}
	}
	return best
}

// cost is the steps for the wanted error: the preparation, and that lap's scaled as the inverse square of its error.
func (g goal) cost(all laps) float64 {
	lap := g.nearest(all)
	return mean(lap, preparation) + mean(lap, steps)*math.Pow(g.shortfall(lap), 2)
}

// costRange holds 68% of the costs that come from drawing the seeds again.
func (g goal) costRange(all laps) (low, high float64) {
	const draws = 1000
	rng := rand.New(rand.NewPCG(1, 1))
	costs := make([]float64, draws)
	for i := range costs {
		drawn := make(laps, len(all))
		for range all[0] {
			seed := rng.IntN(len(all[0]))
			for n, lap := range all {
				drawn[n] = append(drawn[n], lap[seed])
			}
		}
		costs[i] = g.cost(drawn)
	}
	slices.Sort(costs)
	return costs[draws*16/100], costs[draws*84/100]
}

// converges reports whether the error has come near the wanted one, or is at most twice that and still falls.
// Over these laps the runs grow fivefold, so an error that is only scatter more than halves.
func (g goal) converges(all laps) bool {
	const mostShortfall, lapsBack, leastFall = 2, 4, 0.75
	last := g.shortfall(all[len(all)-1])
	earlier := g.shortfall(all[max(0, len(all)-1-lapsBack)])
	return last <= nearEnough || last <= mostShortfall && last < leastFall*earlier
}

// verdict is in millions of steps.
func (g goal) verdict(all laps) string {
	const million = 1e6
	last := all[len(all)-1]
	if !g.converges(all) {
		return fmt.Sprintf("not converged: %.2f after %s", g.shortfall(last)*g.error, twoDigits((mean(last, preparation)+mean(last, steps))/million))
	}
	low, high := g.costRange(all)
	return fmt.Sprintf("%s (%s–%s)", twoDigits(g.cost(all)/million), twoDigits(low/million), twoDigits(high/million))
}

func twoDigits(x float64) string {
	unit := math.Pow(10, math.Floor(math.Log10(x))-1)
	return fmt.Sprintf("%.*f", max(0, -int(math.Round(math.Log10(unit)))), math.Round(x/unit)*unit)
}
