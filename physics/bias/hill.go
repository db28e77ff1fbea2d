package bias

import (
	"math"

	"github.com/spex/spex/physics/internal/lanes"
)

// A hill is PLUMED's stretched Gaussian: with d = ½·Σ(Δ/σ)², it is h·(A·e^−d + 1 − A) up to
// d = 6.25, where it reaches zero.
const (
	hillCutoff = 6.25
	hillReach  = 3.6 // in σ; a little over √(2·6.25)
)

var hillStretch = 1 / (1 - math.Exp(-hillCutoff))

// shape is a hill along one axis. Its lengths are in nodes.
type shape struct {
	reach, variance float64
	centred         []float64 // at −reach, 1 − reach, and so on
}

func newShape(sigma float64) shape {
	// A B-spline blurs its coefficients with a variance of 1/3, so they come from a Gaussian
	// that is narrower by that much.
	s := shape{reach: hillReach * sigma, variance: sigma*sigma - 1.0/3}
	for k := range int(2*s.reach) + 2 {
		distance := float64(k) - s.reach
		s.centred = append(s.centred, sigma/math.Sqrt(s.variance)*math.Exp(-distance*distance/(2*s.variance)))
	}
	return s
}

// span places a hill's factors along one axis, those in [from, to), on the nodes from start on.
// It has indices and no slice, so that the factors can stay on the stack.
type span struct{ start, from, to int }

// AddHill adds a hill of the given height to a bias that is not yet shared.
func (m *Metadynamics) AddHill(b *Bias, at []float64, height float64) error {
	reach := m.hillReaches()
	if err := m.cover(b, at, reach[:]); err != nil {
		return err
	}
	addGaussian(b, m.Axes, at, height*hillStretch, height*(hillStretch-1))
	return nil
}

func (m *Metadynamics) hillReaches() (reach [MaxVariables]float64) {
	for i := range m.Axes {
		reach[i] = hillReach * m.Axes[i].Sigma
	}
	return reach
}

// addGaussian adds peak times the axes' shapes, less floor, to a grid that covers them.
func addGaussian(b *Bias, axes []Axis, at []float64, peak, floor float64) {
	var (
		spanRoom    [MaxVariables][2]span
		factorsRoom [96]float64
		spans       [MaxVariables][]span
		factors     [MaxVariables][]float64
	)
	e := b.extents()
	free := factorsRoom[:0]
	for i := range spans {
		if i < len(axes) {
			var first int
			first, factors[i] = axes[i].factors(free, at[i], e[i])
			spans[i] = axes[i].spans(spanRoom[i][:0], first, len(factors[i]), e[i])
		} else {
			factors[i] = append(free, 1) //nolint:gocritic // free is the room that is left
			spanRoom[i][0] = span{to: 1}
			spans[i] = spanRoom[i][:1]
		}
		free = factors[i][len(factors[i]):]
	}
	for _, outer := range spans[2] {
		for k, fk := range factors[2][outer.from:outer.to] {
			for _, middle := range spans[1] {
				for j, fj := range factors[1][middle.from:middle.to] {
					row := b.Table[e.row(middle.start+j, outer.start+k):]
					for _, inner := range spans[0] {
						addAbove(row[inner.start:], factors[0][inner.from:inner.to], peak*fk*fj, floor)
					}
				}
			}
		}
	}
}

// addAbove adds scale·factor − floor where that has the sign of the hill. The factors have one peak.
func addAbove(row, factors []float64, scale, floor float64) {
	threshold := floor / scale
	for len(factors) > 0 && !(factors[0] > threshold) {
		row, factors = row[1:], factors[1:]
	}
	for len(factors) > 0 && !(factors[len(factors)-1] > threshold) {
		factors = factors[:len(factors)-1]
	}
	lanes.AddScaled(row, factors, scale, floor)
}

// factors appends a hill's Gaussian factors along the axis to an empty slice. They are for the nodes from first on.
func (a *Axis) factors(factors []float64, centre float64, e extent) (first int, _ []float64) {
	position := centre/a.Spacing - float64(e.first)
	low, high := int(math.Ceil(position-a.hill.reach)), int(math.Floor(position+a.hill.reach))
	// From one node to the next, a Gaussian that is off centre gains the same ratio on a centred one.
	distance := float64(low) - position + a.hill.reach
	factor := math.Exp(distance * (a.hill.reach - distance/2) / a.hill.variance)
	ratio := math.Exp(-distance / a.hill.variance)
	factors = append(factors, a.hill.centred[:high-low+1]...)
	// Two nodes at a time, so that the products do not wait for each other.
	next := factor * ratio
	ratio *= ratio
	rest := factors
	for ; len(rest) >= 2; rest = rest[2:] {
		rest[0], rest[1] = rest[0]*factor, rest[1]*next
		factor, next = factor*ratio, next*ratio
	}
	if len(rest) > 0 {
		rest[0] *= factor
	}
	return low, factors
}

// spans appends where so many factors go: one span on an open axis, one for each image on a periodic one.
func (a *Axis) spans(spans []span, first, count int, e extent) []span {
	if a.Period == 0 {
		return append(spans, span{start: first, to: count})
	}
	n := a.nodesInPeriod()
	for start := (first%n+n)%n - (count/n+1)*n; start < e.size; start += n {
		from, to := max(0, -start), min(count, e.size-start)
		if from < to {
			spans = append(spans, span{start: start + from, from: from, to: to})
		}
	}
	return spans
}
