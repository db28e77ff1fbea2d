// Package symbolic finds a formula f whose sigmoid fits given probabilities, by genetic programming.
package symbolic

import (
	"math"
	"slices"
	"strconv"
)

type operation uint8

const (
	add operation = iota
	subtract
	multiply
	divide
	sine
	cosine
	feature
	constant
)

func (o operation) arity() int { return [...]int{2, 2, 2, 2, 1, 1, 0, 0}[o] }

type node struct {
	operation
	index int32   // of a feature
	value float64 // of a constant
}

// program is a tree in prefix order. It never changes.
type program []node

func number(x float64) program { return program{{operation: constant, value: x}} }

func apply(o operation, arguments ...program) program {
	return slices.Concat(append([]program{{{operation: o}}}, arguments...)...)
}

// end is where the subtree that starts at a node ends.
func (p program) end(start int) int {
	for open := 1; open > 0; start++ {
		open += p[start].arity() - 1
	}
	return start
}

// arguments are those of the root. The second is empty for a function of one.
func (p program) arguments() (first, second program) {
	middle := p.end(1)
	return p[1:middle], p[middle:]
}

func (p program) hash() (h uint64) {
	for _, n := range p {
		h = (h + uint64(n.operation) + uint64(n.index)<<8 + math.Float64bits(n.value) + 1) * 0x9E3779B97F4A7C15
		h ^= h >> 29
	}
	return h
}

// The precedences of what spell writes.
const ofSum, ofProduct, ofAtom = 0, 1, 2

func (p program) spell(names []string, least int) string {
	var text string
	precedence := ofAtom
	switch root := p[0]; root.operation {
	case feature:
		text = names[root.index]
	case constant:
		text = strconv.FormatFloat(root.value, 'g', -1, 64)
		if root.value < 0 {
			precedence = ofProduct
		}
	case sine, cosine:
		text = map[operation]string{sine: "sin(", cosine: "cos("}[root.operation] + p[1:].spell(names, ofSum) + ")"
	default:
		first, second := p.arguments()
		precedence = ofProduct
		if root.operation == add || root.operation == subtract {
			precedence = ofSum
		}
		text = first.spell(names, precedence) + []string{" + ", " - ", "*", "/"}[root.operation] + second.spell(names, precedence+1)
	}
	if precedence < least {
		return "(" + text + ")"
	}
	return text
}
