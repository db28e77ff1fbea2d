package plumed

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/spex/spex/internal/formats/text"
)

// Header is what the lines that start with #! say.
type Header struct {
	Fields   []string
	Settings map[string]string
}

// Read takes the words after the #! of a line, and reports whether they mean anything.
func (h *Header) Read(words []string) bool {
	switch {
	case len(words) > 1 && strings.EqualFold(words[0], "FIELDS"):
		h.Fields = words[1:]
	case len(words) > 2 && strings.EqualFold(words[0], "SET"):
		if h.Settings == nil {
			h.Settings = map[string]string{}
		}
		h.Settings[words[1]] = words[2]
	default:
		return false
	}
	return true
}

// Variable is a field, with its period if it has one.
func (h *Header) Variable(name string) (Variable, error) {
	if _, periodic := h.Settings["min_"+name]; !periodic {
		return Variable{Name: name}, nil
	}
	low, high, err := h.bounds("min_"+name, "max_"+name)
	if err != nil {
		return Variable{}, fmt.Errorf("min_%s and max_%[1]s are not a period, such as -pi and pi", name)
	}
	v := Variable{Name: name, Min: low, Max: high}
	if written := h.Settings["min_"+name]; written != spell(low) {
		v.MinText = written
	}
	if written := h.Settings["max_"+name]; written != spell(high) {
		v.MaxText = written
	}
	return v, nil
}

// bounds reads two settings, of which the second must be the larger.
func (h *Header) bounds(lower, upper string) (low, high float64, err error) {
	if low, err = readBound(h.Settings[lower]); err != nil {
		return 0, 0, err
	}
	if high, err = readBound(h.Settings[upper]); err != nil {
		return 0, 0, err
	}
	if high <= low {
		return 0, 0, errors.New("the minimum is not below the maximum")
	}
	return low, high, nil
}

// readBound reads a number or a multiple of pi.
func readBound(word string) (float64, error) {
	factor, ofPi := strings.CutSuffix(strings.ToLower(word), "pi")
	if !ofPi {
		return readNumber(word)
	}
	factor = strings.TrimSuffix(factor, "*")
	if factor == "" || factor == "+" || factor == "-" {
		factor += "1"
	}
	x, err := readNumber(factor)
	return x * math.Pi, err
}

func readNumber(word string) (float64, error) {
	x, err := strconv.ParseFloat(word, 64)
	switch {
	case strings.Contains(word, ","):
		return 0, fmt.Errorf("%q has a comma: write a decimal comma as a point, and separate the columns with spaces", text.Shorten(word))
	case err != nil || !(math.Abs(x) < 1e30):
		return 0, fmt.Errorf("%q is not a finite number", text.Shorten(word))
	}
	return x, nil
}
