package csvfile

import (
	"slices"
	"strings"

	"github.com/spex/spex/internal/formats/plumed"
	"github.com/spex/spex/internal/formats/text"
)

// plumedWords are those of a line that starts with #!, and nil for any other.
func plumedWords(row Row) []string {
	if !strings.HasPrefix(row.Cells[0], "#!") {
		return nil
	}
	return strings.Fields(strings.Join(row.Cells, " ")[len("#!"):])
}

// findPlumedHeader reports whether the comments at the top are those of a COLVAR file.
func (f *File) findPlumedHeader() bool {
	header := &plumed.Header{}
	line := 0
	for row, err := range f.rows(spaces) {
		if err != nil || !strings.HasPrefix(row.Cells[0], "#") {
			break
		}
		header.Read(plumedWords(row))
		if line == 0 && header.Fields != nil {
			line = row.Line
		}
	}
	if header.Fields == nil {
		return false
	}
	f.colvar = header
	f.takeHeader(Row{Line: line, Cells: header.Fields}, spaces)
	return true
}

// checkRestart refuses a header that comes again with other fields.
func (f *File) checkRestart(row Row) error {
	if !f.FromPlumed() {
		return nil
	}
	var later plumed.Header
	later.Read(plumedWords(row))
	if later.Fields == nil || slices.Equal(later.Fields, f.Header) {
		return nil
	}
	return &text.Error{File: f.Name, Line: row.Line, Cause: "these fields differ from those at the top; cut the file in two here"}
}

// FromPlumed reports whether the file is like PLUMED's COLVAR.
func (f *File) FromPlumed() bool { return f.colvar != nil }

// Period is that which the file gives a column, or 0.
func (f *File) Period(column int) float64 {
	if !f.FromPlumed() {
		return 0
	}
	v, err := f.colvar.Variable(f.Header[column])
	if err != nil {
		return 0
	}
	return v.Period()
}
