package input

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/pelletier/go-toml/v2"
	"github.com/pelletier/go-toml/v2/unstable"

	"github.com/spex/spex/internal/description"
	"github.com/spex/spex/internal/formats/text"
)

const maxKeys = 20_000

// document is a parsed input, and the first mistake found in it.
type document struct {
	file   string
	values map[string]any
	places map[string]place // by dotted path, such as walkers.0.count
	// declared has the keys that each table may have, by its path.
	declared map[string][]string
	err      *text.Error
}

// place is where a key was set: on a line, or by an override.
type place struct {
	line, order int
	override    bool
}

func parse(source description.Source) (*document, error) {
	d := &document{file: source.Name, values: map[string]any{}, places: map[string]place{}, declared: map[string][]string{}}
	if len(source.Text) > description.MaxInputBytes {
		return nil, &text.Error{File: d.file, Cause: fmt.Sprintf("the input is larger than the limit of %d MiB", description.MaxInputBytes>>20)}
	}
	content, err := d.tidy(text.Decode(source.Text))
	if err != nil {
		return nil, err
	}
	if err := toml.Unmarshal([]byte(content), &d.values); err != nil {
		return nil, d.syntaxError(content, err)
	}
	d.locate(content)
	for _, override := range source.Overrides {
		if err := d.override(override); err != nil {
			return nil, &text.Error{File: d.file, Key: "--set " + text.Shorten(override), Cause: err.Error()}
		}
	}
	return d, nil
}

var (
	decimalComma = regexp.MustCompile(`=[^"'\[]*\d,\d`)
	bareValue    = regexp.MustCompile(`=\s*[^\s"'\[{]`)
	windowsPath  = regexp.MustCompile(`"[^"]*\\`)
)

func (d *document) syntaxError(content string, err error) error {
	mistake := &text.Error{File: d.file, Cause: "not valid TOML: " + strings.TrimPrefix(err.Error(), "toml: ")}
	located := new(toml.DecodeError)
	if !errors.As(err, &located) {
		return mistake
	}
	lines := strings.Split(content, "\n")
	mistake.Line, _ = located.Position()
	line := lines[min(max(mistake.Line, 1), len(lines))-1]
	if key, _, found := strings.Cut(line, "="); found {
		mistake.Key = text.Shorten(strings.TrimSpace(key))
	}
	switch {
	case strings.Contains(mistake.Cause, "already"):
	case decimalComma.MatchString(line):
		mistake.Cause = "a number has a comma in it: write a decimal comma as a point, leave out thousands separators, and put a list in [ ]"
	case windowsPath.MatchString(line):
		mistake.Cause += "; write / for \\ in a path"
	case bareValue.MatchString(line):
		mistake.Cause += `; words and formulas need quotes, as in "2*pi", and a number a digit on both sides of its point`
	}
	return mistake
}

// locate finds the line and the order of each key, which decoding into maps forgets.
func (d *document) locate(content string) {
	var parser unstable.Parser
	parser.Reset([]byte(content))
	table := ""
	lengths := map[string]int{} // of each list of tables
	line := 1
	counted := 0 // bytes whose lines have been counted
	for parser.NextExpression() {
		expression := parser.Expression()
		path := ""
		if expression.Kind == unstable.KeyValue {
			path = table
		}
		for parts := expression.Key(); parts.Next(); {
			start := max(int(parts.Node().Raw.Offset), counted)
			line += strings.Count(content[counted:start], "\n")
			counted = start
			path = d.note(path, string(parts.Node().Data), line)
			if expression.Kind == unstable.ArrayTable && parts.IsLast() {
				lengths[path]++
			}
			if n := lengths[path]; n > 0 {
				path = d.note(path, strconv.Itoa(n-1), line)
			}
		}
		if expression.Kind == unstable.KeyValue {
			d.noteInlineKeys(path, expression.Value(), line)
		} else {
			table = path
		}
	}
}

func (d *document) noteInlineKeys(path string, value *unstable.Node, line int) {
	if value.Kind != unstable.InlineTable {
		return
	}
	for entries := value.Children(); entries.Next(); {
		if key := entries.Node().Key(); key.Next() {
			d.note(path, string(key.Node().Data), line)
		}
	}
}

func (d *document) note(parent, key string, line int) string {
	path := join(parent, key)
	if _, known := d.places[path]; !known {
		d.places[path] = place{line: line, order: len(d.places)}
	}
	return path
}

func join(parent, key string) string {
	if parent == "" {
		return key
	}
	return parent + "." + key
}

func parentOf(path string) string { return path[:max(strings.LastIndexByte(path, '.'), 0)] }

// parseValue takes what is not TOML as text.
func (d *document) parseValue(written string) any {
	tidied, err := d.tidy("value = " + written)
	if err != nil {
		return written
	}
	var parsed struct{ Value any }
	if err := toml.Unmarshal([]byte(tidied), &parsed); err != nil {
		return written
	}
	return parsed.Value
}

// override applies KEY=VALUE.
func (d *document) override(setting string) error {
	key, written, found := strings.Cut(setting, "=")
	if !found {
		return errors.New("write KEY=VALUE, as in walkers.0.count=64")
	}
	value := d.parseValue(written)
	parts := strings.Split(strings.TrimSpace(key), ".")
	var current any = d.values
	path := ""
	for i, part := range parts {
		last := i == len(parts)-1
		switch container := current.(type) {
		case map[string]any:
			if last {
				container[part] = value
			} else if container[part] == nil {
				container[part] = map[string]any{}
			}
			current = container[part]
		case []any:
			index, err := strconv.Atoi(part)
			if err != nil || index < 0 || index >= len(container) {
				return fmt.Errorf("%s must be followed by a number from 0 to %d", path, len(container)-1)
			}
			if last {
				container[index] = value
			}
			current = container[index]
		default:
			return fmt.Errorf("%s has no parts", path)
		}
		path = d.note(path, part, 0)
	}
	d.places[path] = place{order: d.places[path].order, override: true}
	return nil
}

// fail notes a mistake, unless there is one already: later ones may only follow from it.
func (d *document) fail(path, cause string) {
	if d.err == nil {
		d.err = d.mistake(path, cause)
	}
}

func (d *document) mistake(path, cause string) *text.Error {
	err := &text.Error{File: d.file, Key: text.Shorten(path), Cause: cause}
	for ; path != "" && err.Line == 0; path = parentOf(path) {
		if d.places[path].override {
			err.Key += " (from the command line)"
			break
		}
		err.Line = d.places[path].line
	}
	return err
}
