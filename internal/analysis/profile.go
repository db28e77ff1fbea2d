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
	pilotFrames  = 1 << 15
	maxBins      = 4000
	largestValue = 1e100
)

// profile is a weighted histogram for each stretch. Bins are centred on multiples of their width.
type profile struct {
	// Pilot holds the first frames, until the variable's scale and with it the Width are known.
	Pilot []weighted
	Width float64
	First int // the number of the first bin
	Bins  []bin
	// Stretch is that of the bins' latest sums.
	Stretch int

	variable *description.Variable
}

// weighted is a frame's value of one variable.
type weighted struct {
	Value, Weight float64
	Cycle, State  int
}

type bin struct {
	// The latest sums lie in the bin itself, which spares each frame two misses of the cache.
	LatestFrames, LatestWeight float64
	// States has a bit for each that was seen here.
	States uint64
	// Frames and Weights are by stretch, and end with the last that has any.
	Frames, Weights []float64
}

// addAll takes some frames of one cycle.
func (p *profile) addAll(frames []int, values, weights, states []float64, cycle, span int) {
	p.reach(cycle / span)
	for _, n := range frames {
		f := weighted{values[n], weights[n], cycle, int(states[n])}
		// Most frames fall into a bin that is there already.
		position := f.Value/p.Width + (0.5 - float64(p.First))
		if position >= 0 && position < float64(len(p.Bins)) && f.Weight > 0 {
			p.Bins[int(position)].add(f)
		} else {
			p.add(f, span)
		}
	}
}

func (p *profile) add(f weighted, span int) {
	switch {
	case f.Weight == 0 || !(math.Abs(f.Value) < largestValue):
	case p.Width > 0:
		p.binAt(f.Value).add(f)
	default:
		p.Pilot = append(p.Pilot, f)
		if len(p.Pilot) == pilotFrames {
			p.endPilot(span)
		}
	}
}

// add ignores a frame that has no bin.
func (b *bin) add(f weighted) {
	if b == nil {
		return
	}
	b.LatestFrames++
	b.LatestWeight += f.Weight
	if f.State >= 0 {
		b.States |= 1 << f.State
	}
}

// flushed has the latest sums in their stretch, which follows on all others.
func (b bin) flushed(stretch int) bin {
	if b.LatestFrames == 0 {
		return b
	}
	return bin{States: b.States, Frames: endedWith(b.Frames, stretch, b.LatestFrames), Weights: endedWith(b.Weights, stretch, b.LatestWeight)}
}

// endedWith pads a series with zeros up to a stretch, and appends that one's sum.
func endedWith(series []float64, stretch int, sum float64) []float64 {
	const firstRoom = 128
	if series == nil {
		series = make([]float64, 0, max(firstRoom, stretch+1))
	}
	return append(append(series, make([]float64, stretch-len(series))...), sum)
}

func (p *profile) flush() {
	for i, b := range p.Bins {
		p.Bins[i] = b.flushed(p.Stretch)
	}
}

// reach moves on to a stretch.
func (p *profile) reach(stretch int) {
	if stretch != p.Stretch {
		p.flush()
		p.Stretch = stretch
	}
}

// merge makes one stretch of each so many.
func (p *profile) merge(factor int) {
	merged := func(series []float64) (shorter []float64) {
		for some := range slices.Chunk(series, factor) {
			shorter = append(shorter, orderedSum(some))
		}
		return shorter
	}
	p.flush()
	for i := range p.Bins {
		p.Bins[i].Frames = merged(p.Bins[i].Frames)
		p.Bins[i].Weights = merged(p.Bins[i].Weights)
	}
}

func (p *profile) endPilot(span int) {
	if len(p.Pilot) == 0 {
		return
	}
	var values []float64
	for _, f := range p.Pilot {
		values = append(values, f.Value)
	}
	slices.Sort(values)
	p.Width = binWidth(p.variable, values)
	p.binAt(values[len(values)/2]) // anchors the range of bins
	for _, f := range p.Pilot {
		p.reach(f.Cycle / span)
		p.binAt(f.Value).add(f)
	}
	p.Pilot = nil
}

// binWidth is larger for few values, or most bins would be too empty to report. They are sorted.
func binWidth(v *description.Variable, values []float64) float64 {
	const enoughFrames = 3000
	widening := min(max(enoughFrames/float64(len(values)), 1), binsPerSigma)
	outliers := len(values) / 200
	extent := values[len(values)-1-outliers] - values[outliers]
	switch {
	case v.Period > 0 && v.Sigma > 0:
		return v.Period / min(2*math.Ceil(v.Period/v.Sigma*binsPerSigma/widening/2), maxBins/2)
	case v.Period > 0:
		return v.Period / (2 * math.Ceil(binsPerRange/min(widening, 2)/2))
	case v.Sigma > 0:
		return roundWidth(v.Sigma / binsPerSigma * widening)
	case extent > 0:
		return roundWidth(extent / binsPerRange * widening)
	}
	return 1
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

// numberOf is that of a value's bin.
func (p *profile) numberOf(value float64) int {
	position := math.Floor(value/p.Width + 0.5)
	if p.variable.Period > 0 {
		n := math.Round(p.variable.Period / p.Width)
		position -= n * math.Ceil(position/n-0.5)
	}
	const farthest = 1e15
	if math.Abs(position) > farthest {
		return farthest
	}
	return int(position)
}

// binAt is nil beyond the most bins that a profile may have.
func (p *profile) binAt(value float64) *bin {
	number := p.numberOf(value)
	if number < p.First || number >= p.First+len(p.Bins) {
		if len(p.Bins) == 0 {
			p.First = number
		}
		first := min(number, p.First)
		end := max(number+1, p.First+len(p.Bins))
		if end-first > maxBins {
			return nil
		}
		p.Bins = slices.Concat(make([]bin, p.First-first), p.Bins, make([]bin, end-p.First-len(p.Bins)))
		p.First = first
	}
	return &p.Bins[number-p.First]
}
