package plumed

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spex/spex/internal/formats/text"
	"github.com/spex/spex/physics/bias"
)

// Hills is the content of a HILLS file.
type Hills struct {
	Variables []Variable
	List      []Hill
}

// hillsReader goes through a file. A restart begins a new header.
type hillsReader struct {
	Hills
	// plain passes over what the first release did: the interval, and the action that wrote the file.
	plain  bool
	header Header
	// columns has where each field goes in hill; it is nil until the first line of numbers under a header.
	columns []*float64
	hill    Hill
}

var typography = strings.NewReplacer("−", "-", "–", "-")

// ReadHills reads a HILLS file, however it was saved.
func ReadHills(content []byte) (*Hills, error) { return (&hillsReader{}).read(content) }

// ReadPlainHills reads a file as run folders of format 1 took it: all rows as hills, and no interval.
func ReadPlainHills(content []byte) (*Hills, error) { return (&hillsReader{plain: true}).read(content) }

func (r *hillsReader) read(content []byte) (*Hills, error) {
	number := 0
	for line := range strings.Lines(text.Decode(content)) {
		number++
		if err := r.readLine(strings.TrimSpace(typography.Replace(line))); err != nil {
			return nil, fmt.Errorf("line %d: %w", number, err)
		}
	}
	if len(r.List) == 0 {
		return nil, errors.New("there are no hills in it")
	}
	return &r.Hills, nil
}

func (r *hillsReader) readLine(line string) error {
	if header, isHeader := strings.CutPrefix(line, "#!"); isHeader {
		r.readHeader(strings.Fields(header))
		return r.refuseOPES()
	}
	numbers, _, _ := strings.Cut(line, "#")
	if words := strings.Fields(numbers); len(words) > 0 {
		return r.readHill(words)
	}
	return nil
}

func (r *hillsReader) readHeader(words []string) {
	restarts := r.columns != nil && len(words) > 1 && strings.EqualFold(words[0], "FIELDS")
	if restarts {
		r.header = Header{}
	}
	if r.header.Read(words) {
		r.columns = nil
	}
}

// refuseOPES knows its kernels and its states, whose fields are much like those of hills.
func (r *hillsReader) refuseOPES() error {
	isKernel := slices.Contains(r.header.Fields, "logweight") && !slices.Contains(r.header.Fields, "sigma_logweight")
	if r.plain || !isKernel && !strings.HasPrefix(strings.ToUpper(r.header.Settings["action"]), "OPES") {
		return nil
	}
	return errors.New("OPES wrote this file, whose rows are weights of a density and not hills; only the HILLS of metadynamics can be read")
}

func (r *hillsReader) readHill(words []string) error {
	if r.columns == nil {
		if err := r.bind(); err != nil {
			return err
		}
	}
	if len(words) != len(r.columns) && !strings.Contains(words[0], ",") {
		return fmt.Errorf("there are %d numbers for %d fields; if a crash cut the line short, delete it", len(words), len(r.columns))
	}
	for i, word := range words {
		x, err := readNumber(word)
		if err != nil {
			return err
		}
		*r.columns[i] = x
	}
	for i, v := range r.Variables {
		if !(r.hill.Widths[i][i] > 1e-30) {
			return fmt.Errorf("the width along %s is not positive", v.Name)
		}
	}
	r.List = append(r.List, r.hill)
	return nil
}

// bind works out from the header what each column is.
func (r *hillsReader) bind() error {
	if r.header.Fields == nil {
		return errors.New("numbers come before any `#! FIELDS` line; is it a HILLS file?")
	}
	variables, err := r.variables()
	if err != nil {
		return err
	}
	if r.Variables != nil && !slices.EqualFunc(r.Variables, variables, Variable.Equal) {
		return errors.New("the variables, their periods or their interval differ from those earlier in the file")
	}
	r.Variables = variables
	kernel := strings.ToLower(r.header.Settings["kerneltype"])
	if kernel != "" && kernel != "gaussian" && kernel != "stretched-gaussian" {
		return fmt.Errorf("the kernel type %q is not a Gaussian", text.Shorten(kernel))
	}
	r.hill = Hill{Truncated: kernel == "gaussian"}
	targets := r.targets()
	for _, field := range r.header.Fields {
		target := new(float64) // for such as the clock of multiple walkers
		if waiting := targets[field]; len(waiting) > 0 {
			target = waiting[0]
			targets[field] = waiting[1:]
		} else if strings.HasPrefix(field, "sigma_") {
			return fmt.Errorf("the field %s belongs to no variable", text.Shorten(field))
		}
		r.columns = append(r.columns, target)
	}
	return nil
}

// targets has where the fields of each name go, in PLUMED's order: a variable too may be named time or height.
func (r *hillsReader) targets() map[string][]*float64 {
	targets := map[string][]*float64{}
	add := func(field string, target *float64) { targets[field] = append(targets[field], target) }
	if r.count("time") > 1 || !r.hasWidth("time") {
		add("time", &r.hill.Time)
	}
	for i, v := range r.Variables {
		add(v.Name, &r.hill.Centre[i])
	}
	for i, v := range r.Variables {
		add("sigma_"+v.Name, &r.hill.Widths[i][i])
	}
	for i, v := range r.Variables {
		for j, other := range r.Variables[:i+1] {
			add("sigma_"+v.Name+"_"+other.Name, &r.hill.Widths[i][j])
		}
	}
	add("height", &r.hill.Height)
	add("biasf", &r.hill.Factor)
	return targets
}

func (r *hillsReader) count(field string) (n int) {
	for _, other := range r.header.Fields {
		if other == field {
			n++
		}
	}
	return n
}

func (r *hillsReader) hasWidth(name string) bool {
	return r.count("sigma_"+name)+r.count("sigma_"+name+"_"+name) > 0
}

func (r *hillsReader) variables() (variables []Variable, err error) {
	for _, name := range r.header.Fields {
		if !r.hasWidth(name) || slices.ContainsFunc(variables, func(v Variable) bool { return v.Name == name }) {
			continue
		}
		v, err := r.header.Variable(name)
		if err != nil {
			return nil, err
		}
		variables = append(variables, v)
		if len(variables) > bias.MaxVariables {
			return nil, fmt.Errorf("the hills have more than %d variables", bias.MaxVariables)
		}
	}
	if len(variables) == 0 || r.count("height") == 0 || r.count("height") == 1 && r.hasWidth("height") {
		return nil, errors.New("the fields are not those of a HILLS file, which has a sigma for each variable, and a height")
	}
	return variables, r.readInterval(variables)
}

// readInterval takes that of METAD's keyword INTERVAL.
func (r *hillsReader) readInterval(variables []Variable) (err error) {
	if r.plain || r.header.Settings["lower_int"] == "" && r.header.Settings["upper_int"] == "" {
		return nil
	}
	v := &variables[0]
	if len(variables) > 1 || v.Period() > 0 {
		return errors.New("lower_int and upper_int are only for hills in one variable that has no period")
	}
	v.Lower, v.Upper, err = r.header.bounds("lower_int", "upper_int")
	if err != nil {
		return fmt.Errorf("lower_int and upper_int are not an interval: %w", err)
	}
	return nil
}
