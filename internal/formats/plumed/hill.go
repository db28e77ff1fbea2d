// Package plumed reads and writes the files of PLUMED.
package plumed

import (
	"math"

	"github.com/spex/spex/physics/bias"
)

// With d = ½·ΔᵀΣ⁻¹Δ, a hill of height h is h·(stretch·e^−d + 1 − stretch) up to d = cutoff, and zero beyond.
const cutoff = 6.25

var stretch = 1 / (1 - math.Exp(-cutoff))

// Variable is a column of a file. It is periodic if Max is above Min.
type Variable struct {
	Name     string
	Min, Max float64
	// MinText and MaxText are those two as a file has spelled them, if spex would spell them otherwise.
	// On a restart PLUMED compares them with its input as text.
	MinText, MaxText string
	// Beyond Lower and Upper, if they differ, the hills' sum keeps its value on the edge.
	Lower, Upper float64
}

// Equal disregards how the bounds are spelled.
func (v Variable) Equal(other Variable) bool {
	other.MinText, other.MaxText = v.MinText, v.MaxText
	return v == other
}

func (v Variable) hasInterval() bool { return v.Lower < v.Upper }

// Period is 0 if there is none.
func (v Variable) Period() float64 { return v.Max - v.Min }

// Hill is one line of a HILLS file.
type Hill struct {
	Time   float64
	Centre [bias.MaxVariables]float64
	// Widths is the lower Cholesky factor of the covariance: σ on the diagonal, for a plain hill.
	Widths [bias.MaxVariables][bias.MaxVariables]float64
	// Height is as stored: for a well-tempered run, the deposited one times γ/(γ − 1).
	Height float64
	// Factor is γ, or −1 if the run was not well-tempered. With γ = 1, PLUMED records hills but applies none.
	Factor float64
	// Truncated marks the older kernel, which is cut off without being lowered to zero.
	Truncated bool
}

// Deposited is the height that the bias got.
func (h *Hill) Deposited() float64 {
	if h.Factor > 1 {
		return h.Height * (h.Factor - 1) / h.Factor
	}
	return h.Height
}

// Reach is how far the hill extends along a variable.
func (h *Hill) Reach(variable int) float64 {
	row := h.Widths[variable]
	return math.Sqrt(2 * cutoff * (row[0]*row[0] + row[1]*row[1] + row[2]*row[2]))
}

func (h *Hill) multivariate() bool {
	return h.Widths[1][0] != 0 || h.Widths[2][0] != 0 || h.Widths[2][1] != 0
}

// Axis is the points of a grid along one variable.
type Axis struct {
	Variable
	First, Spacing float64
	Points         int
}

// Grid is a sum of hills, with the first variable running fastest.
type Grid struct {
	Axes   []Axis
	Values []float64
	// Slopes has the derivative along each variable.
	Slopes [][]float64

	near [bias.MaxVariables][]neighbour
}

// neighbour is a grid point within a hill's reach along one axis.
type neighbour struct {
	offset int
	delta  float64
	// gaussian is the hill's factor from this axis, if the axes are independent.
	gaussian float64
	// flat says that the point is beyond the variable's interval.
	flat bool
}

// NewGrid returns a grid of zeros.
func NewGrid(axes []Axis) *Grid {
	size := 1
	for _, axis := range axes {
		size *= axis.Points
	}
	g := &Grid{Axes: axes, Values: make([]float64, size)}
	for range axes {
		g.Slopes = append(g.Slopes, make([]float64, size))
	}
	return g
}

// Add adds a hill with the given height at its centre. As in PLUMED, only its nearest image counts.
func (g *Grid) Add(h *Hill, height float64) {
	g.findNeighbours(h)
	scale := height * stretch
	floor := height * (1 - stretch)
	if h.Truncated {
		scale = height
		floor = 0
	}
	w := h.Widths
	n := len(g.Axes)
	multivariate := h.multivariate()
	for i := n; i < bias.MaxVariables; i++ {
		w[i][i] = 1
	}
	for _, c := range g.near[2] {
		for _, b := range g.near[1] {
			for _, a := range g.near[0] {
				// z solves L·z = Δ, and the slope of d = |z|²/2 solves Lᵀ·slope = z.
				z0 := a.delta / w[0][0]
				z1 := (b.delta - w[1][0]*z0) / w[1][1]
				z2 := (c.delta - w[2][0]*z0 - w[2][1]*z1) / w[2][2]
				d := (z0*z0 + z1*z1 + z2*z2) / 2
				if d >= cutoff {
					continue
				}
				value := scale * a.gaussian * b.gaussian * c.gaussian
				if multivariate {
					value = scale * math.Exp(-d)
				}
				var slope [bias.MaxVariables]float64
				slope[2] = z2 / w[2][2]
				slope[1] = (z1 - w[2][1]*slope[2]) / w[1][1]
				slope[0] = (z0 - w[1][0]*slope[1] - w[2][0]*slope[2]) / w[0][0]
				point := a.offset + b.offset + c.offset
				g.Values[point] += value + floor
				if a.flat {
					continue
				}
				for i := range n {
					g.Slopes[i][point] -= value * slope[i]
				}
			}
		}
	}
}

func (g *Grid) findNeighbours(h *Hill) {
	stride := 1
	for i := range g.near {
		g.near[i] = g.near[i][:0]
		if i >= len(g.Axes) {
			g.near[i] = append(g.near[i], neighbour{gaussian: 1})
			continue
		}
		axis := g.Axes[i]
		reach := h.Reach(i)
		from, to := axis.pointsNear(h.Centre[i], reach)
		for k := from; k < to; k++ {
			at := axis.First + float64(k)*axis.Spacing
			felt := at
			if axis.hasInterval() {
				felt = min(max(at, axis.Lower), axis.Upper)
			}
			delta := felt - h.Centre[i]
			if period := axis.Period(); period > 0 {
				delta -= period * math.Round(delta/period)
			}
			if math.Abs(delta) <= reach {
				z := delta / h.Widths[i][i]
				g.near[i] = append(g.near[i], neighbour{offset: k * stride, delta: delta, gaussian: math.Exp(-z * z / 2), flat: felt != at})
			}
		}
		stride *= axis.Points
	}
}

// pointsNear has at least those that a hill reaches.
func (a Axis) pointsNear(centre, reach float64) (from, to int) {
	if a.Period() > 0 || a.hasInterval() {
		return 0, a.Points
	}
	point := func(x float64) int { return int(min(max((x-a.First)/a.Spacing, 0), float64(a.Points))) }
	return point(centre - reach), point(centre + reach + a.Spacing)
}
