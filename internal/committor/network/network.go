// Package network is the neural network for the committor: batch normalisation of the inputs,
// layers of weights, normalisation and ReLU, and one linear output.
package network

import (
	"errors"
	"math"
)

var compute = fastest()

// Network is a trained one, with each normalisation folded into a scale and a shift.
type Network struct {
	Loss   Loss    `json:"loss"`
	Layers []Layer `json:"layers"`
}

// Layer has a Scale and a Shift for each unit. All but the first have Weights, with a row for
// each unit; rows and columns are padded with zeros to multiples of four.
type Layer struct {
	Weights []float32 `json:"weights"`
	Scale   []float32 `json:"scale"`
	Shift   []float32 `json:"shift"`
}

func (l *Layer) rows() int { return roundUp(len(l.Scale), rowGroup) }

// floor makes the hidden layers' ReLU.
func floor(layer, layers int) float32 {
	if layer == 0 || layer == layers-1 {
		return -math.MaxFloat32
	}
	return 0
}

// Check is for a network that was read from a file.
func (n *Network) Check(inputs int) error {
	knownLoss := n.Loss == Binomial || n.Loss == Paper
	endsFit := len(n.Layers) >= 2 && len(n.Layers[0].Scale) == inputs && len(n.Layers[len(n.Layers)-1].Scale) == 1
	sound := knownLoss && endsFit
	for i, l := range n.Layers {
		unitsFit := len(l.Scale) > 0 && len(l.Shift) == len(l.Scale)
		weightsFit := i == 0 || len(l.Weights) == l.rows()*n.Layers[i-1].rows()
		sound = sound && unitsFit && weightsFit
	}
	if !sound {
		return errors.New("the sizes of a network's layers do not match")
	}
	return nil
}

// Predict is the probability for each point. Each is a row of inputs.
func (n *Network) Predict(points []float32) []float64 {
	const width = 7 * columnGroup // no power of two, whose rows would crowd each other out of the cache
	inputs := len(n.Layers[0].Scale)
	values := make([][]float32, len(n.Layers))
	for i := range values {
		values[i] = make([]float32, n.Layers[i].rows()*width)
	}
	predictions := make([]float64, 0, len(points)/inputs)
	for len(points) > 0 {
		count := min(width, len(points)/inputs)
		for p := range count {
			for i, x := range points[p*inputs:][:inputs] {
				values[0][i*width+p] = x
			}
		}
		for i, l := range n.Layers {
			if i > 0 {
				compute.multiply(values[i], l.Weights, values[i-1], l.rows(), n.Layers[i-1].rows(), width, false)
			}
			for unit, scale := range l.Scale {
				row := values[i][unit*width:][:width]
				compute.affine(row, row, scale, l.Shift[unit], floor(i, len(n.Layers)))
			}
		}
		for _, z := range values[len(values)-1][:count] {
			predictions = append(predictions, n.Loss.probability(float64(z)))
		}
		points = points[count*inputs:]
	}
	return predictions
}

// Loss is what training minimises.
type Loss string

// The losses, for the output z and the label y = ±1.
const (
	// Binomial is ln(1 + e^−yz), the likelihood of the outcomes.
	Binomial Loss = "binomial"
	// Paper is ln(2.5 + e^−yz).
	Paper Loss = "paper"
)

func (l Loss) epsilon() float64 {
	if l == Paper {
		return 2.5
	}
	return 1
}

// derivative is that of the loss by z.
func (l Loss) derivative(z, y float64) float64 { return -y / (1 + l.epsilon()*math.Exp(y*z)) }

// probability is the one for which z minimises the loss: (1 + ε·e^z)/(2 + ε·e^z + ε·e^−z).
// With ε = 1 that is the sigmoid.
func (l Loss) probability(z float64) float64 {
	e := l.epsilon()
	odds := math.Exp(min(max(z, -200), 200))
	return (1 + e*odds) / (2 + e*odds + e/odds)
}
