package sampling

import (
	"fmt"
	"math"
	"sync"

	"github.com/spex/spex/internal/memory"
	"github.com/spex/spex/physics/dynamics"
)

// Recycler gives new paths the memory of dead ones. A model makes hundreds of megabytes of paths
// a second, and fresh memory for them would flush the cache. Goroutines may share it.
type Recycler struct {
	// By capacity, in steps of a factor of √2. The collector empties them, so they never crowd out live paths.
	spare [64]sync.Pool
}

func sizeClass(frames int) int { return int(math.Ceil(2 * math.Log2(float64(frames)))) }

// frames has room for so many. The recycler may be nil.
func (r *Recycler) frames(inputs, room int) (dynamics.Frames, error) {
	if r == nil {
		return newFrames(inputs, room)
	}
	class := sizeClass(room)
	if dead, found := r.spare[class].Get().(*Path); found {
		dead.Clear()
		return dead.Frames, nil
	}
	return newFrames(inputs, int(math.Pow(2, float64(class)/2))+1)
}

func newFrames(inputs, room int) (frames dynamics.Frames, err error) {
	err = memory.Allocate(8*inputs*room, func() { frames = dynamics.NewFrames(inputs, room) })
	if err != nil {
		return frames, fmt.Errorf("%w. A new path has about %d frames: raise dynamics.stride, or take fewer samplers. "+
			"If paths linger in a metastable state outside all defined states, add it to [states]", err, room)
	}
	return frames, nil
}

// adopt marks a path as made of the recycler's frames. Either may be nil.
func (r *Recycler) adopt(p *Path) {
	if p != nil {
		p.recycler = r
	}
}

// Recycle takes a path that nothing will read again. It ignores those that it did not make.
func (r *Recycler) Recycle(p *Path) {
	if p.recycler == r && r != nil {
		r.spare[sizeClass(p.Len())].Put(p)
	}
}
