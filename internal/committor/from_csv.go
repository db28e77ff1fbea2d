package committor

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spex/spex/internal/formats/csvfile"
	"github.com/spex/spex/internal/formats/text"
)

// FromCSV reads a column for each feature, and one of outcomes. An empty outcome is a shot that reached no state.
func FromCSV(path string, choice Choice) (*Data, error) {
	file, err := csvfile.Open(path)
	if err != nil {
		return nil, err
	}
	d := &Data{Source: path, States: [2]string{"A", "B"}}
	if n := len(choice.States); n != 0 && (n != 2 || choice.States[0] == choice.States[1]) {
		return nil, d.mistake("--states", "name two different outcomes, as in --states trans,cis")
	}
	copy(d.States[:], choice.States)
	outcome, err := file.Column(choice.Outcome)
	if err != nil {
		return nil, fmt.Errorf("%w (--outcome names the column of outcomes)", err)
	}
	columns, err := d.pickColumns(file, outcome, choice)
	if err != nil {
		return nil, err
	}
	d.columns = make([][]float64, len(columns))
	var seen [2]bool // the labels −1 and 0, which must not both be there
	err = file.Each(func(row csvfile.Row) error {
		label := d.label(row, outcome, len(choice.States) > 0)
		if label == -1 || label == 0 {
			seen[int(label)+1] = true
		}
		switch {
		case math.IsInf(label, 0):
			d.LeftOut++
			return nil
		case label != 1 && label != 0 && label != -1 || seen[0] && seen[1]:
			return row.Mistake(outcome, fmt.Sprintf("%q is no outcome; write 0 and 1, or −1 and 1, or name two with --states", text.Shorten(row.Cells[outcome])))
		}
		d.outcomes = append(d.outcomes, label == 1)
		return appendRow(d.columns, row, columns)
	})
	if err != nil {
		return nil, err
	}
	d.outcomes = thin(d.outcomes, choice.MostPoints)
	for i := range d.columns {
		d.columns[i] = thin(d.columns[i], choice.MostPoints)
	}
	return d, d.check()
}

// label is infinite for a shot that reached neither state, and NaN for what cannot be read.
func (d *Data) label(row csvfile.Row, column int, named bool) float64 {
	switch cell := row.Cells[column]; {
	case cell == d.States[0] || !named && (strings.EqualFold(cell, "false") || cell == "a"):
		return 0
	case cell == d.States[1] || !named && (strings.EqualFold(cell, "true") || cell == "b"):
		return 1
	case cell == "" || named:
		return math.Inf(1)
	}
	if x, err := row.Number(column); err == nil {
		return x
	}
	return math.NaN()
}

func appendRow(to [][]float64, row csvfile.Row, columns []int) error {
	for i, column := range columns {
		x, err := row.Number(column)
		if err != nil {
			return err
		}
		to[i] = append(to[i], x)
	}
	return nil
}

func (d *Data) pickColumns(file *csvfile.File, outcome int, choice Choice) (columns []int, err error) {
	names := choice.Features
	if len(names) == 0 {
		names = slices.DeleteFunc(slices.Clone(file.Header), func(name string) bool { return name == "" })
	}
	for _, name := range names {
		column, err := file.Column(name)
		if err != nil {
			return nil, err
		}
		if column != outcome && !slices.Contains(columns, column) {
			columns, d.Features = append(columns, column), append(d.Features, Feature{Name: file.Header[column]})
		}
	}
	if len(columns) == 0 {
		return nil, d.mistake("", "there is no column of features beside the outcomes")
	}
	for _, periodic := range choice.Periodic {
		name, written, given := strings.Cut(periodic, "=")
		column, err := file.Column(name)
		if err != nil {
			return nil, err
		}
		period := 2 * math.Pi
		if given {
			period, _ = strconv.ParseFloat(written, 64)
		}
		if !slices.Contains(columns, column) || !(period > 0 && period <= math.MaxFloat32) {
			return nil, d.mistake("--periodic "+periodic, "name a feature, with its period unless that is 2π, as in phi=360")
		}
		d.Features[slices.Index(columns, column)].Period = period
	}
	return columns, nil
}
