package structure

import (
	"math/bits"

	"github.com/spex/spex/physics/molecule"
)

// An XTC file has positions as whole multiples of 1/precision. An atom is given in full, within
// the frame's bounds, or in a run of small steps from the atom before.

// xtcRanges has, for each number of bits that a small step may take, its range along one axis.
// They are near 2^(bits/3), and the format fixes them, oddities and all.
var xtcRanges = [...]uint64{
	9: 8, 10, 12, 16, 20, 25, 32, 40, 50, 64, 80, 101, 128, 161, 203, 256, 322, 406, 512, 645, 812, 1024, 1290, 1625,
	2048, 2580, 3250, 4096, 5060, 6501, 8192, 10321, 13003, 16384, 20642, 26007, 32768, 41285, 52015, 65536, 82570,
	104031, 131072, 165140, 208063, 262144, 330280, 416127, 524287, 660561, 832255, 1048576, 1321122, 1664510,
	2097152, 2642245, 3329021, 4194304, 5284491, 6658042, 8388607, 10568983, 13316085, 16777216,
}

const (
	xtcMagic         = 1995
	xtcMostUnpacked  = 9         // atoms in a frame of plain numbers
	xtcLargestJoined = 1<<24 - 1 // range of a coordinate that is joined with the other two
)

func (r *xdrReader) xtcFrame() ([]float32, *molecule.Box) {
	const magicOfLongFrames = 2023
	mark := r.integer()
	atoms := r.integer()
	r.bytes(2 * 4) // the step and the time
	box := r.box(4)
	if !r.require((mark == xtcMagic || mark == magicOfLongFrames) && atoms > 0 && r.integer() == atoms) {
		return nil, nil
	}
	if atoms <= xtcMostUnpacked {
		return r.reals(3*atoms, 4), box
	}
	precision := r.reals(1, 4)
	u := xtcUnpacker{}
	for axis := range 3 {
		u.least[axis] = r.integer()
	}
	for axis := range 3 {
		span := r.integer() - u.least[axis]
		r.require(span >= 0)
		u.ranges[axis] = uint64(span) + 1
	}
	u.stepBits = r.integer()
	if mark == magicOfLongFrames {
		r.require(r.integer() == 0) // the upper half of the length
	}
	u.data = r.bytes(r.integer())
	if !r.require(atoms <= 8*len(u.data) && 3*atoms <= maxCoordinates) {
		return nil, nil
	}
	u.unit = 1 / precision[0]
	r.require(u.unpack(atoms))
	return u.frame, box
}

type xtcUnpacker struct {
	data     []byte
	position int // in bits
	least    [3]int
	ranges   [3]uint64
	stepBits int
	unit     float32
	frame    []float32
}

// unpack reports whether the data held just so many atoms.
func (u *xtcUnpacker) unpack(atoms int) bool {
	length := jointLength(u.ranges)
	run := 0
	for len(u.frame) < 3*atoms && u.position < 8*len(u.data) {
		full := u.inFull(length)
		change := 0
		if u.take(1) == 1 {
			code := int(u.take(5))
			run = code / 3
			change = code%3 - 1
		}
		if run > 0 && (u.stepBits < 0 || u.stepBits >= len(xtcRanges) || xtcRanges[u.stepBits] == 0) {
			return false
		}
		last := full
		// The first two are stored the other way round, which suits water's O, H, H.
		if run > 0 {
			last = u.stepFrom(last)
			u.emit(last)
		}
		u.emit(full)
		for range run - 1 {
			last = u.stepFrom(last)
			u.emit(last)
		}
		u.stepBits += change
	}
	return len(u.frame) == 3*atoms && u.position <= 8*len(u.data)
}

func (u *xtcUnpacker) emit(atom [3]int) {
	for _, x := range atom {
		u.frame = append(u.frame, float32(x)*u.unit)
	}
}

func (u *xtcUnpacker) inFull(length int) (atom [3]int) {
	if max(u.ranges[0], u.ranges[1], u.ranges[2]) <= xtcLargestJoined {
		atom = u.triple(length, u.ranges)
	} else {
		for axis, size := range u.ranges {
			atom[axis] = int(u.take(bits.Len64(size)))
		}
	}
	for axis := range atom {
		atom[axis] += u.least[axis]
	}
	return atom
}

func (u *xtcUnpacker) stepFrom(atom [3]int) [3]int {
	size := xtcRanges[u.stepBits]
	for axis, step := range u.triple(u.stepBits, [3]uint64{size, size, size}) {
		atom[axis] += step - int(size/2)
	}
	return atom
}

// triple reads (x·ranges[1] + y)·ranges[2] + z, a number of up to 72 bits whose lowest byte comes first.
func (u *xtcUnpacker) triple(length int, ranges [3]uint64) (digits [3]int) {
	var words [2]uint64
	for shift := 0; shift < length; shift += 8 {
		words[shift/64] |= u.take(min(8, length-shift)) << (shift % 64)
	}
	for axis := 2; axis > 0; axis-- {
		var digit uint64
		words[0], digit = bits.Div64(words[1]%ranges[axis], words[0], ranges[axis])
		words[1] /= ranges[axis]
		digits[axis] = int(digit)
	}
	digits[0] = int(words[0])
	return digits
}

// take reads n bits, the highest first. Past the end they are 0.
func (u *xtcUnpacker) take(n int) (value uint64) {
	for range n {
		value <<= 1
		if u.position < 8*len(u.data) {
			value |= uint64(u.data[u.position/8] >> (7 - u.position%8) & 1)
		}
		u.position++
	}
	return value
}
