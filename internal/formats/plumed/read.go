package plumed

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spex/spex/internal/formats/text"
	"github.com/spex/spex/physics/bias"
)

// Hills is the content of a HILLS file.
type Hills struct {
	Variables []Variable
	List      []Hill
}

// section is the part of a file under one header. A restart begins a new one.
type section struct {
	fields   []string
	settings map[string]string
	// columns has where each field goes in hill; it is nil until the first line of numbers.
	columns []*float64
	hill    Hill
}

var typography = strings.NewReplacer("−", "-", "–", "-")

// ReadHills reads a HILLS file, however it was saved.
func ReadHills(content []byte) (*Hills, error) {
	hills, s, number := &Hills{}, &section{settings: map[string]string{}}, 0
	for line := range strings.Lines(text.Decode(content)) {
		number++
		var err error
		if header, isHeader := strings.CutPrefix(strings.TrimSpace(typography.Replace(line)), "#!"); isHeader {
			s.readHeader(strings.Fields(header))
		} else if numbers, _, _ := strings.Cut(header, "#"); strings.TrimSpace(numbers) != "" {
			err = s.readHill(hills, strings.Fields(numbers))
		}
		if err != nil {
			return nil, fmt.Errorf("line %d: %w", number, err)
		}
	}
	if len(hills.List) == 0 {
		return nil, errors.New("there are no hills in it")
	}
	return hills, nil
}

func (s *section) readHeader(words []string) {
	switch {
	case len(words) > 1 && strings.EqualFold(words[0], "FIELDS"):
		if s.columns != nil {
			s.settings = map[string]string{}
		}
		s.fields = words[1:]
	case len(words) > 2 && strings.EqualFold(words[0], "SET"):
		s.settings[words[1]] = words[2]
	default:
		return
	}
	s.columns = nil
}

func (s *section) readHill(hills *Hills, words []string) error {
	if s.columns == nil {
		if err := s.bind(hills); err != nil {
			return err
		}
	}
	if len(words) != len(s.columns) && !strings.Contains(words[0], ",") {
		return fmt.Errorf("there are %d numbers for %d fields; if a crash cut the line short, delete it", len(words), len(s.columns))
	}
	for i, word := range words {
		x, err := readNumber(word)
		if err != nil {
			return err
		}
		*s.columns[i] = x
	}
	for i := range hills.Variables {
		if !(s.hill.Widths[i][i] > 1e-30) {
			return fmt.Errorf("the width along %s is not positive", hills.Variables[i].Name)
		}
	}
	hills.List = append(hills.List, s.hill)
	return nil
}

func readNumber(word string) (float64, error) {
	x, err := strconv.ParseFloat(word, 64)
	switch {
	case strings.Contains(word, ","):
		return 0, fmt.Errorf("%q has a comma: write a decimal comma as a point, and part the columns with spaces", text.Shorten(word))
	case err != nil || !(math.Abs(x) < 1e30):
		return 0, fmt.Errorf("%q is not a finite number", text.Shorten(word))
	}
	return x, nil
}

// bind works out from the header what each column is.
func (s *section) bind(hills *Hills) error {
	if s.fields == nil {
		return errors.New("numbers come before any `#! FIELDS` line; is it a HILLS file?")
	}
	variables, err := s.variables()
	if err != nil {
		return err
	}
	if hills.Variables != nil && !slices.Equal(hills.Variables, variables) {
		return errors.New("the variables or their periods differ from those earlier in the file")
	}
	kernel := strings.ToLower(s.settings["kerneltype"])
	if kernel != "" && kernel != "gaussian" && kernel != "stretched-gaussian" {
		return fmt.Errorf("the kernel type %q is not a Gaussian", text.Shorten(kernel))
	}
	hills.Variables, s.hill = variables, Hill{Truncated: kernel == "gaussian"}
	targets := map[string]*float64{"time": &s.hill.Time, "height": &s.hill.Height, "biasf": &s.hill.Factor}
	for i, v := range variables {
		targets[v.Name], targets["sigma_"+v.Name] = &s.hill.Centre[i], &s.hill.Widths[i][i]
		for j, other := range variables[:i+1] {
			targets["sigma_"+v.Name+"_"+other.Name] = &s.hill.Widths[i][j]
		}
	}
	for _, field := range s.fields {
		if targets[field] == nil {
			if strings.HasPrefix(field, "sigma_") {
				return fmt.Errorf("the field %s belongs to no variable", text.Shorten(field))
			}
			targets[field] = new(float64) // such as the clock of multiple walkers
		}
		s.columns = append(s.columns, targets[field])
	}
	return nil
}

func (s *section) variables() (variables []Variable, err error) {
	for _, name := range s.fields {
		if !slices.Contains(s.fields, "sigma_"+name) && !slices.Contains(s.fields, "sigma_"+name+"_"+name) {
			continue
		}
		v := Variable{Name: name}
		if low, periodic := s.settings["min_"+name]; periodic {
			var errLow, errHigh error
			v.Min, errLow = readBound(low)
			if v.Max, errHigh = readBound(s.settings["max_"+name]); errLow != nil || errHigh != nil || v.Max <= v.Min {
				return nil, fmt.Errorf("min_%s and max_%[1]s are not a period, such as -pi and pi", name)
			}
		}
		if variables = append(variables, v); len(variables) > bias.MaxVariables {
			return nil, fmt.Errorf("the hills have more than %d variables", bias.MaxVariables)
		}
	}
	if len(variables) == 0 || !slices.Contains(s.fields, "height") {
		return nil, errors.New("the fields are not those of a HILLS file, which has a sigma for each variable, and a height")
	}
	return variables, nil
}

// readBound reads a number or a multiple of pi.
func readBound(word string) (float64, error) {
	factor, ofPi := strings.CutSuffix(strings.ToLower(word), "pi")
	if !ofPi {
		return readNumber(word)
	}
	if factor = strings.TrimSuffix(factor, "*"); factor == "" || factor == "+" || factor == "-" {
		factor += "1"
	}
	x, err := readNumber(factor)
	return x * math.Pi, err
}
