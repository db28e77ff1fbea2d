package formula

import (
	"math"
	"slices"
)

// Bounds are the least and the most that a number can be. A condition is 0 or 1.
type Bounds struct{ Low, High float64 }

var (
	unbounded = Bounds{math.Inf(-1), math.Inf(1)}
	undecided = Bounds{0, 1}
)

// Bounds holds all values that the formula can take, and perhaps more: it is interval arithmetic.
// Inputs beyond those given are unbounded.
func (f *Formula) Bounds(inputs []Bounds) Bounds { return f.boundsOfParts(inputs)[f] }

func (f *Formula) boundsOfParts(inputs []Bounds) map[*Formula]Bounds {
	known := map[*Formula]Bounds{}
	for _, part := range f.parts() {
		var args []Bounds
		for _, arg := range part.args {
			args = append(args, known[arg])
		}
		bounds := part.bound(inputs, args)
		if !(bounds.Low <= bounds.High) {
			bounds = unbounded
		}
		known[part] = bounds
	}
	return known
}

// DegreesForRadians finds a comparison of a function of angles with a number so far out of its
// reach that the angles must have been taken for degrees. It returns that number and the reach.
// alsoAngle tells the inputs that are angles though they have no period.
func (f *Formula) DegreesForRadians(inputs []Bounds, alsoAngle func(input int) bool) (number float64, reach Bounds, found bool) {
	known := f.boundsOfParts(inputs)
	isAngle := func(part *Formula) bool { return part.angle || part.kind == input && alsoAngle(part.index) }
	for _, part := range f.parts() {
		if part.kind != less && part.kind != lessEqual {
			continue
		}
		for i, side := range part.args {
			other := part.args[1-i]
			if other.kind != constant || !slices.ContainsFunc(side.parts(), isAngle) {
				continue
			}
			reach = known[side]
			// A number just outside, as in phi < 4, only says that there is no limit on that side.
			slack := 2 * math.Pi
			if other.value < reach.Low-slack || other.value > reach.High+slack {
				return other.value, reach, true
			}
		}
	}
	return 0, Bounds{}, false
}

// HasInputs reports whether the formula depends on the frame.
func (f *Formula) HasInputs() bool {
	return slices.ContainsFunc(f.parts(), func(part *Formula) bool { return part.kind == input })
}

// Below is the condition f < x.
func (f *Formula) Below(x float64) *Formula { return node(less, f, Constant(x)) }

func hull(values ...float64) Bounds { return Bounds{slices.Min(values), slices.Max(values)} }

func (b Bounds) mapped(monotonic func(float64) float64) Bounds {
	return hull(monotonic(b.Low), monotonic(b.High))
}

func (b Bounds) size() Bounds { return Bounds{max(b.Low, -b.High, 0), max(-b.Low, b.High)} }

func (b Bounds) times(c Bounds) Bounds {
	product := func(x, y float64) float64 {
		if x == 0 || y == 0 {
			return 0 // an infinite bound is never reached
		}
		return x * y
	}
	return hull(product(b.Low, c.Low), product(b.Low, c.High), product(b.High, c.Low), product(b.High, c.High))
}

func verdict(always, never bool) Bounds {
	switch {
	case always:
		return Bounds{1, 1}
	case never:
		return Bounds{0, 0}
	}
	return undecided
}

func pick(condition, yes, no Bounds) Bounds {
	switch {
	case condition.Low == 1:
		return yes
	case condition.High == 0:
		return no
	}
	return hull(yes.Low, yes.High, no.Low, no.High)
}

func (f *Formula) bound(inputs, args []Bounds) Bounds {
	switch {
	case f.kind == constant:
		return Bounds{f.value, f.value}
	case f.kind == input && f.index < len(inputs):
		return inputs[f.index]
	case len(args) == 0:
		return unbounded
	}
	x, y := args[0], args[len(args)-1]
	switch f.kind {
	case sum:
		return Bounds{x.Low + y.Low, x.High + y.High}
	case difference:
		return Bounds{x.Low - y.High, x.High - y.Low}
	case product:
		return x.times(y)
	case quotient:
		if y.Low > 0 || y.High < 0 {
			return x.times(Bounds{1 / y.High, 1 / y.Low})
		}
	case wholePower:
		if f.index%2 == 0 {
			x = x.size()
		}
		return x.mapped(func(x float64) float64 { return math.Pow(x, float64(f.index)) })
	case call:
		return f.function.bound(x, y)
	case choice:
		return pick(x, args[1], y)
	case gate:
		return pick(x, y, Bounds{})
	case less:
		return verdict(x.High < y.Low, x.Low >= y.High)
	case lessEqual:
		return verdict(x.High <= y.Low, x.Low > y.High)
	case equal:
		return verdict(false, x.High < y.Low || y.High < x.Low)
	case both:
		return Bounds{min(x.Low, y.Low), min(x.High, y.High)}
	case either:
		return Bounds{max(x.Low, y.Low), max(x.High, y.High)}
	case negation:
		return Bounds{1 - x.High, 1 - x.Low}
	}
	return unbounded
}

func (f *function) bound(x, y Bounds) Bounds {
	ofOne := func(x float64) float64 { return f.fold(x, x) }
	switch f.name {
	case "exp", "sinh", "tanh", "erf", "floor":
		return x.mapped(ofOne)
	case "sqrt", "log":
		return Bounds{max(x.Low, 0), x.High}.mapped(ofOne)
	case "abs", "cosh":
		return x.size().mapped(ofOne)
	case "min", "max":
		return Bounds{f.fold(x.Low, y.Low), f.fold(x.High, y.High)}
	case "sin", "cos":
		return Bounds{-1, 1}
	case "atan2", "wrap":
		return Bounds{-math.Pi, math.Pi}
	}
	return unbounded
}
