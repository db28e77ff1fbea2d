package chart

import (
	"image"
	"image/color"
	"math"
	"slices"
)

// Field is values on a grid of cells, x running fastest. A cell that is not finite stays blank.
type Field struct {
	Name      string
	Low, High [2]float64
	Cells     int // along each axis
	Values    []float64
	// Pale leaves room for lines on top.
	Pale bool
}

// NewField spans the finite values of x and y with cells that are all zero.
func NewField(name string, x, y []float64, cells int) *Field {
	f := &Field{Name: name, Cells: cells, Values: make([]float64, cells*cells)}
	for axis, values := range [][]float64{x, y} {
		s := newSpan(false)
		s.include(values...)
		s = s.padded(1e-6)
		f.Low[axis], f.High[axis] = s.low, s.high
	}
	return f
}

// Blank is a field of zeros on the same grid.
func (f *Field) Blank(name string) *Field {
	return &Field{Name: name, Low: f.Low, High: f.High, Cells: f.Cells, Values: make([]float64, len(f.Values))}
}

// Add adds to the cell of a point, if there is one.
func (f *Field) Add(x, y, amount float64) {
	n := float64(f.Cells)
	i, j := (x-f.Low[0])/(f.High[0]-f.Low[0])*n, (y-f.Low[1])/(f.High[1]-f.Low[1])*n
	if i >= 0 && i < n && j >= 0 && j < n {
		f.Values[int(j)*f.Cells+int(i)] += amount
	}
}

// Centre is that of a cell.
func (f *Field) Centre(cell int) (x, y float64) {
	along := func(axis, i int) float64 {
		return f.Low[axis] + (f.High[axis]-f.Low[axis])*(float64(i)+0.5)/float64(f.Cells)
	}
	return along(0, cell%f.Cells), along(1, cell/f.Cells)
}

// MinusLog turns weights into free energies over the lowest.
func (f *Field) MinusLog() *Field {
	most := slices.Max(f.Values)
	for i, weight := range f.Values {
		f.Values[i] = math.Log(most / weight)
	}
	return f
}

// Isoline is where the field has a value, by marching squares. Its pieces are parted by NaN.
func (f *Field) Isoline(name string, level float64, style Style) Series {
	line := Series{Name: name, Style: style}
	for cell := range len(f.Values) - f.Cells {
		corners := []int{cell, cell + 1, cell + f.Cells + 1, cell + f.Cells}
		if cell%f.Cells == f.Cells-1 || slices.ContainsFunc(corners, func(c int) bool { return !finite(f.Values[c]) }) {
			continue
		}
		for side, from := range corners {
			to := corners[(side+1)%4]
			if a, b := f.Values[from], f.Values[to]; a < level != (b < level) {
				x, y := f.Centre(from)
				nextX, nextY := f.Centre(to)
				fraction := (level - a) / (b - a)
				line.Add(x+fraction*(nextX-x), y+fraction*(nextY-y))
				if len(line.X)%3 == 2 {
					line.Add(math.NaN(), math.NaN())
				}
			}
		}
	}
	return line
}

// shades leave out the highest fiftieth, which in a free energy is single stray frames.
func (f *Field) shades() span {
	values := slices.DeleteFunc(slices.Clone(f.Values), func(x float64) bool { return !finite(x) })
	s := newSpan(false)
	slices.Sort(values)
	if len(values) > 0 {
		s.include(values[0], values[len(values)-1-len(values)/50])
	}
	return s.padded(0)
}

var (
	viridis = [][3]float64{{68, 1, 84}, {59, 82, 139}, {33, 145, 140}, {94, 201, 98}, {253, 231, 37}}
	greys   = [][3]float64{{120, 128, 140}, {244, 245, 247}}
)

func (f *Field) colour(fraction float64) color.Color {
	stops := viridis
	if f.Pale {
		stops = greys
	}
	position := min(max(fraction, 0), 1-1e-9) * float64(len(stops)-1)
	from := stops[int(position)]
	to := stops[int(position)+1]
	t := position - math.Floor(position)
	mix := func(i int) uint8 { return uint8(from[i] + t*(to[i]-from[i])) }
	return color.NRGBA{mix(0), mix(1), mix(2), 255}
}

// image has several pixels for a cell, or a browser would blur them.
func (f *Field) image() image.Image {
	const pixels = 4
	size := pixels * f.Cells
	shades := f.shades()
	out := image.NewNRGBA(image.Rect(0, 0, size, size))
	for cell, value := range f.Values {
		if finite(value) {
			colour := f.colour((value - shades.low) / (shades.high - shades.low))
			for p := range pixels * pixels {
				out.Set(cell%f.Cells*pixels+p%pixels, size-1-cell/f.Cells*pixels-p/pixels, colour)
			}
		}
	}
	return out
}
