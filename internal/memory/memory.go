// Package memory holds what a process keeps to a budget, so that a run that outgrows the machine
// ends with a checkpoint and a cause. The budget can end a run, but it never changes a result.
//
// It is a fraction of the Go runtime's memory limit, which Confine or GOMEMLIMIT sets. Without
// either, there is none.
package memory

import (
	"fmt"
	"math"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync"
)

// Large is the size in bytes from which an allocation asks first. Smaller ones add up slowly
// enough for a Check from time to time.
const Large = 1 << 20

// Budget is the most bytes that may be in use. The rest of the runtime's limit is for garbage.
func Budget() int64 {
	limit := debug.SetMemoryLimit(-1)
	if limit == math.MaxInt64 {
		return limit
	}
	return limit / 5 * 4
}

// Error says that the budget does not hold what is Needed.
type Error struct{ Needed, Budget int64 }

func (e *Error) Error() string {
	return fmt.Sprintf("the run needs %s of memory or more, and the budget is %s (%s)", Size(float64(e.Needed)), Size(float64(e.Budget)), Source())
}

// promised is the bytes of the large allocations under way. Like the heap, it is the whole process's.
var promised struct {
	sync.Mutex
	bytes int64
}

// Allocate calls a function that allocates so many bytes, unless they would pass the budget.
func Allocate(bytes int, allocate func()) error {
	if bytes < Large {
		allocate()
		return nil
	}
	if err := promise(int64(bytes)); err != nil {
		return err
	}
	allocate()
	promised.Lock()
	defer promised.Unlock()
	promised.bytes -= int64(bytes)
	return nil
}

// Check returns an *Error if over a tenth more than the budget is in use. With that margin, a large
// allocation meets the budget first, and it can tell the user more.
func Check() error {
	promised.Lock()
	defer promised.Unlock()
	return makeRoom(0, Budget()/10)
}

func promise(bytes int64) error {
	promised.Lock()
	defer promised.Unlock()
	if err := makeRoom(promised.bytes+bytes, 0); err != nil {
		return err
	}
	promised.bytes += bytes
	return nil
}

// makeRoom collects garbage, if that is what it takes for more bytes to fit.
func makeRoom(bytes, margin int64) error {
	// It takes two collections to empty a sync.Pool.
	const mostCollections = 2
	budget := Budget()
	for collections := 0; ; collections++ {
		needed := onHeap() + bytes
		if needed-margin <= budget {
			return nil
		}
		if collections == mostCollections {
			return &Error{Needed: needed, Budget: budget}
		}
		runtime.GC()
	}
}

// onHeap includes garbage that has not been collected.
func onHeap() int64 {
	sample := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}
	metrics.Read(sample)
	return int64(sample[0].Value.Uint64())
}

// Size writes a number of bytes for people.
func Size(bytes float64) string {
	units := []string{"kB", "MB", "GB", "TB", "PB"}
	bytes /= 1000
	for bytes >= 999.5 && len(units) > 1 {
		bytes /= 1000
		units = units[1:]
	}
	return fmt.Sprintf("%.3g %s", bytes, units[0])
}
