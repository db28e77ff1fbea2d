package analysis

import (
	"math"
	"slices"

	"github.com/spex/spex/internal/description"
)

const (
	// A bin this narrow, against a hill or against the range, shifts no free energy noticeably.
	binsPerSigma = 5
	binsPerRange = 60
	pilotSamples = 4096
	maxBins      = 4000
	largestValue = 1e100
	// fewestSamples is the least for a bin to be reported.
	fewestSamples = 10
)

// profile is a weighted histogram for each block. Bins are centred on multiples of their width.
type profile struct {
	variable        *description.Variable
	blocks          int
	width, widening float64
	// pilot holds the first samples of a variable whose scale is not known beforehand.
	pilot []sample
	first int // the number of the first bin
	bins  []bin
	block int // that the bins' pending weights belong to
}

type sample struct {
	value, weight float64
	block         int
}

type bin struct {
	samples int
	pending float64
	weights []float64 // by block
}

// newProfile makes wider bins for a run of few frames, or most would be too empty to report.
func newProfile(v *description.Variable, blocks, frames int) *profile {
	const enoughFrames = 3000
	p := &profile{variable: v, blocks: blocks, widening: min(max(enoughFrames/float64(frames), 1), binsPerSigma)}
	switch {
	case v.Period > 0 && v.Sigma > 0:
		p.width = v.Period / min(2*math.Ceil(v.Period/v.Sigma*binsPerSigma/p.widening/2), maxBins/2)
	case v.Period > 0:
		p.width = v.Period / (2 * math.Ceil(binsPerRange/min(p.widening, 2)/2))
	case v.Sigma > 0:
		p.width = roundWidth(v.Sigma / binsPerSigma * p.widening)
	}
	return p
}

// roundWidth rounds down to 1, 2 or 5 times a power of ten.
func roundWidth(x float64) float64 {
	x *= 1 + 1e-9
	power := math.Pow(10, math.Floor(math.Log10(x)))
	for _, leading := range []float64{5, 2} {
		if x >= leading*power {
			return leading * power
		}
	}
	return power
}

func (p *profile) add(values, weights []float64, block int) {
	if block != p.block {
		p.settle()
		p.block = block
	}
	for i, value := range values {
		position := value/p.width + (0.5 - float64(p.first))
		switch s := (sample{value, weights[i], block}); {
		case s.weight == 0:
		case position >= 0 && position < float64(len(p.bins)):
			b := &p.bins[int(position)]
			b.samples, b.pending = b.samples+1, b.pending+s.weight
		case !(math.Abs(value) < largestValue):
		case p.width > 0:
			p.count(s)
		default:
			if p.pilot = append(p.pilot, s); len(p.pilot) == pilotSamples {
				p.endPilot()
			}
		}
	}
}

// settle completes the bins' weights.
func (p *profile) settle() {
	for i := range p.bins {
		if b := &p.bins[i]; b.pending != 0 {
			p.ready(b).weights[p.block] += b.pending
			b.pending = 0
		}
	}
}

func (p *profile) endPilot() {
	if len(p.pilot) == 0 {
		return
	}
	values := make([]float64, len(p.pilot))
	for i, s := range p.pilot {
		values[i] = s.value
	}
	slices.Sort(values)
	outliers := len(values) / 200
	if p.width = 1; values[len(values)-1-outliers] > values[outliers] {
		p.width = roundWidth((values[len(values)-1-outliers] - values[outliers]) / binsPerRange * p.widening)
	}
	p.count(sample{value: values[len(values)/2]}) // anchors the range of bins
	for _, s := range p.pilot {
		p.count(s)
	}
	p.pilot = nil
}

func (p *profile) count(s sample) {
	if b := p.binAt(s.value); b != nil {
		b.samples++
		b.weights[s.block] += s.weight
	}
}

// binAt is nil beyond the most bins that a profile may have.
func (p *profile) binAt(value float64) *bin {
	position := math.Floor(value/p.width + 0.5)
	if p.variable.Period > 0 {
		n := math.Round(p.variable.Period / p.width)
		position -= n * math.Ceil(position/n-0.5)
	}
	index := int(max(min(position, 1e15), -1e15))
	if index < p.first || index >= p.first+len(p.bins) {
		if len(p.bins) == 0 {
			p.first = index
		}
		first, end := min(index, p.first), max(index+1, p.first+len(p.bins))
		if end-first > maxBins {
			return nil
		}
		p.bins = slices.Concat(make([]bin, p.first-first), p.bins, make([]bin, end-p.first-len(p.bins)))
		p.first = first
	}
	return p.ready(&p.bins[index-p.first])
}

func (p *profile) ready(b *bin) *bin {
	if b.weights == nil {
		b.weights = make([]float64, p.blocks)
	}
	return b
}

// points takes the total weight of each block, or of the first few.
func (p *profile) points(totals []float64) []ProfilePoint {
	p.endPilot()
	p.settle()
	points, lowest := []ProfilePoint{}, math.Inf(1)
	for i, b := range p.bins {
		if b.samples < fewestSamples || b.weights == nil {
			continue
		}
		if e := ratio(b.weights[:len(totals)], totals).minusLog(); finite(e.Value) != nil && finite(e.Error) != nil {
			// Dividing gives 0.15 where multiplying gives 0.15000000000000002.
			points = append(points, ProfilePoint{At: float64(p.first+i) / (1 / p.width), Value: e.Value, Error: e.Error})
			lowest = min(lowest, e.Value)
		}
	}
	for i := range points {
		points[i].Value -= lowest
	}
	return points
}
