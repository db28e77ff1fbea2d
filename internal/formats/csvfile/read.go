package csvfile

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/spex/spex/internal/formats/text"
)

const maxBytes = 2 << 30

// File is a table with a header. Its errors are all *text.Error.
type File struct {
	Name      string
	Header    []string
	Separator rune

	content    string
	headerLine int
}

// Row is one line of a file.
type Row struct {
	file  *File
	line  int
	Cells []string
}

// Open reads a file. It passes over titles, comments and empty rows, and finds the separator.
func Open(path string) (*File, error) {
	raw, err := text.ReadFile(path, maxBytes)
	if err != nil {
		return nil, &text.Error{File: path, Cause: err.Error()}
	}
	f := &File{Name: path, content: text.Decode(raw)}
	for _, separator := range "\t;," {
		if header, line := f.widestEarlyRow(separator); len(header) > len(f.Header) || len(header) == 1 && len(f.Header) == 1 {
			f.Header, f.headerLine, f.Separator = header, line, separator
		}
	}
	return f, f.checkHeader()
}

func (f *File) reader(separator rune) *csv.Reader {
	r := csv.NewReader(strings.NewReader(f.content))
	r.Comma, r.FieldsPerRecord, r.LazyQuotes, r.ReuseRecord = separator, -1, true, true
	r.TrimLeadingSpace = separator != '\t'
	return r
}

// widestEarlyRow is the first of those with the most cells, before the numbers start. A comment
// counts only where there is no other, as in NumPy's files.
func (f *File) widestEarlyRow(separator rune) (header []string, line int) {
	const earlyRows = 50
	r, commented := f.reader(separator), false
	for range earlyRows {
		cells, err := r.Read()
		if cells = trim(cells); err != nil || header != nil && slices.ContainsFunc(cells, isNumber) && !strings.HasPrefix(cells[0], "#") {
			break
		}
		if len(cells) == 0 || strings.HasPrefix(cells[0], "sep=") {
			continue
		}
		comment := strings.HasPrefix(cells[0], "#")
		if header == nil || commented || !comment && len(cells) > len(header) {
			header, commented = slices.Clone(cells), comment
			header[0] = strings.TrimLeft(header[0], "# ")
			line, _ = r.FieldPos(0)
		}
	}
	return header, line
}

// isComment leaves out a spreadsheet's #N/A, which is a mistake in a row.
func isComment(cell string) bool { return cell == "#" || strings.HasPrefix(cell, "# ") }

// trim takes the space from around cells, and empty cells from the end.
func trim(cells []string) []string {
	for i, cell := range cells {
		cells[i] = strings.TrimSpace(cell)
	}
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}

func (f *File) checkHeader() error {
	mistake := &text.Error{File: f.Name, Line: f.headerLine}
	if len(f.Header) == 0 || isNumber(f.Header[0]) {
		mistake.Cause = "there is no header: the first row must name the columns"
		return mistake
	}
	seen := map[string]bool{}
	for _, name := range f.Header {
		switch mistake.Key = text.Shorten(name); {
		case strings.Contains(name, text.Undecodable):
			mistake.Cause = "this name is not UTF-8; save the file as UTF-8"
			return mistake
		case name != "" && seen[name]:
			mistake.Cause = "two columns have this name"
			return mistake
		}
		seen[name] = true
	}
	return nil
}

// Column finds one by name; in another letter case, if only one fits.
func (f *File) Column(name string) (int, error) {
	alike := func(other string) bool { return strings.EqualFold(other, name) }
	if i := slices.Index(f.Header, name); i >= 0 {
		return i, nil
	}
	if i := slices.IndexFunc(f.Header, alike); i >= 0 && !slices.ContainsFunc(f.Header[i+1:], alike) {
		return i, nil
	}
	return 0, &text.Error{File: f.Name, Line: f.headerLine, Key: name, Cause: "this column is missing" + text.Suggest(name, f.Header)}
}

// Each visits the rows below the header. Each has a cell for each column, valid during the visit.
func (f *File) Each(visit func(Row) error) error {
	for r := f.reader(f.Separator); ; {
		cells, err := r.Read()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return &text.Error{File: f.Name, Cause: err.Error()}
		}
		row := Row{file: f, Cells: trim(cells)}
		if row.line, _ = r.FieldPos(0); row.line <= f.headerLine || len(row.Cells) == 0 || isComment(row.Cells[0]) || slices.Equal(row.Cells, f.Header) {
			continue
		}
		if len(row.Cells) > len(f.Header) {
			return &text.Error{File: f.Name, Line: row.line, Cause: fmt.Sprintf(
				"there are %d cells for %d columns; if there is a decimal comma, write a point", len(row.Cells), len(f.Header))}
		}
		row.Cells = append(row.Cells, make([]string, len(f.Header)-len(row.Cells))...)
		if err := visit(row); err != nil {
			return err
		}
	}
}

var (
	pasted       = strings.NewReplacer("−", "-", "–", "-")
	decimalComma = regexp.MustCompile(`\d,\d`)
)

func parse(cell string) (float64, error) {
	if x, err := strconv.ParseFloat(cell, 64); err == nil {
		return x, nil
	}
	return strconv.ParseFloat(pasted.Replace(cell), 64)
}

func isNumber(cell string) bool {
	x, err := parse(cell)
	return err == nil && !math.IsNaN(x) && !math.IsInf(x, 0)
}

// Number reads a cell that must be a finite number.
func (r Row) Number(column int) (float64, error) {
	cell := r.Cells[column]
	switch x, err := parse(cell); {
	case err == nil && math.Abs(x) <= math.MaxFloat64:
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
	return &text.Error{File: r.file.Name, Line: r.line, Key: r.file.Header[column], Cause: cause}
}
