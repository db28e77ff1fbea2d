package logit

import (
	"math"

	"github.com/spex/spex/physics/formula"
)

// The loss is −ln of the data's likelihood, plus these penalties.
const (
	// contrastWeight is the weight of a frame relative to a shot's outcome, since frames are correlated.
	contrastWeight = 0.3
	// l2Penalty is the L2 penalty on the weights of the features. A sharp bend in z would be a large force.
	l2Penalty = 0.5
	// featurePenalty is the group-lasso penalty on a feature's weights, and unitPenalty the L1 penalty on a
	// unit's output weight. They drive those that are not needed to zero.
	featurePenalty, unitPenalty = 2, 1
	// epsilon makes those norms differentiable at zero.
	epsilon = 1e-4
)

// softplus is ln(1 + eˣ).
func softplus(x *formula.Formula) *formula.Formula {
	tail := formula.Call("exp", formula.Call("abs", x).Scale(-1))
	return formula.Call("max", x, formula.Constant(0)).Add(formula.Call("log", formula.Constant(1).Add(tail)))
}

// shotLoss takes z and the two counts, and gives −first·ln(1 − q) − second·ln q, and its derivative by z.
var shotLoss = func() *formula.Program {
	z, first, second := formula.Input(0), formula.Input(1), formula.Input(2)
	loss := first.Add(second).Mul(softplus(z)).Sub(second.Mul(z))
	return formula.NewProgram(loss, loss.Gradient(1)[0])
}()

// contrastLoss takes z, ln w and the label, with the constant as a parameter. It gives the loss of
// the log odds u = ln q(1 − q) − ln w + constant, its derivative by z, and that by ln w.
var contrastLoss = func() *formula.Program {
	z, logWeight, onPath := formula.Input(0), formula.Input(1), formula.Input(2)
	u := z.Sub(softplus(z).Scale(2)).Sub(logWeight).Add(formula.Parameter(0).Scale(gain))
	loss := softplus(u).Sub(onPath.Mul(u)).Scale(contrastWeight)
	return formula.NewProgram(append([]*formula.Formula{loss}, loss.Gradient(2)...)...)
}()

// objective is the loss of one network on the data.
type objective struct {
	*network
	data                     *Data
	pass                     *pass
	losses, byZ, byLogWeight []float64
}

func newObjective(n *network, data *Data, pureGo bool) *objective {
	o := &objective{network: n, data: data, pass: n.newPass(pureGo)}
	o.losses = make([]float64, len(o.pass.z))
	o.byZ = make([]float64, len(o.pass.z))
	o.byLogWeight = make([]float64, len(o.pass.z))
	return o
}

// subset says whether a point belongs to it. Points are held out in blocks, since neighbours are correlated.
type subset func(point int) bool

func heldOut(point int) bool {
	const block, blocksForOne = 32, 4
	return point/block%blocksForOne == 0
}

func fitted(point int) bool { return !heldOut(point) }
func whole(int) bool        { return true }

// negativeLogLikelihood is the negative log-likelihood of a subset of the data. It writes its gradient.
func (o *objective) negativeLogLikelihood(weights, gradient []float64, included subset) float64 {
	o.forward(o.pass, weights)
	evaluator := &o.pass.evaluator
	shots := &o.data.Shots
	end := len(shots.First)
	evaluator.Over(shotLoss, nil, [][]float64{o.pass.z, shots.First, shots.Second}, 0, o.losses[:end], o.byZ[:end])
	for i, contrast := range o.data.Contrasts {
		first := end
		end += len(contrast.OnPath)
		constant := &formula.Bindings{Parameters: o.constants(weights)[i : i+1]}
		inputs := [][]float64{o.pass.z[first:end], contrast.LogWeights, contrast.OnPath}
		evaluator.Over(contrastLoss, constant, inputs, 0, o.losses[first:end], o.byZ[first:end], o.byLogWeight[first:end])
	}
	for point := range o.losses {
		if !included(point) {
			o.losses[point], o.byZ[point], o.byLogWeight[point] = 0, 0, 0
		}
	}
	end = len(shots.First)
	for i, contrast := range o.data.Contrasts {
		o.constants(gradient)[i] = -gain * sum(o.byLogWeight[end:][:len(contrast.OnPath)])
		end += len(contrast.OnPath)
	}
	o.backward(o.pass, weights, o.byZ, gradient)
	return sum(o.losses)
}

// penalty adds its gradient.
func (o *objective) penalty(weights, gradient []float64) (total float64) {
	squares := make([]float64, len(o.data.Features))
	for r := range o.units + 1 {
		for i, c := range o.columns {
			weight := o.row(weights, r)[i]
			squares[c.feature] += weight * weight
		}
	}
	for _, square := range squares {
		total += featurePenalty * math.Sqrt(square+epsilon)
	}
	for r := range o.units + 1 {
		for i, c := range o.columns {
			weight := o.row(weights, r)[i]
			total += l2Penalty * weight * weight
			o.row(gradient, r)[i] += weight * (2*l2Penalty + featurePenalty/math.Sqrt(squares[c.feature]+epsilon))
		}
	}
	for k, output := range o.outputs(weights) {
		length := math.Sqrt(output*output + epsilon)
		total += unitPenalty * length
		o.outputs(gradient)[k] += unitPenalty * output / length
	}
	return total
}
