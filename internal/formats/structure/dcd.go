package structure

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// dcdHeader is the first Fortran record of a DCD file, in CHARMM's form.
type dcdHeader struct {
	Magic                        [4]byte
	Frames, FirstStep, Interval  int32
	Steps                        int32
	_                            [4]int32
	FixedAtoms                   int32
	Timestep                     float32 // in AKMA units
	HasCell, HasFourthCoordinate int32
	_                            [7]int32
	Version                      int32
}

const akmaTime = 0.04888821 // ps

var errDCD = errors.New("the DCD file is cut short or damaged")

// ReadFrames reads the positions in a DCD or a PDB file.
func ReadFrames(content []byte) ([][]float32, error) {
	if len(content) < 8 || string(content[4:8]) != "CORD" {
		pdb, err := ReadPDB(content)
		if err != nil {
			return nil, err
		}
		return pdb.Frames, nil
	}
	r := &fortranReader{rest: content, order: binary.LittleEndian}
	if content[0] == 0 {
		r.order = binary.BigEndian
	}
	var header dcdHeader
	if binary.Read(bytes.NewReader(r.next()), r.order, &header) != nil {
		return nil, errDCD
	}
	if header.FixedAtoms != 0 || header.Version == 0 || header.HasFourthCoordinate != 0 {
		return nil, errors.New("this DCD file is in X-PLOR's form, or has fixed atoms or a fourth coordinate; save it again without")
	}
	r.next() // the title
	count := r.next()
	if len(count) != 4 {
		return nil, errDCD
	}
	return r.frames(int(r.order.Uint32(count)), header.HasCell != 0)
}

type fortranReader struct {
	rest  []byte
	order binary.ByteOrder
}

// next is nil if there is no whole record.
func (r *fortranReader) next() []byte {
	if len(r.rest) < 8 || int(r.order.Uint32(r.rest)) > len(r.rest)-8 {
		return nil
	}
	record := r.rest[4:][:r.order.Uint32(r.rest)]
	r.rest = r.rest[len(record)+8:]
	return record
}

func (r *fortranReader) frames(atoms int, hasCell bool) (frames [][]float32, err error) {
	for len(r.rest) > 0 || len(frames) == 0 {
		if hasCell {
			r.next()
		}
		axes := [3][]byte{r.next(), r.next(), r.next()}
		if atoms == 0 || len(axes[0]) != 4*atoms || len(axes[1]) != 4*atoms || len(axes[2]) != 4*atoms {
			return nil, errDCD
		}
		frame := make([]float32, 3*atoms)
		for i := range frame {
			if frame[i] = math.Float32frombits(r.order.Uint32(axes[i%3][i/3*4:])) * angstrom; !(frame[i] > -1e7 && frame[i] < 1e7) {
				return nil, errors.New("a position in the DCD file is not finite")
			}
		}
		frames = append(frames, frame)
	}
	return frames, nil
}

// WriteDCD writes frames that are stride steps of timestep ps apart. The box may be nil.
func WriteDCD(w io.Writer, frames [][]float32, box *[3][3]float64, timestep float64, stride int) error {
	var err error
	write := func(record any) {
		for _, part := range []any{int32(binary.Size(record)), record, int32(binary.Size(record))} {
			if err == nil {
				err = binary.Write(w, binary.LittleEndian, part)
			}
		}
	}
	header := dcdHeader{
		Magic: [4]byte{'C', 'O', 'R', 'D'}, Frames: int32(len(frames)), Interval: int32(stride),
		Steps: int32(len(frames) * stride), Timestep: float32(timestep / akmaTime), Version: 24,
	}
	if box != nil {
		header.HasCell = 1
	}
	title := struct {
		Lines int32
		Text  [80]byte
	}{Lines: 1}
	copy(title.Text[copy(title.Text[:], "A path from spex"):], bytes.Repeat([]byte{' '}, len(title.Text)))
	column := make([]float32, len(frames[0])/3)
	write(header)
	write(title)
	write(int32(len(column)))
	for _, frame := range frames {
		if box != nil {
			write(cell(box))
		}
		for axis := range 3 {
			for i := range column {
				column[i] = frame[3*i+axis] / angstrom
			}
			write(column)
		}
	}
	return err
}

// cell is the edges in Å and the cosines of the angles, in the order a, γ, b, β, α, c.
func cell(box *[3][3]float64) [6]float64 {
	edge := func(i int) r3.Vec { return r3.Scale(1/angstrom, r3.Vec{X: box[i][0], Y: box[i][1], Z: box[i][2]}) }
	a, b, c := edge(0), edge(1), edge(2)
	return [6]float64{r3.Norm(a), r3.Cos(a, b), r3.Norm(b), r3.Cos(a, c), r3.Cos(b, c), r3.Norm(c)}
}
