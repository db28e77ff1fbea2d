package formula

import "math"

// Branches lists the switches in a formula, each as a formula that is constant on each of its sides.
// The formula can jump only where one of them changes, or where an AngleInput passes ±π; it need
// not jump there. Those of wrap and atan2 are turns, and come apart from the others.
func (f *Formula) Branches() (turns, others []*Formula) {
	isNegative := func(g *Formula) *Formula { return node(less, g, Constant(0)).Indicator() }
	for _, part := range f.parts() {
		switch {
		case part.kind == less || part.kind == lessEqual:
			others = append(others, part.Indicator())
		case part.kind == quotient && part.args[0].kind != constant:
			others = append(others, isNegative(part.args[0]), isNegative(part.args[1])) // as in x/abs(x) and atan(y/x)
		case part.kind != call:
		case part.function.name == "floor":
			others = append(others, part)
		case part.function.name == "wrap":
			turns = append(turns, Call("round", part.Sub(part.args[0]).Scale(0.5/math.Pi)))
		case part.function.name == "atan2" && part.angle:
			turns = append(turns, isNegative(part.args[0]))
		}
	}
	return turns, others
}
