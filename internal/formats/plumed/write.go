package plumed

import (
	"bufio"
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// Writer writes one of PLUMED's files. Errors show when its buffer is flushed.
type Writer struct {
	out  *bufio.Writer
	line []byte
	// hillsHeader is the one in force.
	hillsHeader string
}

// NewWriter returns a writer to a buffer.
func NewWriter(out *bufio.Writer) *Writer { return &Writer{out: out} }

func (w *Writer) text(parts ...string) { _, _ = w.out.WriteString(strings.Join(parts, " ") + "\n") }

// Header writes the names of the fields, and the ranges of those variables that are periodic.
func (w *Writer) Header(fields []string, variables []Variable, settings ...string) {
	w.text(append([]string{"#! FIELDS"}, fields...)...)
	for _, setting := range settings {
		w.text("#! SET", setting)
	}
	for _, v := range variables {
		if v.Period() > 0 {
			w.bounds(v)
		}
	}
}

// spell writes a bound as a PLUMED input usually has it.
func spell(x float64) string {
	switch x {
	case math.Pi:
		return "pi"
	case -math.Pi:
		return "-pi"
	case 2 * math.Pi:
		return "2pi"
	}
	return strconv.FormatFloat(x, 'g', 12, 64)
}

func (w *Writer) bounds(v Variable) {
	w.text("#! SET", "min_"+v.Name, cmp.Or(v.MinText, spell(v.Min)))
	w.text("#! SET", "max_"+v.Name, cmp.Or(v.MaxText, spell(v.Max)))
}

// Row writes a line of numbers.
func (w *Writer) Row(numbers ...float64) {
	w.line = w.line[:0]
	for _, x := range numbers {
		w.line = strconv.AppendFloat(append(w.line, ' '), x, 'g', 12, 64)
	}
	w.line = append(w.line, '\n')
	_, _ = w.out.Write(w.line)
}

// Hill writes a line of a HILLS file, after a new header if it is of another kind than the last.
func (w *Writer) Hill(variables []Variable, h *Hill) {
	n := len(variables)
	multivariate := h.multivariate()
	kernel := "kerneltype stretched-gaussian"
	if h.Truncated {
		kernel = "kerneltype gaussian"
	}
	bands := 1
	if multivariate {
		bands = n
	}
	if kind := strconv.Itoa(bands) + kernel; kind != w.hillsHeader {
		w.hillsHeader = kind
		settings := []string{"multivariate " + strconv.FormatBool(multivariate), kernel}
		if v := variables[0]; v.hasInterval() {
			settings = append(settings, fmt.Sprint("lower_int ", v.Lower), fmt.Sprint("upper_int ", v.Upper))
		}
		w.Header(hillFields(variables, bands), variables, settings...)
	}
	row := append(make([]float64, 0, 12), h.Time)
	for i, v := range variables {
		row = append(row, v.Wrap(h.Centre[i]))
	}
	for band := range bands {
		for j := range n - band {
			row = append(row, h.Widths[j+band][j])
		}
	}
	w.Row(append(row, h.Height, h.Factor)...)
}

// Wrap brings a value into the variable's range, if it is periodic.
func (v Variable) Wrap(x float64) float64 {
	if v.Period() == 0 || x >= v.Min && x <= v.Max {
		return x
	}
	return x - v.Period()*math.Floor((x-v.Min)/v.Period())
}

func hillFields(variables []Variable, bands int) []string {
	fields := []string{"time"}
	for _, v := range variables {
		fields = append(fields, v.Name)
	}
	for band := range bands {
		for j, v := range variables[band:] {
			if bands == 1 {
				fields = append(fields, "sigma_"+v.Name)
			} else {
				fields = append(fields, "sigma_"+v.Name+"_"+variables[j].Name)
			}
		}
	}
	return append(fields, "height", "biasf")
}

// FreeEnergy writes minus a sum of hills, as `plumed sum_hills` does.
func (w *Writer) FreeEnergy(g *Grid) {
	var names, slopes []string
	for _, axis := range g.Axes {
		names = append(names, axis.Name)
		slopes = append(slopes, "der_"+axis.Name)
	}
	w.Header(append(append(names, "file.free"), slopes...), nil)
	for _, axis := range g.Axes {
		if axis.Period() > 0 {
			w.bounds(axis.Variable)
		} else {
			w.bounds(Variable{Name: axis.Name, Min: axis.First, Max: axis.First + float64(axis.Points-1)*axis.Spacing})
		}
		w.text("#! SET", "nbins_"+axis.Name, strconv.Itoa(axis.Points))
		w.text("#! SET", "periodic_"+axis.Name, strconv.FormatBool(axis.Period() > 0))
	}
	var row []float64
	for point, value := range g.Values {
		if len(g.Axes) > 1 && point > 0 && point%g.Axes[0].Points == 0 {
			w.text()
		}
		row = row[:0]
		rest := point
		for _, axis := range g.Axes {
			row = append(row, axis.First+float64(rest%axis.Points)*axis.Spacing)
			rest /= axis.Points
		}
		row = append(row, -value)
		for _, slope := range g.Slopes {
			row = append(row, -slope[point])
		}
		w.Row(row...)
	}
}
