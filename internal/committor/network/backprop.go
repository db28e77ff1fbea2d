package network

import (
	"math"
	"math/rand/v2"
)

// learner is a network in training, with the memory for one batch.
type learner struct {
	loss   Loss
	width  int // points in a batch
	stages []stage
	// All weights, gains and offsets lie in one list, and their gradients in another.
	parameters, gradients []float32
	labels                []float64
}

type stage struct {
	units                       int
	weights, gain, offset       []float32
	byWeights, byGain, byOffset []float32
	// raw is before the normalisation, active after the ReLU, and delta the gradient by either.
	raw, active, delta []float32
	mean, variance     []float32
}

func (s *stage) rows() int { return roundUp(s.units, rowGroup) }

func (s *stage) inverseSpread(unit int) float32 {
	const epsilon = 1e-5
	return float32(1 / math.Sqrt(float64(s.variance[unit])+epsilon))
}

func newLearner(sizes []int, width int, loss Loss, rng *rand.Rand) *learner {
	l := &learner{loss: loss, width: width, stages: make([]stage, len(sizes)), labels: make([]float64, width)}
	total := 0
	before := 0
	for _, units := range sizes {
		total = total + roundUp(units, rowGroup)*before + 2*units
		before = roundUp(units, rowGroup)
	}
	l.parameters, l.gradients = make([]float32, total), make([]float32, total)
	used := 0
	take := func(n int) (parameters, gradients []float32) {
		used += n
		return l.parameters[used-n : used], l.gradients[used-n : used]
	}
	for i, units := range sizes {
		s := &l.stages[i]
		s.units = units
		s.mean = make([]float32, units)
		s.variance = make([]float32, units)
		s.raw = make([]float32, s.rows()*width)
		s.active = make([]float32, s.rows()*width)
		s.delta = make([]float32, s.rows()*width)
		s.gain, s.byGain = take(units)
		s.offset, s.byOffset = take(units)
		for unit := range s.gain {
			s.gain[unit] = 1
		}
		if i > 0 {
			from := &l.stages[i-1]
			s.weights, s.byWeights = take(s.rows() * from.rows())
			for n := range units * from.units {
				s.weights[n/from.units*from.rows()+n%from.units] = float32((2*rng.Float64() - 1) / math.Sqrt(float64(from.units)))
			}
		}
	}
	return l
}

func (l *learner) row(matrix []float32, unit int) []float32 { return matrix[unit*l.width:][:l.width] }

// load takes the points of a batch.
func (l *learner) load(points []float32, outcomes []bool, batch []int32) {
	first := &l.stages[0]
	for p, point := range batch {
		for i, x := range points[int(point)*first.units:][:first.units] {
			first.raw[i*l.width+p] = x
		}
		l.labels[p] = -1
		if outcomes[point] {
			l.labels[p] = 1
		}
	}
}

// folded is a unit's normalisation as a scale and a shift. The output has only its offset.
func (l *learner) folded(layer, unit int) (scale, shift float32) {
	s := &l.stages[layer]
	if layer == len(l.stages)-1 {
		return 1, s.offset[unit]
	}
	scale = s.gain[unit] * s.inverseSpread(unit)
	return scale, s.offset[unit] - scale*s.mean[unit]
}

// forward returns the output for each point.
func (l *learner) forward() []float32 {
	for i := range l.stages {
		s := &l.stages[i]
		if i > 0 {
			compute.multiply(s.raw, s.weights, l.stages[i-1].active, s.rows(), l.stages[i-1].rows(), l.width, false)
		}
		for unit := range s.units {
			raw := l.row(s.raw, unit)
			sum, squares := compute.sums(raw, raw)
			s.mean[unit] = sum / float32(l.width)
			s.variance[unit] = max(squares/float32(l.width)-s.mean[unit]*s.mean[unit], 0)
			scale, shift := l.folded(i, unit)
			compute.affine(l.row(s.active, unit), raw, scale, shift, floor(i, len(l.stages)))
		}
	}
	return l.row(l.stages[len(l.stages)-1].active, 0)
}

// backward works out the gradients of the batch's mean loss.
func (l *learner) backward(outputs []float32) {
	last := &l.stages[len(l.stages)-1]
	for p, z := range outputs {
		last.delta[p] = flushed(float32(l.loss.derivative(float64(z), l.labels[p]) / float64(l.width)))
	}
	last.byOffset[0], _ = compute.sums(l.row(last.delta, 0), outputs)
	for i := len(l.stages) - 1; i > 0; i-- {
		s := &l.stages[i]
		from := &l.stages[i-1]
		compute.correlate(s.byWeights, s.delta, from.active, s.rows(), from.rows(), l.width)
		compute.multiply(from.delta, s.weights, s.delta, from.rows(), s.rows(), l.width, true)
		for unit := range from.units {
			if i > 1 {
				compute.gate(l.row(from.delta, unit), l.row(from.active, unit))
			}
			l.throughNormalisation(from, unit)
		}
	}
}

// throughNormalisation turns the gradient by y = gain·x̂ + offset into that by x, where x̂ is x
// standardised over the batch: gain/σ·(d − mean(d) − x̂·mean(d·x̂)).
func (l *learner) throughNormalisation(s *stage, unit int) {
	delta := l.row(s.delta, unit)
	raw := l.row(s.raw, unit)
	inverse := s.inverseSpread(unit)
	n := float32(l.width)
	sum, product := compute.sums(delta, raw)
	s.byOffset[unit] = sum
	s.byGain[unit] = (product - s.mean[unit]*sum) * inverse
	scale := s.gain[unit] * inverse
	byRaw := -scale * s.byGain[unit] * inverse / n
	compute.blend(delta, raw, scale, byRaw, -scale*sum/n-byRaw*s.mean[unit])
}

// flushed keeps numbers from decaying into the denormal range, where processors crawl.
func flushed(x float32) float32 {
	if x*x < 1e-30 {
		return 0
	}
	return x
}
