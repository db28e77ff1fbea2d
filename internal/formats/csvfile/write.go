// Package csvfile reads tables as people, spreadsheets and PLUMED save them, and writes CSV files safely.
package csvfile

import (
	"io"
	"math"
	"strconv"
	"strings"
)

// Writer builds rows without allocating. It is for a buffer, which keeps its own errors.
type Writer struct {
	out io.Writer
	row []byte
}

// NewWriter returns a writer with an empty row.
func NewWriter(out io.Writer) *Writer { return &Writer{out: out} }

// Text keeps a spreadsheet from taking a name such as =1+1 for a formula.
func (w *Writer) Text(cells ...string) *Writer {
	for _, cell := range cells {
		if cell != "" && strings.ContainsRune("=+-@\t\r", rune(cell[0])) {
			if _, err := strconv.ParseFloat(cell, 64); err != nil {
				cell = "'" + cell
			}
		}
		if strings.ContainsAny(cell, ",\"\r\n") {
			cell = `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
		}
		w.row = append(append(w.row, cell...), ',')
	}
	return w
}

// Name writes the i-th name, or nothing if i is negative.
func (w *Writer) Name(names []string, i int) *Writer {
	if i < 0 {
		return w.Text("")
	}
	return w.Text(names[i])
}

// Whole writes whole numbers.
func (w *Writer) Whole(numbers ...int) *Writer {
	for _, n := range numbers {
		w.row = append(strconv.AppendInt(w.row, int64(n), 10), ',')
	}
	return w
}

// Number leaves the cell empty for what is not finite.
func (w *Writer) Number(numbers ...float64) *Writer {
	for _, x := range numbers {
		if !math.IsNaN(x) && !math.IsInf(x, 0) {
			w.row = strconv.AppendFloat(w.row, x, 'g', 12, 64)
		}
		w.row = append(w.row, ',')
	}
	return w
}

// End writes the row.
func (w *Writer) End() {
	w.row[len(w.row)-1] = '\n'
	_, _ = w.out.Write(w.row)
	w.row = w.row[:0]
}
