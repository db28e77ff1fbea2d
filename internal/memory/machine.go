package memory

import (
	"fmt"
	"math"
	"os"
	"runtime/debug"
	"syscall"

	"github.com/KimMachineGun/automemlimit/memlimit"
)

// Confine makes the budget half of what the machine allows, unless GOMEMLIMIT is set. The other
// half is for garbage, for gaps between large blocks, and for OpenMM.
func Confine() {
	if os.Getenv("GOMEMLIMIT") != "" {
		return
	}
	if tightest := tightestCap(); tightest.bytes < math.MaxInt64 {
		debug.SetMemoryLimit(int64(tightest.bytes-tightest.taken) / 8 * 5)
	}
}

// Source says where the budget comes from.
func Source() string {
	if os.Getenv("GOMEMLIMIT") != "" {
		return "four fifths of GOMEMLIMIT"
	}
	return tightestCap().half
}

// limit is one cap on a process's memory.
type limit struct {
	bytes uint64
	// taken is what counted against the cap at the start.
	taken uint64
	// half names half of the rest.
	half string
}

// The Go runtime reserves over a gigabyte of addresses before it stores anything.
var addressesAtStart, dataAtStart = mapped()

func tightestCap() limit {
	caps := []limit{
		{bytes: orNone(memlimit.FromSystem()), half: "half of the machine's memory"},
		{bytes: orNone(memlimit.FromCgroup()), half: "half of the limit of the job or container"},
		{bytes: orNone(resourceLimit(syscall.RLIMIT_AS)), taken: addressesAtStart, half: "half of what ulimit -v leaves"},
		{bytes: orNone(resourceLimit(syscall.RLIMIT_DATA)), taken: dataAtStart, half: "half of what ulimit -d leaves"},
	}
	tightest := caps[0]
	for _, c := range caps[1:] {
		c.taken = min(c.taken, c.bytes)
		if c.bytes < math.MaxInt64 && c.bytes-c.taken < tightest.bytes-tightest.taken {
			tightest = c
		}
	}
	return tightest
}

func orNone(bytes uint64, err error) uint64 {
	if err != nil || bytes == 0 {
		return math.MaxUint64
	}
	return bytes
}

func resourceLimit(resource int) (uint64, error) {
	var l syscall.Rlimit
	err := syscall.Getrlimit(resource, &l)
	return l.Cur, err
}

// mapped is the size of the process's addresses, and of its data. Both are 0 where there is no /proc.
func mapped() (addresses, data uint64) {
	content, err := os.ReadFile("/proc/self/statm")
	if err != nil {
		return 0, 0
	}
	var other uint64
	if _, err := fmt.Sscan(string(content), &addresses, &other, &other, &other, &other, &data); err != nil {
		return 0, 0
	}
	page := uint64(os.Getpagesize())
	return addresses * page, data * page
}
