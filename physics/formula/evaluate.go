package formula

import (
	"math"
	"slices"
	"sync"

	"github.com/spex/spex/physics/internal/lanes"
)

// Bindings give the values of a formula's Parameter and Lookup parts.
type Bindings struct {
	Parameters []float64
	Table      []float64
}

// chunk is how many frames are evaluated at once: few enough to stay in the cache.
const chunk = 256

// Program is a list of formulas, compiled on first use. Goroutines may share it.
type Program struct {
	inputs     []int // those in use
	parameters int
	outputs    int
	// plain says that the one formula is just an input.
	plain   bool
	kernels [2]func() *lanes.Kernel // vector, then pure Go
}

// NewProgram prepares formulas for evaluation. A condition comes out as 1 or 0.
func NewProgram(formulas ...*Formula) *Program {
	p := &Program{outputs: len(formulas), plain: len(formulas) == 1 && formulas[0].kind == input}
	numbers := make([]*Formula, len(formulas))
	for i, f := range formulas {
		numbers[i] = f.Indicator()
	}
	for _, part := range node(sum, numbers...).parts() {
		if part.kind == parameter {
			p.parameters = max(p.parameters, part.index+1)
		} else if part.kind == input && !slices.Contains(p.inputs, part.index) {
			p.inputs = append(p.inputs, part.index)
		}
	}
	p.kernels[0] = sync.OnceValue(func() *lanes.Kernel { return p.compile(numbers, lanes.Fastest()) })
	p.kernels[1] = sync.OnceValue(func() *lanes.Kernel { return p.compile(numbers, lanes.PureGo) })
	return p
}

// column is the offset of a chunk of frames. Inputs come first, then outputs.
func (p *Program) column(i int) int { return p.parameters*lanes.Group + i*chunk }

func (p *Program) compile(formulas []*Formula, backend lanes.Backend) *lanes.Kernel {
	b := lanes.NewBuilder()
	slot := func(i int) lanes.Slot { return lanes.Slot{Offset: p.column(i), Stride: lanes.Group} }
	values := Emit(b,
		func(i int) lanes.Value { return b.Load(slot(slices.Index(p.inputs, i))) },
		func(i int) lanes.Value { return b.Load(lanes.Slot{Offset: i * lanes.Group}) },
		formulas...)
	for i, v := range values {
		b.Store(slot(len(p.inputs)+i), v)
	}
	return b.Compile(backend)
}

// Evaluator holds the memory in which programs run. It serves one goroutine, and its
// zero value is ready.
type Evaluator struct {
	// PureGo turns SIMD code off. Results stay the same, bit for bit.
	PureGo bool
	memory lanes.Memory
	tables [lanes.Group][]float64
}

func (e *Evaluator) bind(p *Program, bindings *Bindings) *lanes.Kernel {
	e.memory.Reserve(p.column(len(p.inputs) + p.outputs))
	for i := range p.parameters {
		x := bindings.Parameters[i]
		*(*[lanes.Group]float64)(e.memory.Data[i*lanes.Group:]) = [lanes.Group]float64{x, x, x, x, x, x, x, x}
	}
	if bindings != nil && bindings.Table != nil && !sameSlice(e.tables[0], bindings.Table) {
		for l := range e.tables {
			e.tables[l] = bindings.Table
		}
		e.memory.Tables = e.tables[:]
	}
	if e.PureGo {
		return p.kernels[1]()
	}
	return p.kernels[0]()
}

func sameSlice(a, b []float64) bool { return len(a) == len(b) && &a[0] == &b[0] }

// At evaluates the program on one frame, and writes a number for each formula to out.
// Bindings may be nil where there are none.
func (e *Evaluator) At(p *Program, bindings *Bindings, frame, out []float64) {
	kernel := e.bind(p, bindings)
	data := e.memory.Data
	for i, input := range p.inputs {
		// Filling a whole vector spares the processor a stall on reading it back.
		x := frame[input]
		*(*[4]float64)(data[p.column(i):]) = [...]float64{x, x, x, x}
	}
	kernel.Run(&e.memory, 1, 1)
	for i := range out {
		out[i] = data[p.column(len(p.inputs)+i)]
	}
}

// Value is the first formula of the program on one frame.
func (e *Evaluator) Value(p *Program, bindings *Bindings, frame []float64) float64 {
	var out [1]float64
	e.At(p, bindings, frame, out[:])
	return out[0]
}

// Over evaluates the program on as many frames as out[0] is long, from the frame first on.
// There is a column for each input, and one in out for each formula.
func (e *Evaluator) Over(p *Program, bindings *Bindings, columns [][]float64, first int, out ...[]float64) {
	kernel := e.bind(p, bindings)
	data := e.memory.Data
	total := len(out[0])
	for start := 0; start < total; start += chunk {
		n := min(chunk, total-start)
		e.runChunk(p, kernel, columns, first+start, n)
		for i, column := range out {
			copy(column[start:start+n], data[p.column(len(p.inputs)+i):])
		}
	}
}

// Nearest finds the first frame, of count from the frame first on, at which the program's first
// formula is nearest to zero.
func (e *Evaluator) Nearest(p *Program, columns [][]float64, first, count int) int {
	best := first
	least := math.Inf(1)
	end := first + count
	for start := first; start < end; start += chunk {
		if size := lanes.LeastSize(e.chunkOf(p, columns, start, end)); size < least {
			best = start
			least = size
		}
	}
	place := slices.IndexFunc(e.chunkOf(p, columns, best, end), func(x float64) bool { return math.Abs(x) == least })
	return best + max(place, 0)
}

// Largest is the most that the program's first formula gets over count frames from the frame first on.
func (e *Evaluator) Largest(p *Program, columns [][]float64, first, count int) float64 {
	largest := -math.MaxFloat32
	end := first + count
	for start := first; start < end; start += chunk {
		largest = lanes.Largest(e.chunkOf(p, columns, start, end), largest)
	}
	return largest
}

// chunkOf is the first formula on a chunk of the frames from start up to end.
func (e *Evaluator) chunkOf(p *Program, columns [][]float64, start, end int) []float64 {
	n := min(chunk, end-start)
	if p.plain {
		return columns[p.inputs[0]][start:][:n]
	}
	e.runChunk(p, e.bind(p, nil), columns, start, n)
	return e.memory.Data[p.column(len(p.inputs)):][:n]
}

func (e *Evaluator) runChunk(p *Program, kernel *lanes.Kernel, columns [][]float64, first, n int) {
	for i, input := range p.inputs {
		copy(e.memory.Data[p.column(i):], columns[input][first:][:n])
	}
	kernel.Run(&e.memory, min(n, lanes.Group), (n+lanes.Group-1)/lanes.Group)
}
