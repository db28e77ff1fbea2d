// Package memory holds what a process keeps to a budget, so that a run that outgrows the machine
// ends with a checkpoint and a cause. The budget can end a run, but it never changes a result.
//
// It is a share of the Go runtime's memory limit, which Confine or GOMEMLIMIT sets. Without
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
	return fmt.Sprintf("spex needs %s of memory, and its budget is %s (%s)", Size(float64(e.Needed)), Size(float64(e.Budget)), Source())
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

// Check returns an *Error if more than the budget is in use.
func Check() error { return promise(0) }

func promise(bytes int64) error {
	// It takes two collections to empty a sync.Pool.
	const mostCollections = 2
	promised.Lock()
	defer promised.Unlock()
	budget := Budget()
	for collections := 0; ; collections++ {
		needed := onHeap() + promised.bytes + bytes
		if needed <= budget {
			promised.bytes += bytes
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
