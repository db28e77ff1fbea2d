package sampling

import (
	"fmt"
	"math"
	"slices"
	"sync/atomic"

	"gonum.org/v1/gonum/stat"

	"github.com/spex/spex/internal/parallel"
	"github.com/spex/spex/physics/bias"
	"github.com/spex/spex/physics/dynamics"
	"github.com/spex/spex/physics/formula"
)

const (
	// In a round of the pilot, each walker is sampled so often. The gap between samples grows from round to round.
	samplesPerRound     = 32
	firstGap, gapGrowth = 8, 4
	// A variable that nothing holds spreads for ever, so the gaps have an end.
	longestModelGap, longestMoleculeGap = 8192, 512
)

// MeasureWidths is the pilot run for a table of walkers whose kernels have no widths yet. A width
// is the variable's spread without a bias, in the well that the start leads to. It is no less than two
// steps move the variable, and no more than an eighth of a period.
func (p *Protocol) MeasureWidths(b Beginning, table int) ([]float64, error) {
	if err := p.equilibrate(&b); err != nil {
		return nil, err
	}
	recipe := p.Walkers[table].Metadynamics
	pilot := &widthPilot{recipe: recipe, beginning: &b, key: p.ChainKey(measuring, table), at: slices.Repeat([]dynamics.Configuration{b.Start}, b.Scouts)}
	pilot.integrator = p.Walkers[table].Integrator
	longestGap := longestModelGap
	if b.Start.Atoms != nil {
		longestGap = longestMoleculeGap
	}
	most := samplesPerRound * b.Scouts
	for gap := firstGap; gap <= longestGap; gap *= gapGrowth {
		most += gap * samplesPerRound * b.Scouts
	}
	b.announce(fmt.Sprintf("measuring the kernel widths (sigma) of walkers.%d", table), func() (string, bool) {
		return fmt.Sprintf("%d of at most %d steps", pilot.taken.Load(), most), false
	})
	widths, err := pilot.spreads(longestGap)
	if err != nil {
		return nil, err
	}
	stepwise, err := pilot.round(1)
	if err != nil {
		return nil, err
	}
	for i, axis := range recipe.Axes {
		const rounding = 1e-6 // of a molecule's positions
		if !(widths[i] > rounding*math.Abs(stepwise[i][0][0])) {
			return nil, fmt.Errorf("%s hardly moves near the start, where it is %.6g, so it has no width to measure, and a bias on it has next to no force; "+
				"bias a CV that changes within the state too, or set sigma", axis.Name, stepwise[i][0][0])
		}
		widths[i] = max(widths[i], 2*stepwise[i].step())
		if axis.Period > 0 {
			widths[i] = min(widths[i], axis.Period/8)
		}
	}
	return widths, nil
}

// widthPilot runs walkers that feel only the table's wall.
type widthPilot struct {
	recipe     *bias.Metadynamics
	integrator *dynamics.Integrator
	beginning  *Beginning
	taken      atomic.Int64 // steps
	key        dynamics.Key
	at         []dynamics.Configuration
}

// spreads takes each variable's from the first round that repeats the one before. Until then the pilot walkers
// are still sliding down from the start, or have not yet been all over their well.
func (s *widthPilot) spreads(longestGap int) ([]float64, error) {
	spreads := make([]float64, len(s.recipe.Axes))
	converged := make([]bool, len(spreads))
	var before []timeSeries
	for gap := firstGap; gap <= longestGap && slices.Contains(converged, false); gap *= gapGrowth {
		now, err := s.round(gap)
		if err != nil {
			return nil, err
		}
		for i, axis := range s.recipe.Axes {
			if !converged[i] {
				spreads[i] = now[i].spread()
				converged[i] = before != nil && now[i].repeats(before[i], axis.Period)
			}
		}
		before = now
	}
	return spreads, nil
}

// round returns the time series of each variable. Velocities are drawn anew at each sample, so that the heat of a
// slide is soon gone however low the friction is.
func (s *widthPilot) round(gap int) ([]timeSeries, error) {
	axes := s.recipe.Axes
	all := make([]timeSeries, len(axes))
	for i := range all {
		all[i] = make(timeSeries, len(s.at))
	}
	unbiased := s.recipe.Empty()
	return all, parallel.For(len(s.at), func(walker int) error {
		evaluator := &formula.Evaluator{PureGo: true}
		values := make([]float64, len(axes))
		key := s.key.Child(walker).Child(gap)
		done, err := s.beginning.walkInIntervals(key, s.at[walker], samplesPerRound, &s.taken, func(sample int, walk *Walk) {
			walk.Key = key.Child(sample)
			walk.Steps = gap
			walk.Bias = unbiased
			walk.Integrator = s.integrator
			walk.Walker.Velocities = nil
		})
		if err != nil {
			return err
		}
		s.at[walker] = done.Walker.Configuration
		for _, inputs := range done.Ends {
			s.recipe.Locate(evaluator, inputs, values)
			for i, value := range values {
				all[i][walker] = appendNear(all[i][walker], value, axes[i].Period)
			}
		}
		return nil
	})
}

// timeSeries has each pilot walker's values of one variable in a round.
type timeSeries [][]float64

// appendNear appends the image of a value that is nearest to the last one.
func appendNear(series []float64, value, period float64) []float64 {
	if len(series) == 0 {
		return append(series, value)
	}
	last := series[len(series)-1]
	return append(series, last+shortest(value-last, period))
}

func shortest(difference, period float64) float64 {
	if period == 0 {
		return difference
	}
	return math.Remainder(difference, period)
}

// median is over the pilot walkers, so that the few that leave the well do not count.
func (c timeSeries) median(of func(walker int) float64) float64 {
	values := make([]float64, len(c))
	for walker := range c {
		values[walker] = of(walker)
	}
	slices.Sort(values)
	return stat.Quantile(0.5, stat.Empirical, values, nil)
}

func (c timeSeries) spread() float64 {
	return c.median(func(walker int) float64 { return standardDeviation(c[walker]) })
}

// step is how far the variable moves from one sample to the next.
func (c timeSeries) step() float64 {
	return c.median(func(walker int) float64 {
		var moves []float64
		for i, value := range c[walker][1:] {
			moves = append(moves, value-c[walker][i])
		}
		return standardDeviation(moves)
	})
}

// repeats reports whether the variable has about the spread and the mean that it had. Free diffusion
// would double the spread.
func (c timeSeries) repeats(before timeSeries, period float64) bool {
	const mostChange = 1.3
	spread := c.spread()
	shift := c.median(func(walker int) float64 { return math.Abs(shortest(mean(c[walker])-mean(before[walker]), period)) })
	return spread < mostChange*before.spread() && before.spread() < mostChange*spread && shift < spread
}

// mean adds in a fixed order. That of stat.Mean depends on where the slice lies in memory.
func mean(values []float64) (mean float64) {
	for _, value := range values {
		mean += value / float64(len(values))
	}
	return mean
}

func standardDeviation(values []float64) float64 {
	centre := mean(values)
	squares := 0.0
	for _, value := range values {
		squares += (value - centre) * (value - centre)
	}
	return math.Sqrt(squares / float64(len(values)-1))
}
