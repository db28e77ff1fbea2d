package firstpath

import (
	"errors"
	"sync"
	"sync/atomic"

	"github.com/spex/spex/internal/restart"
	"github.com/spex/spex/physics/dynamics"
)

const (
	// A bias grid of more than smallGrid nodes is large, and at most largeGrids scouts have one at
	// a time. Scouts share nothing else, so their waiting changes no path.
	smallGrid  = 1 << 19
	largeGrids = 2
)

var errRecalled = errors.New("another initial-path search has failed")

// party is what the scouts of one strategy share.
type party struct {
	largeGrids chan struct{} // has an element for each
	// recalled is set by the first error, which makes the other scouts' work useless.
	recalled atomic.Bool
}

// scout looks for one path.
type scout struct {
	*Search
	party        *party
	hasLargeGrid bool
	key          dynamics.Key
	draws        int
	// work has the record of an exploration. Without one, each shot still has its own.
	work *restart.Work

	// Only the scout's own goroutine writes its findings, and it may read them without the mutex.
	mutex    sync.Mutex
	findings findings
}

func (s *Search) newScouts(key dynamics.Key) []*scout {
	shared := &party{largeGrids: make(chan struct{}, largeGrids)}
	scouts := make([]*scout, s.Scouts)
	for i := range scouts {
		scouts[i] = &scout{Search: s, party: shared, key: key.Child(i)}
	}
	return scouts
}

func (s *scout) nextKey() dynamics.Key {
	s.draws++
	return s.key.Child(s.draws)
}

// wants reports whether a crossing from origin, if there was one, is of use.
func (s *scout) wants(origin, destination int) bool {
	if origin == dynamics.Nowhere {
		return false
	}
	return s.Through == dynamics.Nowhere || s.Through == origin || s.Through == destination
}

// awaitRoom waits until the scout may have a grid of so many nodes.
func (s *scout) awaitRoom(nodes int) {
	if nodes > smallGrid && !s.hasLargeGrid {
		s.party.largeGrids <- struct{}{}
		s.hasLargeGrid = true
	}
}

// leave ends the scout's search.
func (s *scout) leave() {
	if s.hasLargeGrid {
		<-s.party.largeGrids
	}
}

func (s *scout) note(change func(*findings)) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	change(&s.findings)
}

// report is a copy of the findings so far.
func (s *scout) report() *findings {
	var f findings
	s.note(f.add)
	return &f
}
