package structure

import (
	"encoding/binary"
	"fmt"
	"math"

	"github.com/spex/spex/physics/molecule"
)

// xdrReader reads the big-endian words of GROMACS's trajectories. Past the end it gives zeros, and is damaged.
type xdrReader struct {
	rest    []byte
	damaged bool
}

// readXDR reads all frames. One that has no positions is left out.
func readXDR(content []byte, kind string, next func(*xdrReader) ([]float32, *molecule.Box)) (*Trajectory, error) {
	r := &xdrReader{rest: content}
	t := &Trajectory{}
	for len(r.rest) > 0 {
		frame, box := next(r)
		if r.damaged {
			return nil, fmt.Errorf("the %s file is cut short or damaged in frame %d", kind, len(t.Frames)+1)
		}
		if len(frame) == 0 {
			continue
		}
		if err := t.add(frame, box); err != nil {
			return nil, err
		}
	}
	if len(t.Frames) == 0 {
		return nil, fmt.Errorf("the %s file has no positions", kind)
	}
	return t, nil
}

// require reports whether all is well so far.
func (r *xdrReader) require(condition bool) bool {
	r.damaged = r.damaged || !condition
	return !r.damaged
}

// bytes takes n bytes, and those that pad them to whole words.
func (r *xdrReader) bytes(n int) []byte {
	padded := (n + 3) &^ 3
	if !r.require(n >= 0 && n <= len(r.rest) && padded <= len(r.rest)) {
		return nil
	}
	taken := r.rest[:n]
	r.rest = r.rest[padded:]
	return taken
}

func (r *xdrReader) integer() int {
	word := r.bytes(4)
	if word == nil {
		return 0
	}
	return int(int32(binary.BigEndian.Uint32(word)))
}

// reals reads n numbers of 4 or 8 bytes.
func (r *xdrReader) reals(n, width int) []float32 {
	data := r.bytes(n * width)
	numbers := make([]float32, len(data)/width)
	for i := range numbers {
		if width == 4 {
			numbers[i] = math.Float32frombits(binary.BigEndian.Uint32(data[4*i:]))
		} else {
			numbers[i] = float32(math.Float64frombits(binary.BigEndian.Uint64(data[8*i:])))
		}
	}
	return numbers
}

func (r *xdrReader) box(width int) *molecule.Box {
	var box molecule.Box
	for i, x := range r.reals(9, width) {
		box[i/3][i%3] = float64(x)
	}
	return reduced(box)
}

// trrFrame reads a header that gives the size of each block, and then those blocks.
func (r *xdrReader) trrFrame() (frame []float32, box *molecule.Box) {
	const magic = 1993
	r.require(r.integer() == magic)
	r.integer()
	r.bytes(r.integer()) // the version
	r.bytes(2 * 4)       // the sizes of blocks that are never written
	boxSize := r.integer()
	tensorsSize := r.integer() + r.integer()
	r.bytes(2 * 4)
	positionsSize := r.integer()
	velocitiesSize := r.integer()
	forcesSize := r.integer()
	coordinates := 3 * r.integer()
	r.bytes(2 * 4) // the step, and the number of energies
	width := boxSize / 9
	if width == 0 && coordinates > 0 {
		width = max(positionsSize, velocitiesSize, forcesSize) / coordinates
	}
	if !r.require((width == 4 || width == 8) && (positionsSize == 0 || positionsSize == width*coordinates)) {
		return nil, nil
	}
	r.bytes(2 * width) // the time and λ
	if boxSize != 0 {
		box = r.box(width)
	}
	r.bytes(tensorsSize)
	frame = r.reals(positionsSize/width, width)
	r.bytes(velocitiesSize + forcesSize)
	return frame, box
}
