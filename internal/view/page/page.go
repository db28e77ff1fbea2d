// Package page lays out tables and charts as one HTML file that needs no other.
package page

import (
	"bytes"
	_ "embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"regexp"
	"slices"
	"strings"

	"github.com/spex/spex/internal/view/chart"
)

// Page is a report.
type Page struct {
	Title, Lead string
	Sections    []Section
}

// Section is left out if it has nothing to show, and so is each of its charts.
type Section struct {
	Title, Text string
	Warnings    []string
	Tables      []Table
	Charts      []chart.Chart
}

// Table has a name at the start of each row. Head may be nil.
type Table struct {
	Title string
	Head  []string
	Rows  [][]string
}

// Add appends a row.
func (t *Table) Add(cells ...any) {
	row := make([]string, len(cells))
	for i, cell := range cells {
		row[i] = fmt.Sprint(cell)
	}
	t.Rows = append(t.Rows, row)
}

//go:embed page.html
var layout string

func dataURL(kind string, content []byte) template.URL {
	return template.URL("data:" + kind + ";base64," + base64.StdEncoding.EncodeToString(content))
}

// HTML is the whole file.
func (p Page) HTML() ([]byte, error) {
	p.Sections = slices.Clone(p.Sections)
	for i, s := range p.Sections {
		p.Sections[i].Charts = slices.DeleteFunc(slices.Clone(s.Charts), func(c chart.Chart) bool { return c.Empty() })
	}
	p.Sections = slices.DeleteFunc(p.Sections, func(s Section) bool { return len(s.Warnings)+len(s.Tables)+len(s.Charts) == 0 })
	unsafeInName := regexp.MustCompile(`[^\pL\d]+`)
	t, err := template.New("").Funcs(template.FuncMap{
		"svg":   func(c chart.Chart) template.URL { return dataURL("image/svg+xml", chart.SVG(1, c)) },
		"csv":   func(c chart.Chart) template.URL { return dataURL("text/csv", c.CSV()) },
		"parts": func(key string) []string { return strings.SplitAfter(key, ".") },
		"slug": func(s string) string {
			return strings.Trim(unsafeInName.ReplaceAllString(strings.ToLower(s), "-"), "-")
		},
	}).Parse(layout)
	if err != nil {
		return nil, err
	}
	var out bytes.Buffer
	err = t.Execute(&out, p)
	return out.Bytes(), err
}
