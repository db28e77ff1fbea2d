package analysis

import "github.com/spex/spex/physics/sampling"

// crossings places the counts of TIS in a table's sums.
//
// A path of any ensemble that passes one level is a fair sample of those that do. So the probability
// of going on to the next level pools all ensembles up to that one, and the crossing probability is
// the product of these probabilities. That is the maximum-likelihood join, and it needs no histogram.
type crossings struct {
	*sampling.InterfaceSet
	first int
}

// The paths of [0−] and of [0+], and their interior frames.
func (c *crossings) held(ensemble int) int     { return c.first + 2*ensemble }
func (c *crossings) interior(ensemble int) int { return c.held(ensemble) + 1 }

// The paths that pass a level, and those of them that pass the next, or reach another state.
func (c *crossings) reaching(level int) int { return c.held(2) + 4*level }
func (c *crossings) passing(level int) int  { return c.reaching(level) + 1 }
func (c *crossings) end() int               { return c.reaching(len(c.Levels)) }

// fromBelow is added to either column, for the part of it that lower ensembles gave.
const fromBelow = 2

func (c *crossings) count(row []float64, ensemble int, trial *sampling.Trial, weight float64) {
	if ensemble < 2 {
		row[c.held(ensemble)] += weight
		row[c.interior(ensemble)] += weight * float64(trial.Interior)
	}
	below := 0.0
	for level := ensemble - 1; level >= 0 && level < len(c.Levels); level++ {
		row[c.reaching(level)] += weight
		row[c.reaching(level)+fromBelow] += below
		if trial.From == trial.To && (level+1 == len(c.Levels) || trial.Peak <= c.Levels[level+1]) {
			break
		}
		row[c.passing(level)] += weight
		row[c.passing(level)+fromBelow] += below
		below = weight
	}
}

// levelProbability is the probability of going on from a level to the next.
func (c *crossings) levelProbability(level int) statistic {
	return ratioOf(c.passing(level), c.reaching(level))
}

// probability is that of getting from one level to another. The level after the last is another state.
func (c *crossings) probability(from, to int) statistic {
	return func(s sums) linearized {
		p := linearized{1, make([]float64, len(s))}
		for level := from; level < to; level++ {
			p = p.times(c.levelProbability(level)(s))
		}
		return p
	}
}

// departures is how often a frame leaves the state, while that is the last one visited:
// 1/(⟨n⟩ in [0−] + ⟨n⟩ in [0+]), after van Erp, Phys. Rev. Lett. 98, 268301 (2007).
func (c *crossings) departures(s sums) linearized {
	within := ratioOf(c.interior(0), c.held(0))(s)
	outside := ratioOf(c.interior(1), c.held(1))(s)
	d := linearized{1 / (within.value + outside.value), make([]float64, len(s))}
	for i := range d.residuals {
		d.residuals[i] = -(within.value*within.residuals[i] + outside.value*outside.residuals[i]) * d.value
	}
	return d
}

func product(a, b statistic) statistic {
	return func(s sums) linearized { return a(s).times(b(s)) }
}
