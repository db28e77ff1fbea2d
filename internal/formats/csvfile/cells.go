package csvfile

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/spex/spex/internal/formats/text"
)

// Row is one line of a file.
type Row struct {
	file  *File
	Line  int
	Cells []string
}

var (
	pasted       = strings.NewReplacer("−", "-", "–", "-")
	decimalComma = regexp.MustCompile(`\d,\d`)
	withCommas   = regexp.MustCompile(`^[-+−–]?[\d.]*,\d[\d.,]*([eE][-+]?\d+)?$`)
)

func parse(cell string) (float64, error) {
	if x, err := strconv.ParseFloat(cell, 64); err == nil {
		return x, nil
	}
	return strconv.ParseFloat(pasted.Replace(cell), 64)
}

// Number reads a cell, if it is a finite number.
func Number(cell string) (x float64, isNumber bool) {
	x, err := parse(cell)
	return x, err == nil && math.Abs(x) <= math.MaxFloat64
}

func isNumber(cell string) bool {
	_, is := Number(cell)
	return is
}

// Number reads a cell that must be a finite number.
func (r Row) Number(column int) (float64, error) {
	cell := r.Cells[column]
	x, isNumber := Number(cell)
	switch {
	case isNumber:
		return x, nil
	case cell == "":
		return 0, r.Mistake(column, "the cell is empty")
	case decimalComma.MatchString(cell):
		return 0, r.Mistake(column, fmt.Sprintf("%q has a comma: write a decimal comma as a point, and leave out thousands separators", text.Shorten(cell)))
	}
	return 0, r.Mistake(column, fmt.Sprintf("%q is not a finite number", text.Shorten(cell)))
}

// Mistake is an error at a cell.
func (r Row) Mistake(column int, cause string) error {
	return &text.Error{File: r.file.Name, Line: r.Line, Key: r.file.Header[column], Cause: cause}
}
