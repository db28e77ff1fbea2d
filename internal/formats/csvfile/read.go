package csvfile

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"iter"
	"slices"
	"strings"

	"github.com/spex/spex/internal/formats/plumed"
	"github.com/spex/spex/internal/formats/text"
)

const maxBytes = 2 << 30

// spaces, as a separator, is any run of white space.
const spaces = ' '

// File is a table with a header. Its errors are all *text.Error.
type File struct {
	Name   string
	Header []string

	content    string
	separator  rune
	headerLine int
	colvar     *plumed.Header // nil unless PLUMED's lines head the file
}

// Open reads a file. It passes over titles, comments and empty rows, and finds the separator.
func Open(path string) (*File, error) {
	raw, err := text.ReadFile(path, maxBytes)
	if err != nil {
		return nil, &text.Error{File: path, Cause: err.Error()}
	}
	f := &File{Name: path, content: text.Decode(raw)}
	if !f.findPlumedHeader() {
		f.findHeader()
	}
	return f, f.checkHeader()
}

// rows yields each row that is not empty, with its cells trimmed. They are valid until the next.
func (f *File) rows(separator rune) iter.Seq2[Row, error] {
	if separator == spaces {
		return f.rowsOfWords
	}
	return func(yield func(Row, error) bool) {
		r := csv.NewReader(strings.NewReader(f.content))
		r.Comma = separator
		r.FieldsPerRecord = -1
		r.LazyQuotes = true
		r.ReuseRecord = true
		r.TrimLeadingSpace = separator != '\t'
		for {
			cells, err := r.Read()
			if err != nil {
				if !errors.Is(err, io.EOF) {
					yield(Row{}, &text.Error{File: f.Name, Cause: err.Error()})
				}
				return
			}
			line, _ := r.FieldPos(0)
			cells = trim(cells)
			if len(cells) > 0 && !yield(Row{file: f, Line: line, Cells: cells}, nil) {
				return
			}
		}
	}
}

func (f *File) rowsOfWords(yield func(Row, error) bool) {
	number := 0
	for line := range strings.Lines(f.content) {
		number++
		cells := strings.Fields(line)
		if len(cells) > 0 && !yield(Row{file: f, Line: number, Cells: cells}, nil) {
			return
		}
	}
}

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

// isComment leaves out a spreadsheet's #N/A, which is a mistake in a row.
func (f *File) isComment(row Row) bool {
	first := row.Cells[0]
	return first == "#" || strings.HasPrefix(first, "# ") || f.separator == spaces && strings.HasPrefix(first, "#")
}

// Each visits the rows below the header. Each has a cell for each column, valid during the visit.
func (f *File) Each(visit func(Row) error) error {
	for row, err := range f.rows(f.separator) {
		if err != nil {
			return err
		}
		if err := f.checkRestart(row); err != nil {
			return err
		}
		if row.Line <= f.headerLine || f.isComment(row) || slices.Equal(row.Cells, f.Header) {
			continue
		}
		if err := f.checkWidth(row); err != nil {
			return err
		}
		row.Cells = append(row.Cells, make([]string, len(f.Header)-len(row.Cells))...)
		if err := visit(row); err != nil {
			return err
		}
	}
	return nil
}

func (f *File) checkWidth(row Row) error {
	var advice string
	switch {
	case len(row.Cells) != len(f.Header) && f.separator == spaces:
		advice = "if a crash cut the line short, delete it"
	case len(row.Cells) > len(f.Header):
		advice = "if there is a decimal comma, write a point"
	default:
		return nil
	}
	return &text.Error{File: f.Name, Line: row.Line, Cause: fmt.Sprintf("there are %d cells for %d columns; %s", len(row.Cells), len(f.Header), advice)}
}

// Lines is about the Line of the last row.
func (f *File) Lines() int { return strings.Count(f.content, "\n") + 1 }

// TextColumns says of each column whether it is no column of numbers. One in which most cells
// are numbers, however badly written, is one: its other cells are mistakes.
func (f *File) TextColumns() []bool {
	const rowsLookedAt = 1000
	lead := make([]int, len(f.Header)) // of numbers over other cells
	rows := 0
	_ = f.Each(func(row Row) error { // whoever reads the rows meets their mistakes
		for column, cell := range row.Cells {
			if _, err := parse(cell); err == nil || withCommas.MatchString(cell) {
				lead[column]++
			} else if cell != "" {
				lead[column]--
			}
		}
		rows++
		if rows >= rowsLookedAt && !slices.Contains(lead, 0) {
			return io.EOF
		}
		return nil
	})
	isText := make([]bool, len(lead))
	for column := range lead {
		isText[column] = rows > 1 && lead[column] < 0
	}
	return isText
}
