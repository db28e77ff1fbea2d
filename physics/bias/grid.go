package bias

import (
	"errors"
	"fmt"
	"math"

	"github.com/spex/spex/physics/formula"
)

// A metadynamics bias is a cubic B-spline. Its table has a coefficient for each node, with
// the first variable running fastest; its parameters are each axis's first node and size.
// Nodes lie at whole multiples of the spacing, so growing the grid changes no value.

const (
	// MaxVariables is the most variables that a grid can have.
	MaxVariables = 3
	// MaxNodes is the largest grid.
	MaxNodes = 1 << 24
	// support is how many nodes shape the spline at a point. An open axis ends in as many
	// zeros, so that the bias is zero beyond it.
	support = 4
)

// Axis is one biased variable.
type Axis struct {
	Name     string
	Variable *formula.Formula
	Sigma    float64 // the width of a hill
	Spacing  float64
	Period   float64 // 0 if there is none; else a whole number of spacings

	hill shape
}

func (a Axis) nodesInPeriod() int { return int(math.Round(a.Period / a.Spacing)) }

// extent is the nodes that a table has along an axis.
type extent struct{ first, size int }

// extents has size 1 along axes that do not exist.
type extents [MaxVariables]extent

func (b *Bias) extents() extents {
	e := extents{{0, 1}, {0, 1}, {0, 1}}
	for i := range len(b.Parameters) / 2 {
		e[i] = extent{first: int(b.Parameters[2*i]), size: int(b.Parameters[2*i+1])}
	}
	return e
}

func (e *extents) row(j, k int) int { return (k*e[1].size + j) * e[0].size }

// Restore rebuilds a snapshot from its saved bindings and offset, and checks that they fit together.
func (m *Metadynamics) Restore(bindings formula.Bindings, offset float64) (*Bias, error) {
	if !m.fits(bindings) {
		return nil, errors.New("the saved bias grid does not match the biased variables")
	}
	return &Bias{Form: m.form, Bindings: bindings, Offset: offset}, nil
}

func (m *Metadynamics) fits(bindings formula.Bindings) bool {
	empty := m.Empty()
	if len(bindings.Parameters) != len(empty.Parameters) {
		return false
	}
	nodes := 1.0
	for i, axis := range m.Axes {
		first, size := bindings.Parameters[2*i], bindings.Parameters[2*i+1]
		whole := size == math.Trunc(size) && first == math.Trunc(first)
		inRange := size >= support && math.Abs(first) < 1e13
		grown := first != empty.Parameters[2*i] || size != empty.Parameters[2*i+1]
		if !whole || !inRange || axis.Period != 0 && grown {
			return false
		}
		nodes *= size
	}
	return nodes == float64(len(bindings.Table))
}

// splineFormula is the bias as a formula of the frame.
func splineFormula(axes []Axis) *formula.Formula {
	number := formula.Constant
	index := number(0)
	stride := number(1)
	strides := make([]*formula.Formula, len(axes))
	weights := make([][support]*formula.Formula, len(axes))
	for i, axis := range axes {
		first, size := formula.Parameter(2*i), formula.Parameter(2*i+1)
		position := axis.Variable.Scale(1 / axis.Spacing)
		cell := formula.Call("floor", position)
		weights[i] = basisFormulas(position.Sub(cell))
		if n := float64(axis.nodesInPeriod()); n > 0 {
			cell = cell.Sub(formula.Call("floor", cell.Add(number(0.5)).Scale(1/n)).Scale(n))
		}
		cell = formula.Call("max", cell.Sub(first.Add(number(1))), number(0))
		index = index.Add(formula.Call("min", cell, size.Sub(number(support))).Mul(stride))
		strides[i] = stride
		stride = stride.Mul(size)
	}
	var interpolate func(axis int, index *formula.Formula) *formula.Formula
	interpolate = func(axis int, index *formula.Formula) *formula.Formula {
		total := number(0)
		values := formula.Lookup(index)
		for k, weight := range weights[axis] {
			if axis > 0 {
				values[k] = interpolate(axis-1, index.Add(strides[axis].Scale(float64(k))))
			}
			total = total.Add(weight.Mul(values[k]))
		}
		return total
	}
	return interpolate(len(axes)-1, index)
}

// basisFormulas are the weights of the four nodes around a point that lies a fraction t into its cell.
// With s = 1 − t, they are s³/6, t³/2 − t² + 2/3, s³/2 − s² + 2/3 and t³/6.
func basisFormulas(t *formula.Formula) [support]*formula.Formula {
	outer := func(t *formula.Formula) *formula.Formula { return t.Mul(t).Mul(t).Scale(1.0 / 6) }
	inner := func(t *formula.Formula) *formula.Formula {
		return t.Mul(t).Mul(t.Scale(0.5).Sub(formula.Constant(1))).Add(formula.Constant(2.0 / 3))
	}
	s := formula.Constant(1).Sub(t)
	return [support]*formula.Formula{outer(s), inner(t), inner(s), outer(t)}
}

// Energy is the bias b at the given values of the biased variables.
func (m *Metadynamics) Energy(b *Bias, at []float64) float64 {
	e := b.extents()
	var cells [MaxVariables]int
	weights := [MaxVariables][support]float64{{1}, {1}, {1}}
	counts := [MaxVariables]int{1, 1, 1}
	for i := range m.Axes {
		axis := &m.Axes[i]
		position := at[i] / axis.Spacing
		cell := math.Floor(position)
		t := position - cell
		s := 1 - t
		weights[i] = [support]float64{s * s * s * (1.0 / 6), t*t*(t/2-1) + 2.0/3, s*s*(s/2-1) + 2.0/3, t * t * t * (1.0 / 6)}
		if axis.Period > 0 {
			n := float64(e[i].size - support + 1)
			cell -= n * math.Floor(cell/n)
		}
		cells[i] = min(max(int(cell)-e[i].first-1, 0), e[i].size-support)
		counts[i] = support
	}
	total := 0.0
	w := &weights[0]
	for k := range counts[2] {
		for j := range counts[1] {
			c := b.Table[e.row(cells[1]+j, cells[2]+k)+cells[0]:][:support]
			total += weights[2][k] * weights[1][j] * (w[0]*c[0] + w[1]*c[1] + w[2]*c[2] + w[3]*c[3])
		}
	}
	return total
}

// cover grows the grid until it holds everything within reach of a point.
func (m *Metadynamics) cover(b *Bias, at, reach []float64) error {
	old := b.extents()
	grown := old
	nodes := 1.0
	for i := range m.Axes {
		axis := &m.Axes[i]
		if !(math.Abs(at[i]) < 1e12*axis.Spacing) {
			return fmt.Errorf("the biased variable %s has the value %g", axis.Name, at[i])
		}
		low := int((at[i]-reach[i])/axis.Spacing) - support - 1
		high := int((at[i]+reach[i])/axis.Spacing) + support + 2
		first, end := old[i].first, old[i].first+old[i].size
		if axis.Period == 0 && (low < first || high > end) {
			if old[i].size > support { // else the grid is still empty
				low, high = min(low, first), max(high, end)
			}
			grown[i] = extent{first: low, size: high - low}
		}
		nodes *= float64(grown[i].size)
	}
	if grown == old {
		return nil
	}
	if nodes > MaxNodes {
		return fmt.Errorf("a hill at %.4g needs a bias grid of %.3g nodes, and the limit is %d: "+
			"widen sigma, lower grid, or keep the variables from running away", at, nodes, MaxNodes)
	}
	if err := allocateGrid(int(nodes), func() { b.Table = regrid(b.Table, old, grown) }); err != nil {
		return err
	}
	for i := range m.Axes {
		b.Parameters[2*i], b.Parameters[2*i+1] = float64(grown[i].first), float64(grown[i].size)
	}
	return nil
}

func regrid(table []float64, old, grown extents) []float64 {
	out := make([]float64, grown.row(0, grown[2].size))
	var shift [MaxVariables]int
	for i := range shift {
		shift[i] = old[i].first - grown[i].first
		if shift[i] < 0 || shift[i]+old[i].size > grown[i].size {
			return out // only an empty grid is left behind
		}
	}
	for k := range old[2].size {
		for j := range old[1].size {
			copy(out[grown.row(j+shift[1], k+shift[2])+shift[0]:], table[old.row(j, k):][:old[0].size])
		}
	}
	return out
}
