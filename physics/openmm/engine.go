package openmm

import (
	"errors"
	"fmt"
	"sync"

	"github.com/spex/spex/physics/bias"
	"github.com/spex/spex/physics/dynamics"
)

// maxDeaths is how often a process may die on one segment.
const maxDeaths = 3

var errClosed = errors.New("the engine is closed")

// engine runs one segment at a time. It starts its process when it first has one.
type engine struct {
	molecule *Molecule
	python   string
	platform Platform
	warn     func(string)

	waiting []*dynamics.Segment
	// last is the noise of the segment that the process ran last.
	last    dynamics.Key
	forms   map[*bias.Form]int
	weigher bias.Weigher

	mutex   sync.Mutex // Close may come from another goroutine
	process *process
	closed  bool
}

// NewEngine returns the index-th engine for the molecule. It tells warn of trouble that it gets over.
func (m *Molecule) NewEngine(python string, index int, warn func(string)) dynamics.Engine {
	e := &engine{molecule: m, python: python, platform: m.Platform.forEngine(index), warn: warn}
	e.weigher.PureGo = true // it weighs one frame at a time
	return e
}

func (e *engine) Lanes() int { return 1 }

func (e *engine) Start(s *dynamics.Segment) { e.waiting = append(e.waiting, s) }

func (e *engine) Close() error {
	e.mutex.Lock()
	defer e.mutex.Unlock()
	e.closed = true
	if e.process != nil {
		_ = e.process.end() // being killed is how it ends
	}
	return nil
}

func (e *engine) isClosed() bool {
	e.mutex.Lock()
	defer e.mutex.Unlock()
	return e.closed
}

func (e *engine) Advance() ([]*dynamics.Segment, error) {
	if len(e.waiting) == 0 {
		return nil, nil
	}
	s := e.waiting[0]
	e.waiting = e.waiting[1:]
	rewind := rewinder(s)
	for deaths := 1; ; deaths++ {
		err := e.attempt(s, deaths > 1 || e.process == nil)
		switch {
		case err == nil:
			return []*dynamics.Segment{s}, nil
		case e.isClosed():
			return nil, errClosed
		case !errors.Is(err, errDied):
			return nil, err
		case deaths == maxDeaths:
			return nil, fmt.Errorf("%d times on one segment, %w", deaths, err)
		}
		e.warn(fmt.Sprintf("%v; running its segment again", err))
		rewind()
	}
}

// rewinder returns a function that undoes what a broken attempt did to the segment.
func rewinder(s *dynamics.Segment) func() {
	if s.Frames == nil {
		return func() {}
	}
	var budget dynamics.Budget
	if s.Budget != nil {
		budget = *s.Budget
	}
	return func() {
		s.Frames.Clear()
		if s.Budget != nil {
			*s.Budget = budget
		}
	}
}

func (e *engine) attempt(s *dynamics.Segment, restart bool) error {
	if restart {
		if err := e.restart(); err != nil {
			return err
		}
	}
	earlier := sinceSeeding(s)
	if n := len(earlier); n > 0 && (restart || e.last != earlier[n-1].Noise) {
		for i, again := range earlier {
			if err := e.run(&again, i > 0); err != nil {
				return err
			}
		}
	}
	e.last = s.Noise
	return e.run(s, len(earlier) > 0)
}

// replaceProcess starts a new one, unless the engine has been closed.
func (e *engine) replaceProcess() (err error) {
	e.mutex.Lock()
	defer e.mutex.Unlock()
	if e.closed {
		return errClosed
	}
	e.process, err = startProcess(e.python, e.platform)
	return err
}

func (e *engine) restart() error {
	if err := e.replaceProcess(); err != nil {
		return err
	}
	e.forms = map[*bias.Form]int{}
	var reply struct{ Version string }
	settings := map[string]any{
		"system": e.molecule.XML, "timestep": e.molecule.Timestep, "platform": e.platform,
		"virtual_sites": e.molecule.VirtualSites,
	}
	if _, err := e.process.call("load", settings, nil, &reply); err != nil {
		return err
	}
	if reply.Version != e.molecule.Version {
		e.warn(fmt.Sprintf("the run began with OpenMM %s and goes on with %s, which may give other bits", e.molecule.Version, reply.Version))
	}
	return nil
}
