package openmm

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/spex/spex/physics/molecule"
)

// OpenMM's CustomCVForce takes few variables, and expands an expression's shared parts into a tree,
// which can double with each level. So a large expression is cut into stages, each a force that
// is a variable of the next.
const (
	maxVariables = 32
	maxTreeSize  = 300 // it takes some 40 ms to compile, for each segment
	maxShared    = 100 // the size of a part that is used twice or more
	maxForces    = 1000

	inputPrefix = "input"
	stagePrefix = "stage_"
)

// stage is an expression of measures and of earlier stages.
type stage struct {
	Expression string                 `json:"expression"`
	Measures   map[string]sentMeasure `json:"measures"`
	Stages     map[string]*stage      `json:"stages"`
}

// sentMeasure is a measure with the constants that its force needs.
type sentMeasure struct {
	Measure
	SwitchAtCutoff float64 `json:"switch_at_cutoff"`
	Sharpness      float64 `json:"sharpness"`
	Tolerance      float64 `json:"tolerance"`
}

// term is one definition of an expression, or the expression itself.
type term struct {
	name, text string
	order      int
	// size counts the nodes of its tree, down to the variables, which are measures and stages.
	size      float64
	variables map[string]bool
}

// splitting is an expression whose terms all fit in a stage.
type splitting struct {
	measures []Measure
	terms    map[string]*term
	top      *term
}

var termName = regexp.MustCompile(`\b(stage_part|part|input)\d+\b`)

// split takes what formula.Lepton wrote.
func (m *Molecule) split(expression, definitions string) *splitting {
	s := &splitting{measures: m.Measures, terms: map[string]*term{}, top: &term{text: expression}}
	// A run of format 1 keeps its one expression, and so its bits, wherever OpenMM took it.
	anySize := slices.ContainsFunc(m.Measures, func(m Measure) bool { return m.Legacy })
	mentions := map[string]int{}
	for _, name := range termName.FindAllString(expression+definitions, -1) {
		mentions[name]++
	}
	shared := map[string]bool{} // the terms that are a stage for all their uses
	for order, line := range slices.Backward(strings.Split(definitions, "; ")[1:]) {
		name, text, _ := strings.Cut(line, " = ")
		t := &term{name: name, text: text, order: order}
		t.stageOut(shared)
		s.fit(t, anySize)
		s.terms[name] = t
		uses := mentions[name] - 1
		shared[name] = !anySize && uses > 1 && t.size > maxShared
	}
	s.top.stageOut(shared)
	s.fit(s.top, anySize)
	return s
}

// stageOut has the term take the given operands from stages of their own.
func (t *term) stageOut(operands map[string]bool) {
	t.text = termName.ReplaceAllStringFunc(t.text, func(name string) string {
		if operands[name] {
			return stagePrefix + name
		}
		return name
	})
}

// fit makes stages of the term's operands, the largest first, until it is small enough.
func (s *splitting) fit(t *term, anySize bool) {
	for {
		operands := s.count(t)
		crowded := len(t.variables) > maxVariables
		if len(operands) == 0 || !crowded && (anySize || t.size <= maxTreeSize) {
			return
		}
		largest := slices.MaxFunc(operands, func(a, b *term) int {
			if crowded {
				return len(a.variables) - len(b.variables)
			}
			return cmp.Compare(a.size, b.size)
		})
		t.stageOut(map[string]bool{largest.name: true})
	}
}

// count works out the term's size and variables, and returns the terms that it has in its own stage.
func (s *splitting) count(t *term) (operands []*term) {
	t.size = 1
	t.variables = map[string]bool{}
	for _, name := range termName.FindAllString(t.text, -1) {
		operand := s.terms[name]
		if operand == nil {
			t.size++
			t.variables[name] = true
			continue
		}
		t.size += operand.size
		maps.Copy(t.variables, operand.variables)
		operands = append(operands, operand)
	}
	return operands
}

// forces is how many OpenMM needs: each stage has its own copy of all that it depends on.
func (s *splitting) forces() float64 {
	known := map[*term]float64{}
	var of func(*term) float64
	of = func(t *term) float64 {
		if t == nil {
			return 1 // a measure
		}
		if known[t] == 0 {
			total := 1.0
			for name := range t.variables {
				total += of(s.terms[strings.TrimPrefix(name, stagePrefix)])
			}
			known[t] = total
		}
		return known[t]
	}
	return of(s.top)
}

func (s *splitting) stage() *stage { return s.stageOf(s.top) }

func (s *splitting) stageOf(t *term) *stage {
	out := &stage{Expression: t.text, Measures: map[string]sentMeasure{}, Stages: map[string]*stage{}}
	for _, used := range s.usedBy(t) {
		out.Expression += "; " + used.name + " = " + used.text
	}
	for name := range t.variables {
		if inner, isStage := strings.CutPrefix(name, stagePrefix); isStage {
			out.Stages[name] = s.stageOf(s.terms[inner])
			continue
		}
		input, _ := strconv.Atoi(strings.TrimPrefix(name, inputPrefix)) // termName has matched it
		measure := s.measures[input]
		out.Measures[name] = sentMeasure{measure, measure.SwitchAtCutoff(), molecule.ContactSharpness, molecule.ContactTolerance}
	}
	return out
}

// usedBy lists the other terms of a term's stage, each after its uses.
func (s *splitting) usedBy(t *term) []*term {
	used := map[*term]bool{}
	var visit func(*term)
	visit = func(t *term) {
		for _, name := range termName.FindAllString(t.text, -1) {
			if operand := s.terms[name]; operand != nil && !used[operand] {
				used[operand] = true
				visit(operand)
			}
		}
	}
	visit(t)
	return slices.SortedFunc(maps.Keys(used), func(a, b *term) int { return a.order - b.order })
}
