// Package formula parses the formulas of an input file, differentiates them exactly, and
// evaluates them in vector lanes.
package formula

import (
	"fmt"
	"math"
	"slices"
	"strconv"
)

type kind uint8

const (
	constant kind = iota
	input
	parameter
	lookup
	sum
	difference
	product
	quotient
	wholePower
	power
	call
	choice // args: condition, then, else
	gate   // args: condition, value; zero where the condition fails, even if the value is NaN

	// Conditions.
	less
	lessEqual
	equal
	both
	either
	negation
)

// Formula is a number, or a condition, that depends on a frame's inputs. It never changes,
// and formulas share their parts.
type Formula struct {
	kind     kind
	args     []*Formula
	value    float64 // of a constant
	index    int     // of an input, parameter or table entry; the exponent of a whole power
	function *function
	angle    bool // has the period 2π
}

// Constant is the number x.
func Constant(x float64) *Formula { return &Formula{kind: constant, value: x} }

// Input is the i-th number of a frame: a model's coordinate, or a molecule's variable.
func Input(i int) *Formula { return &Formula{kind: input, index: i} }

// AngleInput is an Input with the period 2π.
func AngleInput(i int) *Formula { return &Formula{kind: input, index: i, angle: true} }

// Parameter is the i-th number of the Bindings given at evaluation.
func Parameter(i int) *Formula { return &Formula{kind: parameter, index: i} }

// Lookup is four neighbouring entries of the Bindings' table, from a whole index on.
func Lookup(index *Formula) (entries [4]*Formula) {
	for k := range entries {
		entries[k] = &Formula{kind: lookup, args: []*Formula{index}, index: k}
	}
	return entries
}

func node(k kind, args ...*Formula) *Formula { return &Formula{kind: k, args: args} }

// Value returns the formula's value if it depends on nothing.
func (f *Formula) Value() (x float64, isConstant bool) { return f.value, f.kind == constant }

// IsAngle reports whether the formula is an AngleInput or ends in wrap or atan2, and so has the period 2π.
func (f *Formula) IsAngle() bool { return f.angle }

func (f *Formula) isZero() bool { return f.kind == constant && f.value == 0 }

func (f *Formula) isCondition() bool { return f.kind >= less }

// Add is f + g.
func (f *Formula) Add(g *Formula) *Formula {
	switch {
	case f.kind == constant && g.kind == constant:
		return Constant(f.value + g.value)
	case f.isZero():
		return g
	case g.isZero():
		return f
	case f.kind == gate && g.kind == gate && f.args[0] == g.args[0]:
		return gated(f.args[0], f.args[1].Add(g.args[1]))
	}
	return node(sum, f, g)
}

// Sub is f − g.
func (f *Formula) Sub(g *Formula) *Formula {
	switch {
	case g.kind == constant || f.isZero():
		return f.Add(g.Scale(-1))
	case f == g:
		return Constant(0)
	}
	return node(difference, f, g)
}

// Scale is c·f.
func (f *Formula) Scale(c float64) *Formula { return Constant(c).Mul(f) }

// Mul is f·g. Constant factors are gathered in front, where they cost one operation.
func (f *Formula) Mul(g *Formula) *Formula {
	if f.kind == gate {
		return gated(f.args[0], f.args[1].Mul(g))
	}
	if g.kind == gate {
		return g.Mul(f)
	}
	a, left := f.factor()
	b, right := g.factor()
	rest := left
	if left == nil {
		rest = right
	} else if right != nil {
		rest = node(product, left, right)
	}
	switch c := a * b; {
	case rest == nil || c == 0:
		return Constant(c)
	case c == 1:
		return rest
	default:
		return node(product, Constant(c), rest)
	}
}

// factor splits f into a constant and the rest, which is nil for a constant.
func (f *Formula) factor() (float64, *Formula) {
	switch {
	case f.kind == constant:
		return f.value, nil
	case f.kind == product && f.args[0].kind == constant:
		return f.args[0].value, f.args[1]
	}
	return 1, f
}

// AddScaled is f + c·g, with c taken into the constant factors of g's first terms.
func (f *Formula) AddScaled(c float64, g *Formula) *Formula {
	if g.kind == sum && g.args[0].kind != sum && g.args[1].kind != sum {
		return f.AddScaled(c, g.args[0]).AddScaled(c, g.args[1])
	}
	return f.Add(g.Scale(c))
}

func (f *Formula) div(g *Formula) *Formula {
	switch {
	case f.kind == constant && g.kind == constant:
		return Constant(f.value / g.value)
	case g.kind == constant:
		return f.Scale(1 / g.value)
	case f.kind == gate:
		return gated(f.args[0], f.args[1].div(g))
	}
	return node(quotient, f, g)
}

func (f *Formula) pow(g *Formula) *Formula {
	const largestByMultiplying = 1 << 20
	n := g.value
	switch {
	case g.kind != constant:
	case f.kind == constant:
		return Constant(math.Pow(f.value, n))
	case n == 0:
		return Constant(1)
	case n == 1:
		return f
	case n < 0:
		return Constant(1).div(f.pow(Constant(-n)))
	case n == 0.5:
		return Call("sqrt", f)
	case n == math.Trunc(n) && n <= largestByMultiplying:
		return &Formula{kind: wholePower, args: []*Formula{f}, index: int(n)}
	}
	return node(power, f, g)
}

func gated(condition, value *Formula) *Formula {
	holds, known := condition.decided()
	switch {
	case value.isZero() || known && !holds:
		return Constant(0)
	case known:
		return value
	}
	return node(gate, condition, value)
}

func choose(condition, yes, no *Formula) *Formula {
	holds, known := condition.decided()
	switch {
	case known && holds:
		return yes
	case known:
		return no
	}
	return node(choice, condition, yes, no)
}

// decided evaluates a comparison of constants.
func (f *Formula) decided() (holds, known bool) {
	if f.kind > equal || f.args[0].kind != constant || f.args[1].kind != constant {
		return false, false
	}
	a, b := f.args[0].value, f.args[1].value
	return a < b && f.kind != equal || a == b && f.kind != less, true
}

// Not is the opposite of a condition.
func (f *Formula) Not() *Formula { return node(negation, f) }

// Compares reports whether the condition is just g < x, g > x, or the like.
func (f *Formula) Compares(g *Formula, x float64) bool {
	if f.kind != less && f.kind != lessEqual {
		return false
	}
	spell := func(f *Formula) string { return fmt.Sprint(Lepton(strconv.Itoa, strconv.Itoa, f)) }
	sides := []string{spell(f.args[0]), spell(f.args[1])}
	return slices.Contains(sides, spell(g)) && slices.Contains(sides, spell(Constant(x)))
}

// FirstTrue is the index of the first condition that holds, or −1 if none does.
func FirstTrue(conditions []*Formula) *Formula {
	index := Constant(-1)
	for i := len(conditions) - 1; i >= 0; i-- {
		index = choose(conditions[i], Constant(float64(i)), index)
	}
	return index
}

// parts lists all parts of f, each once and after its arguments.
func (f *Formula) parts() []*Formula {
	var order []*Formula
	seen := map[*Formula]bool{}
	var visit func(*Formula)
	visit = func(g *Formula) {
		if !seen[g] {
			seen[g] = true
			for _, arg := range g.args {
				visit(arg)
			}
			order = append(order, g)
		}
	}
	visit(f)
	return order
}
