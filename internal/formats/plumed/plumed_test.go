package plumed

import (
	"bufio"
	"bytes"
	"math"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/spex/spex/internal/testkit"
)

// restarted has a clock, settings in odd places, and a restart with other kinds of hills.
const restarted = `#! FIELDS time d phi sigma_d sigma_phi height biasf clock
#! SET max_phi pi
#! SET multivariate false
#! SET min_phi -pi
  0.5 1.0 -3.0 0.1 0.3 1.2 6 1700000000

# a remark
#! FIELDS time d phi sigma_d_d sigma_phi_phi sigma_phi_d height biasf
#! SET multivariate true
#! SET kerneltype gaussian
#! SET min_phi -pi
#! SET max_phi pi
  1.0 1.1 2.0 0.1 0.2 -0.05 0.7 -1
`

func read(t require.TestingT, content []byte) *Hills {
	hills, err := ReadHills(content)
	require.NoError(t, err)
	return hills
}

func written(t require.TestingT, write func(*Writer)) []byte {
	var out bytes.Buffer
	buffer := bufio.NewWriter(&out)
	write(NewWriter(buffer))
	require.NoError(t, buffer.Flush())
	return out.Bytes()
}

func rewritten(t require.TestingT, hills *Hills) []byte {
	return written(t, func(w *Writer) {
		for i := range hills.List {
			w.Hill(hills.Variables, &hills.List[i])
		}
	})
}

func TestReadAndWriteHills(t *testing.T) {
	want := &Hills{Variables: []Variable{{Name: "d"}, {Name: "phi", Min: -math.Pi, Max: math.Pi}}, List: []Hill{
		{Time: 0.5, Centre: [3]float64{1, -3}, Widths: [3][3]float64{{0.1}, {0, 0.3}}, Height: 1.2, Factor: 6},
		{Time: 1, Centre: [3]float64{1.1, 2}, Widths: [3][3]float64{{0.1}, {-0.05, 0.2}}, Height: 0.7, Factor: -1, Truncated: true},
	}}
	assert.Equal(t, want, read(t, []byte(restarted)))
	for how, content := range testkit.Saved(restarted) {
		assert.Equal(t, want, read(t, content), how)
	}
	assert.Equal(t, want, read(t, rewritten(t, want)))
	assert.Contains(t, string(rewritten(t, want)), "#! SET min_phi -pi\n#! SET max_phi pi\n")
	assert.InDeltaSlice(t, []float64{1, 0.7}, []float64{want.List[0].Deposited(), want.List[1].Deposited()}, 1e-15)
}

func TestMistakesInHills(t *testing.T) {
	for _, c := range [][3]string{
		{"1.2 6", "1,2 6", `line 5: "1,2" has a comma`}, {"0.7 -1", "0.7", "line 13: there are 7 numbers for 8"},
		{"1.2 6", "nan 6", "not a finite number"}, {"0.1 0.3", "0 0.3", "width along d"}, {"max_phi pi", "max_phi -4", "not a period"},
		{"#! FIELDS", "#", "before any"}, {"kerneltype gaussian", "kerneltype uniform", "not a Gaussian"}, {"height", "h", "not those of a HILLS"},
		{"multivariate false", "action OPES_METAD_state", "OPES wrote"}, {"biasf clock", "biasf logweight", "OPES wrote"},
		{"multivariate false", "lower_int 0", "one variable"},
	} {
		_, err := ReadHills([]byte(strings.Replace(restarted, c[0], c[1], 1)))
		assert.ErrorContains(t, err, c[2])
	}
}

// The first release exported such files, and PLUMED writes them for a variable with such a label.
func TestAVariableMayHaveTheNameOfAField(t *testing.T) {
	want := Hill{Time: 1, Centre: [3]float64{2}, Widths: [3][3]float64{{3}}, Height: 4, Factor: 5}
	for _, name := range []string{"time", "height", "biasf"} {
		hills := read(t, []byte("#! FIELDS time "+name+" sigma_"+name+" height biasf\n1 2 3 4 5\n"))
		assert.Equal(t, &Hills{Variables: []Variable{{Name: name}}, List: []Hill{want}}, hills)
	}
}

func TestSlopesAreDerivatives(t *testing.T) {
	const step = 1e-6
	hill := Hill{Centre: [3]float64{0.1, 0.2, -0.1}, Widths: [3][3]float64{{0.3}, {0.1, 0.2}, {-0.1, 0.15, 0.4}}}
	axis := Axis{Spacing: step, Points: 2}
	g := NewGrid([]Axis{axis, axis, axis})
	g.Add(&hill, 2)
	for i, stride := range []int{1, 2, 4} {
		assert.InEpsilon(t, (g.Values[stride]-g.Values[0])/step, g.Slopes[i][0], 1e-4)
	}
}

// split returns a file's header lines, and its rows of numbers; a blank line is an empty row.
func split(t *testing.T, content []byte) (header []string, rows [][]float64) {
	for line := range strings.Lines(strings.TrimSpace(string(content))) {
		if strings.HasPrefix(line, "#") {
			header = append(header, strings.Join(strings.Fields(line), " "))
			continue
		}
		var row []float64
		for _, word := range strings.Fields(line) {
			x, err := strconv.ParseFloat(word, 64)
			require.NoError(t, err)
			row = append(row, x)
		}
		rows = append(rows, row)
	}
	return header, rows
}

func TestReproducesPlumedsOwnFiles(t *testing.T) {
	for _, c := range []struct {
		hills, reference string
		points           int
		height           func(*Hill) float64
		tolerance        float64
		columns          int
	}{
		{"rt-fix-420a/HILLS", "rt-fix-420a/fes.dat.reference", 101, func(h *Hill) float64 { return h.Height }, 1e-6, 3},
		{"rt44b/HILLS", "rt44b/fes.dat.reference", 20, func(h *Hill) float64 { return h.Height }, 1e-6, 5},
		{"rt52/HILLS_t2", "rt52/negativebias.dat.reference", 30, (*Hill).Deposited, 0.02, 3},
	} {
		content, err := os.ReadFile(testkit.PlumedFile(t, c.hills))
		require.NoError(t, err)
		reference, err := os.ReadFile(testkit.PlumedFile(t, c.reference))
		require.NoError(t, err)
		hills := read(t, rewritten(t, read(t, content)))
		var axes []Axis
		for _, v := range hills.Variables {
			axis := Axis{Variable: v, Spacing: 0.1, Points: c.points}
			if v.Period() > 0 {
				axis.First, axis.Spacing = v.Min, v.Period()/float64(c.points)
			}
			axes = append(axes, axis)
		}
		grid := NewGrid(axes)
		for i := range hills.List {
			grid.Add(&hills.List[i], c.height(&hills.List[i]))
		}
		wantHeader, want := split(t, reference)
		header, rows := split(t, written(t, func(w *Writer) { w.FreeEnergy(grid) }))
		assert.Equal(t, wantHeader, header)
		require.Len(t, rows, len(want))
		for i, row := range rows {
			require.Len(t, row, len(want[i]))
			n := min(c.columns, len(row))
			require.InDeltaSlice(t, want[i][:n], row[:n], c.tolerance, "%s, row %d", c.hills, i)
		}
	}
}

// survives requires that what can be read at all can be summed and written.
func survives(t require.TestingT, content []byte) {
	if hills, err := ReadHills(content); err == nil {
		var axes []Axis
		for _, v := range hills.Variables {
			axes = append(axes, Axis{Variable: v, Spacing: 0.5, Points: 4})
		}
		NewGrid(axes).Add(&hills.List[0], 1)
		require.NotEmpty(t, rewritten(t, hills))
	}
}

func TestMangledHills(t *testing.T) {
	testkit.Property(t, func(t *rapid.T) { survives(t, testkit.Mangle(t, []byte(restarted))) })
}

func FuzzReadHills(f *testing.F) {
	f.Add([]byte(restarted))
	f.Fuzz(func(t *testing.T, content []byte) { survives(t, content) })
}
