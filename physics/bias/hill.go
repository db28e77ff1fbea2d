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

// span is a hill's Gaussian factors along one axis, for the nodes from start on.
type span struct {
	start   int
	factors []float64
}

// AddHill adds a hill of the given height to a bias that is not yet shared.
func (m *Metadynamics) AddHill(b *Bias, at []float64, height float64) error {
	var reach [MaxVariables]float64
	for i := range m.Axes {
		reach[i] = hillReach * m.Axes[i].Sigma
	}
	if err := m.cover(b, at, reach[:]); err != nil {
		return err
	}
	var (
		e           = b.extents()
		unit        = [1]float64{1}
		spanRoom    [MaxVariables][2]span
		factorsRoom [96]float64
		spans       [MaxVariables][]span
	)
	for i := range spans {
		switch {
		case i >= len(m.Axes):
			spanRoom[i][0] = span{factors: unit[:]}
			spans[i] = spanRoom[i][:1]
		case i == 0:
			spans[i] = m.Axes[i].spans(spanRoom[i][:0], factorsRoom[:0], at[i], e[i])
		default:
			spans[i] = m.Axes[i].spans(spanRoom[i][:0], nil, at[i], e[i])
		}
	}
	peak := height * hillStretch
	floor := height * (hillStretch - 1)
	for _, outer := range spans[2] {
		for k, fk := range outer.factors {
			for _, middle := range spans[1] {
				for j, fj := range middle.factors {
					row := b.Table[e.row(middle.start+j, outer.start+k):]
					for _, inner := range spans[0] {
						addAbove(row[inner.start:], inner.factors, peak*fk*fj, floor)
					}
				}
			}
		}
	}
	return nil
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

// spans appends the hill's factors: one span on an open axis, one for each image on a periodic one.
func (a *Axis) spans(spans []span, factors []float64, centre float64, e extent) []span {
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
	if a.Period == 0 {
		return append(spans, span{start: low, factors: factors})
	}
	n := a.nodesInPeriod()
	for start := (low%n+n)%n - (len(factors)/n+1)*n; start < e.size; start += n {
		from, to := max(0, -start), min(len(factors), e.size-start)
		if from < to {
			spans = append(spans, span{start: start + from, factors: factors[from:to]})
		}
	}
	return spans
}
