package analysis

import "github.com/spex/spex/physics/sampling"

// A shot starts from a frame between the states. A transition that goes from one state to the next in a
// single stride has no such frame, so it is never sampled: rates come out too low, and path times too long.
// The paths with one or two interior frames show how common those transitions are.

// The columns of each pair of states in a table's Lengths.
const anyLength, oneFrame, twoFrames, lengthColumns = 0, 1, 2, 3

func countLength(lengths []float64, trial *sampling.Trial, weight float64) {
	row := lengths[lengthColumns*pairIndex(int(trial.From), int(trial.To)):]
	row[anyLength] += weight
	if trial.Interior == 1 || trial.Interior == 2 {
		row[trial.Interior] += weight
	}
}

// unsampled estimates the weight of the transitions between two states that have no interior frame. It continues
// the trend from two frames to one, and halves that: a duration within a stride of n strides can give n frames,
// and for n = 0 half of that range is negative.
func (t *pathTable) unsampled(a, b int) (missing, one, all float64) {
	first := lengthColumns * pairIndex(a, b)
	one, all = t.lengths.total(first+oneFrame), t.lengths.total(first+anyLength)
	if one == 0 {
		return 0, 0, all
	}
	return one * min(one/t.lengths.total(first+twoFrames), 1) / 2, one, all
}

// doubtShortPaths doubts the estimates that the unsampled transitions shift by more than their error, or by much.
func (t *pathTable) doubtShortPaths(s *Summary) {
	const negligible, large = 0.01, 0.05
	summary := &s.Samplers[t.number]
	for b, last := range t.states {
		for a, first := range t.states[:b] {
			missing, one, all := t.unsampled(a, b)
			sentence := t.about("%.0f%% of the transition paths between %s and %s have only one frame outside the states, so others have none "+
				"and are never sampled, which makes rates too low and path times too long; lower dynamics.stride, or move the states apart",
				100*one/all, first, last)
			if t.protocol.Stride == 1 {
				sentence += " (at a stride of 1, lower dynamics.timestep)"
			}
			judge := func(fraction, relativeError float64, paths ...string) {
				if fraction > negligible && fraction > min(relativeError, large) {
					s.blame(sentence, paths...)
				}
			}
			for _, pair := range []string{first + "->" + last, last + "->" + first} {
				if rate, known := s.Rates[pair]; known {
					judge(missing/all, rate.relativeError(), ratePath(pair))
				}
				if rate, known := summary.Rates[pair]; known {
					judge(missing/all, rate.relativeError(), samplerPath(t.number, "rates", pair))
				}
			}
			ofAllPaths := missing / t.countedLengths()
			judge(ofAllPaths, summary.PathTime.relativeError(), samplerPath(t.number, "path_time"))
			for name, fraction := range summary.Channels {
				judge(ofAllPaths, 2*fraction.Error, samplerPath(t.number, "channels", name))
			}
			if len(summary.Transitions) > 1 {
				for name, fraction := range summary.Transitions {
					judge(ofAllPaths, 2*fraction.Error, samplerPath(t.number, "transitions", name))
				}
			}
			if t.crossings != nil {
				judge(ofAllPaths, summary.Rate.relativeError(), samplerPath(t.number, "crossing_probability"))
				// Each of those transitions is a crossing of the first interface, too.
				judge(ofAllPaths*summary.CrossingProbability.Value, summary.Flux.relativeError(), samplerPath(t.number, "flux"))
			}
		}
	}
}

// countedLengths is the weight of the paths of all pairs.
func (t *pathTable) countedLengths() (total float64) {
	for pair := range pairIndex(0, len(t.states)) {
		total += t.lengths.total(lengthColumns*pair + anyLength)
	}
	return total
}
