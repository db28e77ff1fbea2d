package network

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
)

// Settings are how to train.
type Settings struct {
	Hidden []int
	Loss   Loss
	// Batch is rounded up to a multiple of 16. There must be that many points.
	Epochs, Batch int
	// The LearningRate is multiplied by RateDecay after each epoch.
	LearningRate, RateDecay, WeightDecay float64
	// AfterEpoch may be nil.
	AfterEpoch func()
}

// PaperSettings are the paper's, but for the loss. It gives no batch size.
func PaperSettings() Settings {
	return Settings{Hidden: []int{128, 64, 32, 16, 8}, Loss: Binomial, Epochs: 15, Batch: 256, LearningRate: 0.005, RateDecay: 0.8, WeightDecay: 1e-4}
}

// Train fits a network to points, each a row of inputs, and their outcomes.
func Train(ctx context.Context, points []float32, outcomes []bool, s Settings, rng *rand.Rand) (*Network, error) {
	l := newLearner(slices.Concat([]int{len(points) / len(outcomes)}, s.Hidden, []int{1}), roundUp(s.Batch, columnGroup), s.Loss, rng)
	order := make([]int32, len(outcomes))
	for i := range order {
		order[i] = int32(i)
	}
	optimiser := adam{first: make([]float32, len(l.parameters)), second: make([]float32, len(l.parameters))}
	for epoch := range s.Epochs {
		rng.Shuffle(len(order), func(i, j int) { order[i], order[j] = order[j], order[i] })
		for rest := order; len(rest) >= l.width; rest = rest[l.width:] {
			if ctx.Err() != nil {
				return nil, context.Cause(ctx)
			}
			l.load(points, outcomes, rest[:l.width])
			l.backward(l.forward())
			optimiser.step(l.parameters, l.gradients, s.LearningRate*math.Pow(s.RateDecay, float64(epoch)), float32(s.WeightDecay))
		}
		if s.AfterEpoch != nil {
			s.AfterEpoch()
		}
	}
	return l.finish(points, outcomes, order), nil
}

// finish fixes each normalisation at its mean over many batches, with the final weights.
func (l *learner) finish(points []float32, outcomes []bool, order []int32) *Network {
	const mostBatches = 200
	batches := min(len(order)/l.width, mostBatches)
	totals := make([][2][]float32, len(l.stages))
	for i, s := range l.stages {
		totals[i] = [2][]float32{make([]float32, s.units), make([]float32, s.units)}
	}
	for batch := range batches {
		l.load(points, outcomes, order[batch*l.width:][:l.width])
		l.forward()
		for i, s := range l.stages {
			for unit := range s.units {
				totals[i][0][unit] += s.mean[unit] / float32(batches)
				totals[i][1][unit] += s.variance[unit] / float32(batches)
			}
		}
	}
	n := &Network{Loss: l.loss, Layers: make([]Layer, len(l.stages))}
	for i := range l.stages {
		s := &l.stages[i]
		layer := &n.Layers[i]
		s.mean = totals[i][0]
		s.variance = totals[i][1]
		layer.Weights = s.weights
		for unit := range s.units {
			scale, shift := l.folded(i, unit)
			layer.Scale = append(layer.Scale, scale)
			layer.Shift = append(layer.Shift, shift)
		}
	}
	return n
}

// adam is the optimiser of Kingma and Ba, with the weight decay added to the gradient g. It keeps
// running means m of g and v of g², and steps by −rate·m̂/(√v̂ + ε), where the hats denote bias correction.
type adam struct {
	first, second []float32
	steps         float64
}

func (a *adam) step(parameters, gradients []float32, rate float64, decay float32) {
	const beta1, beta2, epsilon = 0.9, 0.999, 1e-8
	a.steps++
	size := float32(rate / (1 - math.Pow(beta1, a.steps)))
	unbias := float32(1 / (1 - math.Pow(beta2, a.steps)))
	first, second := a.first[:len(parameters)], a.second[:len(parameters)]
	for i, p := range parameters {
		g := flushed(gradients[i] + decay*p)
		first[i] = flushed(beta1*first[i] + (1-beta1)*g)
		second[i] = beta2*second[i] + (1-beta2)*(g*g+1e-30)
		parameters[i] = flushed(p - size*first[i]/(float32(math.Sqrt(float64(second[i]*unbias)))+epsilon))
	}
}
