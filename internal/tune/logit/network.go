package logit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/spex/spex/physics/dynamics"
	"github.com/spex/spex/physics/formula"
)

// gain lets z span a high barrier with weights near 1.
const gain = 4

// network is z = gain·(a·x + b + Σₖ vₖ·tanh(wₖ·x + cₖ)).
type network struct {
	columns []column
	units   int
	// weights has a and b, then wₖ and cₖ of each unit, then each vₖ, then each contrast's constant.
	weights []float64
}

func newNetwork(columns []column, units, contrasts int, key dynamics.Key) *network {
	n := &network{columns: columns, units: units}
	n.weights = make([]float64, (units+1)*(len(columns)+1)+units+contrasts)
	draws := 0
	draw := func(reach float64) float64 {
		draws++
		return reach * (2*key.Child(draws).Uniform() - 1)
	}
	for k := range units {
		row := n.row(n.weights, 1+k)
		for i := range columns {
			row[i] = draw(2 / math.Sqrt(float64(len(columns))))
		}
		row[len(columns)] = draw(1.5)
		n.outputs(n.weights)[k] = draw(0.3)
	}
	return n
}

// row has the weights and then the constant of the linear part, which is row 0, or of a unit.
func (n *network) row(weights []float64, r int) []float64 {
	width := len(n.columns) + 1
	return weights[r*width:][:width]
}

func (n *network) outputs(weights []float64) []float64 {
	return weights[(n.units+1)*(len(n.columns)+1):][:n.units]
}

func (n *network) constants(weights []float64) []float64 {
	return weights[(n.units+1)*(len(n.columns)+1)+n.units:]
}

// keeping is the network with only some of its columns and units.
func (n *network) keeping(keepsColumn func(column) bool, keepsUnit func(k int) bool) *network {
	kept := &network{columns: slices.DeleteFunc(slices.Clone(n.columns), func(c column) bool { return !keepsColumn(c) })}
	var outputs []float64
	for r := range n.units + 1 {
		if r > 0 && !keepsUnit(r-1) {
			continue
		}
		for i, weight := range n.row(n.weights, r) {
			if i == len(n.columns) || keepsColumn(n.columns[i]) {
				kept.weights = append(kept.weights, weight)
			}
		}
		if r > 0 {
			outputs = append(outputs, n.outputs(n.weights)[r-1])
		}
	}
	kept.units = len(outputs)
	kept.weights = slices.Concat(kept.weights, outputs, n.constants(n.weights))
	return kept
}

var tanh = formula.NewProgram(formula.Call("tanh", formula.Input(0)))

// pass has the memory for a network's values at all points.
type pass struct {
	evaluator  formula.Evaluator
	z, scratch []float64
	units      [][]float64
}

func (n *network) newPass(pureGo bool) *pass {
	points := len(n.columns[0].values)
	p := &pass{evaluator: formula.Evaluator{PureGo: pureGo}, z: make([]float64, points), scratch: make([]float64, points)}
	for range n.units {
		p.units = append(p.units, make([]float64, points))
	}
	return p
}

func (n *network) forward(p *pass, weights []float64) {
	n.combine(p.z, n.row(weights, 0))
	for k, output := range n.outputs(weights) {
		n.combine(p.scratch, n.row(weights, 1+k))
		p.evaluator.Over(tanh, nil, [][]float64{p.scratch}, 0, p.units[k])
		floats.AddScaled(p.z, output, p.units[k])
	}
	floats.Scale(gain, p.z)
}

func (n *network) combine(out, row []float64) {
	for i := range out {
		out[i] = row[len(n.columns)]
	}
	for i, c := range n.columns {
		floats.AddScaled(out, row[i], c.values)
	}
}

// backward is backpropagation, after forward. It takes the loss's derivative by each z, and writes the gradient by the weights.
func (n *network) backward(p *pass, weights, byZ, gradient []float64) {
	n.project(n.row(gradient, 0), gain, byZ)
	for k, output := range n.outputs(weights) {
		n.outputs(gradient)[k] = gain * floats.Dot(byZ, p.units[k])
		for i, value := range p.units[k] {
			p.scratch[i] = byZ[i] * (1 - value*value)
		}
		n.project(n.row(gradient, 1+k), gain*output, p.scratch)
	}
}

func (n *network) project(row []float64, scale float64, byZ []float64) {
	for i, c := range n.columns {
		row[i] = scale * floats.Dot(byZ, c.values)
	}
	row[len(n.columns)] = scale * sum(byZ)
}
