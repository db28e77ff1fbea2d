package lanes

import (
	"math"
	"unsafe"
)

// SIMD code gives the same bits as the plain loops of these helpers.

// quad is how many numbers of a slice SIMD code takes: all whole groups of four, or none.
func quad(length int) int {
	if !hasVectors {
		return 0
	}
	return length &^ 3
}

var hasVectors = Widest() != PureGo

// Reverse copies a slice to one of the same length, last first.
func Reverse(to, from []float64) {
	n := quad(len(from))
	to = to[:len(from)]
	if n > 0 {
		reverseQuads(&to[len(to)-n], &from[0], n)
	}
	for i, x := range from[n:] {
		to[len(to)-1-n-i] = x
	}
}

// Largest passes over NaN, and is at least floor.
func Largest(x []float64, floor float64) float64 { return largest(x, floor, 0) }

// LeastSize is the least |x|. It passes over NaN.
func LeastSize(x []float64) float64 { return -largest(x, math.Inf(-1), signBit) }

// largest sets the given bits in each number first.
func largest(x []float64, floor float64, set uint64) float64 {
	n := quad(len(x))
	if n > 0 {
		floor = largestQuads(&x[0], n, floor, set)
	}
	for _, value := range x[n:] {
		value = math.Float64frombits(math.Float64bits(value) | set)
		if value > floor {
			floor = value
		}
	}
	return floor + 0 // which zero it is would depend on the order
}

// Flags has a bit for each of up to 64 numbers that has any of the given bits, the first lowest;
// or with all, for each that has all of them.
func Flags(x []float64, bits uint64, all bool) (flags uint64) {
	n := quad(len(x))
	target := choose(all, bits, 0)
	if n > 0 {
		flags = matchQuads(&x[0], n, bits, target)
	}
	for i, value := range x[n:] {
		flags |= choose[uint64](math.Float64bits(value)&bits == target, 1, 0) << (n + i)
	}
	return choose(all, flags, ^flags&(1<<len(x)-1))
}

// AddScaled adds scale·x − less to a slice of the same length.
func AddScaled(to, x []float64, scale, less float64) {
	n := quad(len(x))
	to = to[:len(x)]
	if n > 0 {
		addScaledQuads(&to[0], &x[0], n, scale, less)
	}
	for i := n; i < len(x); i++ {
		to[i] += float64(scale*x[i]) - less
	}
}

// Prefetch asks for a value to be brought into the cache.
func Prefetch[T any](x *T) { prefetch(unsafe.Pointer(x), unsafe.Sizeof(*x)) }
