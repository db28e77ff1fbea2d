package formula

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/expr-lang/expr/ast"
	"github.com/expr-lang/expr/conf"
	"github.com/expr-lang/expr/file"
	"github.com/expr-lang/expr/parser"

	"github.com/spex/spex/internal/formats/text"
)

const (
	maxLength  = 100_000
	maxNesting = 200
)

// typography undoes what pasting from a paper or a word processor brings along.
var typography = strings.NewReplacer(
	"−", "-", "–", "-", "‐", "-", "‑", "-", "×", "*", "·", "*", "⋅", "*", "∗", "*", "÷", "/",
	"≤", "<=", "≥", ">=", "≠", "!=", "π", "(pi)", "²", "^2", "³", "^3", "⁴", "^4", "\u00a0", " ",
)

var (
	decimalComma = regexp.MustCompile(`\d,\d`)
	missingTimes = regexp.MustCompile(`(^|[^\pL\d_.])[\d.]+\s*[(a-df-zA-DF-Z]|\)\s*[(\d]`)
	logicalWords = regexp.MustCompile(`\b(AND|OR|NOT|And|Or|Not)\b`)
)

func (s *Scope) parse(source string) (*Formula, error) {
	if err := checkSize(source); err != nil {
		return nil, err
	}
	source = logicalWords.ReplaceAllStringFunc(typography.Replace(source), strings.ToLower)
	if strings.Contains(source, "//") || strings.Contains(source, "/*") {
		return nil, errors.New("a formula has neither comments nor //; for whole division write floor(a/b)")
	}
	config := conf.CreateNew()
	config.MaxNodes = 0 // the length is limited instead
	tree, err := parser.ParseWithConfig(source, config)
	if err != nil {
		return nil, syntaxError(source, err)
	}
	f, err := (&converter{scope: s, done: map[ast.Node]*Formula{}}).convert(tree.Node)
	if err != nil && strings.Contains(err.Error(), "takes") && decimalComma.MatchString(source) {
		err = fmt.Errorf("%w; if that is a decimal comma, write a point", err)
	}
	return f, err
}

func checkSize(source string) error {
	if strings.TrimSpace(source) == "" {
		return errors.New("the formula is empty")
	}
	if len(source) > maxLength {
		return fmt.Errorf("the formula has %d characters; the limit is %d", len(source), maxLength)
	}
	depth := 0
	for _, c := range source {
		switch c {
		case '(', '[', '{':
			depth++
			if depth > maxNesting {
				return fmt.Errorf("brackets are nested more than %d deep", maxNesting)
			}
		case ')', ']', '}':
			depth--
		}
	}
	return nil
}

func syntaxError(source string, err error) error {
	message := err.Error()
	if located := new(file.Error); errors.As(err, &located) {
		message = fmt.Sprintf("%s at character %d", located.Message, located.From+1)
	}
	switch {
	case strings.Count(source, "(") != strings.Count(source, ")"):
		message = fmt.Sprintf("%d brackets open and %d close", strings.Count(source, "("), strings.Count(source, ")"))
	case strings.Contains(message, `","`) && decimalComma.MatchString(source):
		message += "; if that is a decimal comma, write a point"
	case strings.Contains(message, `"="`):
		message += "; to compare, write == , <= or >="
	case missingTimes.MatchString(source):
		message += "; a product needs its *, as in 2*x"
	}
	return errors.New("cannot read the formula: " + message)
}

// converter turns the parser's tree into a Formula.
type converter struct {
	scope *Scope
	done  map[ast.Node]*Formula // a < b < c shares b
}

func (c *converter) convert(n ast.Node) (*Formula, error) {
	if f, ok := c.done[n]; ok {
		return f, nil
	}
	f, err := c.convertNew(n)
	if err != nil {
		return nil, err
	}
	if x, _ := f.factor(); math.IsNaN(x) || math.IsInf(x, 0) {
		return nil, fmt.Errorf("%s is not a finite number", text.Shorten(n.String()))
	}
	c.done[n] = f
	return f, nil
}

func (c *converter) convertNew(n ast.Node) (*Formula, error) {
	switch n := n.(type) {
	case *ast.IntegerNode:
		return Constant(float64(n.Value)), nil
	case *ast.FloatNode:
		return Constant(n.Value), nil
	case *ast.BoolNode:
		if n.Value {
			return node(less, Constant(0), Constant(1)), nil
		}
		return node(less, Constant(1), Constant(0)), nil
	case *ast.IdentifierNode:
		return c.scope.resolve(n.Value)
	case *ast.UnaryNode:
		return c.unary(n)
	case *ast.BinaryNode:
		return c.binary(n)
	case *ast.ConditionalNode:
		return c.conditional(n)
	case *ast.BuiltinNode:
		return c.call(n.Name, n.Arguments)
	case *ast.CallNode:
		if name, ok := n.Callee.(*ast.IdentifierNode); ok {
			return c.call(name.Value, n.Arguments)
		}
	}
	return nil, fmt.Errorf("%s has no meaning in a formula", text.Shorten(n.String()))
}

func (c *converter) numbers(nodes ...ast.Node) ([]*Formula, error) {
	formulas := make([]*Formula, len(nodes))
	for i, n := range nodes {
		f, err := c.convert(n)
		if err != nil {
			return nil, err
		}
		formulas[i] = f.Indicator()
	}
	return formulas, nil
}

func (c *converter) condition(n ast.Node) (*Formula, error) {
	f, err := c.convert(n)
	if err == nil && !f.isCondition() {
		err = fmt.Errorf("%s is a number, where a condition is needed", text.Shorten(n.String()))
	}
	return f, err
}

func isNot(n *ast.UnaryNode) bool { return n.Operator == "not" || n.Operator == "!" }

func (c *converter) unary(n *ast.UnaryNode) (*Formula, error) {
	if isNot(n) {
		f, err := c.condition(n.Node)
		return node(negation, f), err
	}
	args, err := c.numbers(n.Node)
	if err != nil {
		return nil, err
	}
	if n.Operator == "-" {
		return args[0].Scale(-1), nil
	}
	return args[0], nil
}

// stripNot removes a leading "not". The parser binds it tighter than a comparison,
// but "not x < 0" means "not (x < 0)".
func stripNot(n *ast.Node) bool {
	switch inner := (*n).(type) {
	case *ast.UnaryNode:
		if isNot(inner) {
			*n = inner.Node
			return true
		}
	case *ast.BinaryNode:
		return (inner.Operator == "+" || inner.Operator == "-") && stripNot(&inner.Left)
	}
	return false
}

func (c *converter) binary(n *ast.BinaryNode) (*Formula, error) {
	switch n.Operator {
	case "and", "&&", "or", "||":
		return c.logical(n)
	case "<", "<=", ">", ">=", "==", "!=":
		if stripNot(&n.Left) {
			f, err := c.binary(n)
			return node(negation, f), err
		}
	}
	args, err := c.numbers(n.Left, n.Right)
	if err != nil {
		return nil, err
	}
	x, y := args[0], args[1]
	switch n.Operator {
	case "+":
		return x.Add(y), nil
	case "-":
		return x.Sub(y), nil
	case "*":
		return x.Mul(y), nil
	case "/":
		return x.div(y), nil
	case "^", "**":
		return x.pow(y), nil
	case "<":
		return node(less, x, y), nil
	case "<=":
		return node(lessEqual, x, y), nil
	case ">":
		return node(less, y, x), nil
	case ">=":
		return node(lessEqual, y, x), nil
	case "==":
		return node(equal, x, y), nil
	case "!=":
		return node(negation, node(equal, x, y)), nil
	}
	return nil, fmt.Errorf("formulas have no operator %s", n.Operator)
}

func (c *converter) logical(n *ast.BinaryNode) (*Formula, error) {
	// The parser turns a < b < c into a < b && b < c, and would leave a "not" on the first part.
	if first, ok := n.Left.(*ast.BinaryNode); ok {
		if second, ok := n.Right.(*ast.BinaryNode); ok && first.Right == second.Left && stripNot(&first.Left) {
			f, err := c.logical(n)
			return node(negation, f), err
		}
	}
	left, err := c.condition(n.Left)
	if err != nil {
		return nil, err
	}
	right, err := c.condition(n.Right)
	if n.Operator == "and" || n.Operator == "&&" {
		return node(both, left, right), err
	}
	return node(either, left, right), err
}

func (c *converter) conditional(n *ast.ConditionalNode) (*Formula, error) {
	condition, err := c.condition(n.Cond)
	if err != nil {
		return nil, err
	}
	branches, err := c.numbers(n.Exp1, n.Exp2)
	if err != nil {
		return nil, err
	}
	return choose(condition, branches[0], branches[1]), nil
}

func (c *converter) call(written string, arguments []ast.Node) (*Formula, error) {
	name := strings.ToLower(written)
	arity, known := arities[name]
	if !known && c.scope.names[written] != nil {
		return nil, fmt.Errorf("%s is not a function; for a product write %s*(…)", written, written)
	}
	if !known {
		return nil, fmt.Errorf("unknown function %q%s", written, text.Suggest(name, slices.Sorted(maps.Keys(arities))))
	}
	takesMore := name == "min" || name == "max"
	if len(arguments) < arity || len(arguments) > arity && !takesMore {
		return nil, fmt.Errorf("%s takes %d argument(s), not %d", name, arity, len(arguments))
	}
	args, err := c.numbers(arguments...)
	if err != nil {
		return nil, err
	}
	f := Call(name, args[:arity]...)
	for _, more := range args[arity:] {
		f = Call(name, f, more)
	}
	return f, nil
}
