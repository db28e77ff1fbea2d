package formula

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"

	"github.com/spex/spex/internal/formats/text"
)

// Scope gives names their meaning. Definitions may refer to each other in any order.
type Scope struct {
	names map[string]*definition
}

type definition struct {
	source    string
	formula   *Formula
	resolving bool
}

// DefinitionError is a mistake in the definition of a name, met while using the name.
type DefinitionError struct {
	Name string
	Err  error
}

func (e *DefinitionError) Error() string { return fmt.Sprintf("in %s: %v", e.Name, e.Err) }

// NewScope returns a scope that knows pi.
func NewScope() *Scope {
	return &Scope{names: map[string]*definition{"pi": {formula: Constant(math.Pi)}}}
}

var (
	validName     = regexp.MustCompile(`^[\pL_][\pL\d_]*$`)
	reservedWords = []string{
		"and", "or", "not", "in", "if", "else", "let", "true", "false", "nil",
		"matches", "contains", "startsWith", "endsWith",
	}
)

// Bind gives a name to a formula.
func (s *Scope) Bind(name string, f *Formula) error { return s.add(name, &definition{formula: f}) }

// Define gives a name to the text of a formula, which is read when the name is first used.
func (s *Scope) Define(name, source string) error { return s.add(name, &definition{source: source}) }

func (s *Scope) add(name string, d *definition) error {
	switch {
	case !validName.MatchString(name):
		return fmt.Errorf("%q cannot be a name: use letters, digits and _, and no digit first", name)
	case slices.Contains(reservedWords, name):
		return fmt.Errorf("%q is a reserved word of formulas; choose another name", name)
	case s.names[name] != nil:
		return fmt.Errorf("the name %q is already taken", name)
	}
	s.names[name] = d
	return nil
}

func (s *Scope) resolve(name string) (*Formula, error) {
	d := s.names[name]
	switch {
	case d == nil && arities[name] > 0:
		return nil, fmt.Errorf("%s is a function: write %s(…)", name, name)
	case d == nil:
		return nil, fmt.Errorf("unknown name %q%s", name, text.Suggest(name, slices.Sorted(maps.Keys(s.names))))
	case d.formula != nil:
		return d.formula, nil
	case d.resolving:
		return nil, fmt.Errorf("%s is defined in terms of itself", name)
	}
	d.resolving = true
	f, err := s.parse(d.source)
	d.formula = f
	d.resolving = false
	if inner := new(DefinitionError); err != nil && !errors.As(err, &inner) {
		err = &DefinitionError{Name: name, Err: err}
	}
	return f, err
}

// Number reads a formula for a number. A condition in it counts as 1 or 0.
func (s *Scope) Number(source string) (*Formula, error) {
	f, err := s.parse(source)
	if err != nil {
		return nil, err
	}
	return f.Indicator(), nil
}

// Condition reads a formula that is true or false.
func (s *Scope) Condition(source string) (*Formula, error) {
	f, err := s.parse(source)
	if err == nil && !f.isCondition() {
		return nil, errors.New("this is a number, where a condition such as x < 0 is needed")
	}
	return f, err
}

// Indicator turns a condition into the number 1 or 0, and leaves a number as it is.
func (f *Formula) Indicator() *Formula {
	if f.isCondition() {
		return gated(f, Constant(1))
	}
	return f
}
