package input

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spex/spex/internal/formats/text"
	"github.com/spex/spex/physics/formula"
)

// table reads typed values. After a mistake it returns harmless ones, so that callers need
// to look for the error only before they build on what they have read.
type table struct {
	*reader
	path   string
	values map[string]any
}

func (t table) failf(key, format string, args ...any) {
	path := t.path
	if key != "" {
		path = join(path, key)
	}
	t.fail(path, fmt.Sprintf(format, args...))
}

func (t table) has(key string) bool { return t.values[key] != nil }

// keys are in the order of the file.
func (t table) keys() []string {
	return slices.SortedFunc(maps.Keys(t.values), func(a, b string) int {
		return cmp.Or(t.places[join(t.path, a)].order-t.places[join(t.path, b)].order, strings.Compare(a, b))
	})
}

// allow declares the table's keys, and refuses all others. A test looks for each in docs/.
func (t table) allow(known ...string) {
	t.declared[t.path] = known
	for _, key := range t.keys() {
		if !slices.Contains(known, key) {
			t.failf(key, "unknown key%s", text.Suggest(key, known))
		}
	}
}

func (t table) require(keys ...string) {
	for _, key := range keys {
		if !t.has(key) {
			t.failf(key, "this key is missing")
		}
	}
}

// forbid refuses keys that would be ignored.
func (t table) forbid(reason string, keys ...string) {
	for _, key := range keys {
		if t.has(key) {
			t.failf(key, "this key has no meaning %s", reason)
		}
	}
}

func (t table) table(key string) table {
	values, ok := t.values[key].(map[string]any)
	if !ok && t.has(key) {
		t.failf(key, "must be a table, as in [%s]", key)
	}
	return table{reader: t.reader, path: join(t.path, key), values: values}
}

// list presents a list as a table with the keys "0", "1" and so on. A lone value is a list of one.
func (t table) list(key string) (table, []string) {
	items, ok := t.values[key].([]any)
	if !ok && t.has(key) {
		return t, []string{key}
	}
	list := table{reader: t.reader, path: join(t.path, key), values: map[string]any{}}
	keys := make([]string, len(items))
	for i, item := range items {
		keys[i] = strconv.Itoa(i)
		list.values[keys[i]] = item
	}
	return list, keys
}

func each[T any](t table, key string, read func(table, string) T) (items []T) {
	list, keys := t.list(key)
	for _, item := range keys {
		items = append(items, read(list, item))
	}
	return items
}

func (t table) text(key string) string {
	s, ok := t.values[key].(string)
	if !ok && t.has(key) {
		t.failf(key, "must be text in quotes")
	}
	return strings.TrimSpace(s)
}

// option reads one of a few words, in any letter case. The first is the default.
func (t table) option(key string, options ...string) string {
	written := t.text(key)
	for _, option := range options {
		if strings.EqualFold(written, option) || !t.has(key) {
			return option
		}
	}
	t.failf(key, "unknown value %q%s", text.Shorten(written), text.Suggest(written, options))
	return options[0]
}

func (t table) flag(key string, fallback bool) bool {
	switch value := t.values[key].(type) {
	case nil:
		return fallback
	case bool:
		return value
	case string:
		return t.option(key, "true", "false") == "true"
	}
	t.failf(key, "must be true or false")
	return fallback
}

func (t table) compile(key string, written any, parse func(string) (*formula.Formula, error)) *formula.Formula {
	switch value := written.(type) {
	case int64:
		return formula.Constant(float64(value))
	case float64:
		if !math.IsNaN(value) && !math.IsInf(value, 0) {
			return formula.Constant(value)
		}
		t.failf(key, "must be a finite number, not %v", value)
	case string:
		f, err := parse(value)
		if err == nil {
			return f
		}
		if inner := new(formula.DefinitionError); errors.As(err, &inner) {
			t.fail(t.definedAt[inner.Name], inner.Err.Error())
		}
		t.failf(key, "%v", err)
	case nil:
		t.require(key)
	default:
		t.failf(key, "must be a number, or a formula in quotes")
	}
	return formula.Constant(1)
}

func (t table) formula(key string) *formula.Formula {
	return t.compile(key, t.values[key], t.scope.Number)
}

func (t table) condition(key string) *formula.Formula {
	if _, isText := t.values[key].(string); !isText {
		t.failf(key, `must be a condition in quotes, such as "x < 0"`)
	}
	return t.compile(key, t.values[key], t.scope.Condition)
}

// number reads a number, or a formula of the parameters.
func (t table) number(key string) float64 {
	x, isConstant := t.formula(key).Value()
	if !isConstant {
		t.failf(key, "must be a number, or a formula of [parameters] alone")
		return 1
	}
	return x
}

func (t table) positive(key string) float64 {
	x := t.number(key)
	if x <= 0 {
		t.failf(key, "must be above 0, not %g", x)
		return 1
	}
	return x
}

func (t table) within(key string, fallback, least, most float64) float64 {
	if !t.has(key) {
		return fallback
	}
	x := t.number(key)
	if x < least || x > most {
		t.failf(key, "must be from %g to %g, not %g", least, most, x)
		return fallback
	}
	return x
}

func (t table) positiveOr(key string, fallback float64) float64 {
	if !t.has(key) {
		return fallback
	}
	return t.positive(key)
}

func (t table) count(key string, fallback, least, most int) int {
	x := t.within(key, float64(fallback), float64(least), float64(most))
	if math.Abs(x-math.Round(x)) > 1e-12*math.Abs(x) {
		t.failf(key, "must be a whole number, not %g", x)
	}
	return int(math.Round(x))
}

// vector reads n numbers. With spread, a single one stands for all.
func (t table) vector(key string, n int, of string, spread bool, read func(table, string) float64) []float64 {
	t.require(key)
	_, keys := t.list(key)
	oneForAll := spread && len(keys) == 1
	if len(keys) != n && !oneForAll {
		hint := ""
		if len(keys) > n {
			hint = "; if there is a decimal comma, write a point"
		}
		t.failf(key, "has %d numbers for %d %s%s", len(keys), n, of, hint)
		return slices.Repeat([]float64{1}, n)
	}
	numbers := each(t, key, read)
	if len(numbers) < n {
		return slices.Repeat(numbers, n)
	}
	return numbers
}
