package csvfile

import (
	"slices"
	"strings"

	"github.com/spex/spex/internal/formats/plumed"
	"github.com/spex/spex/internal/formats/text"
)

const earlyRows = 50 // among which the header must be

// findHeader takes the separator that gives the most columns. Names may have spaces in them, so
// spaces part the columns only if nothing else does, and if the numbers bear that out.
func (f *File) findHeader() {
	for _, separator := range "\t;," {
		header, _ := f.widestEarlyRow(separator)
		if len(header.Cells) > len(f.Header) || len(header.Cells) == 1 && len(f.Header) == 1 {
			f.takeHeader(header, separator)
		}
	}
	if len(f.Header) > 1 {
		return
	}
	header, firstWidth := f.widestEarlyRow(spaces)
	if len(header.Cells) > 1 && len(header.Cells) == firstWidth {
		f.takeHeader(header, spaces)
	}
}

func (f *File) takeHeader(header Row, separator rune) {
	f.Header = header.Cells
	f.headerLine = header.Line
	f.separator = separator
}

// widestEarlyRow is the first of those with the most cells, before the numbers start. A comment
// counts only where there is no other, as in NumPy's files. The width of the first numbers comes with it.
func (f *File) widestEarlyRow(separator rune) (header Row, firstWidth int) {
	headerIsComment := false
	seen := 0
	for row, err := range f.rows(separator) {
		seen++
		if err != nil || seen > earlyRows {
			break
		}
		comment := strings.HasPrefix(row.Cells[0], "#")
		if header.Cells != nil && !comment && slices.ContainsFunc(row.Cells, isNumber) {
			return header, len(row.Cells)
		}
		if strings.HasPrefix(row.Cells[0], "sep=") {
			continue
		}
		if header.Cells == nil || headerIsComment || !comment && len(row.Cells) > len(header.Cells) {
			headerIsComment = comment
			header = Row{Line: row.Line, Cells: slices.Clone(row.Cells)}
			header.Cells[0] = strings.TrimLeft(header.Cells[0], "# ")
			if separator == spaces && header.Cells[0] == "" {
				header.Cells = header.Cells[1:]
			}
		}
	}
	return header, 0
}

func (f *File) checkHeader() error {
	mistake := func(name, cause string) error {
		return &text.Error{File: f.Name, Line: f.headerLine, Key: text.Shorten(name), Cause: cause}
	}
	if len(f.Header) == 0 || isNumber(f.Header[0]) {
		return mistake("", "there is no header: the first row must name the columns")
	}
	seen := map[string]bool{}
	for _, name := range f.Header {
		switch {
		case strings.Contains(name, text.Undecodable):
			return mistake(name, "this name is not UTF-8; save the file as UTF-8")
		case name != "" && seen[name]:
			return mistake(name, "two columns have this name")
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

// Variable is Column for a run's variable, whose name spex may have changed on exporting it.
func (f *File) Variable(name string) (int, error) {
	label := plumed.Label(name)
	for _, spelling := range []string{plumed.Escape + label, name, label} {
		if i := slices.Index(f.Header, spelling); i >= 0 {
			return i, nil
		}
	}
	return f.Column(name)
}
