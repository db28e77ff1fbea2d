package sampling

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sync/atomic"

	"github.com/spex/spex/internal/parallel"
	"github.com/spex/spex/internal/restart"
	"github.com/spex/spex/physics/dynamics"
)

// PlaceInterfaces is the pilot run for a table whose InterfaceSet has no interfaces yet. It
// samples one ensemble after the other, and puts each next interface where three in ten of the
// paths pass it, until as many reach another state or pass the cap of wire fencing.
func (p *Protocol) PlaceInterfaces(b Beginning, table int) ([]float64, error) {
	const passing, mostInterfaces = 0.3, 100
	if err := p.equilibrate(&b); err != nil {
		return nil, err
	}
	transitions, err := p.transitions(b, table)
	if err != nil {
		return nil, err
	}
	given := p.Samplers[table].Interfaces
	sign := given.direction(transitions[0])
	set := NewInterfaceSet(p.States, given.State, given.Order.Scale(sign), nil)
	pilot := &pilot{system: &p.System, transitions: transitions, trials: max(b.PilotTrials/len(transitions), 4)}
	b.announce(fmt.Sprintf("running the pilot simulation of samplers.%d", table), pilot.progress)

	beyondReach := func(peak float32) bool { return reachesAnotherState(peak) || float64(peak) >= sign*given.Cap }
	var interfaces []float64
	level := set.Levels[0]
	for len(interfaces) < mostInterfaces {
		key := p.key(piloting, table, len(interfaces))
		peaks, err := restart.Once(b.Records.Under("peaks", key), b.Drive, func(drive restart.Drive) ([]float32, error) {
			pilot.drive = drive
			return pilot.peaks(excursions{InterfaceSet: set, level: level}, key)
		})
		if err != nil {
			return nil, err
		}
		next := peaks[int((1-passing)*float64(len(peaks)))]
		if beyondReach(next) {
			// Two interfaces at least, so that the list tells which way the order runs.
			if len(interfaces) >= 2 {
				return interfaces, nil
			}
			next = peaks[len(peaks)/4]
		}
		if reachesAnotherState(next) || next <= level {
			break
		}
		if beyondReach(next) {
			return nil, fmt.Errorf("cannot place interfaces: most paths that leave the state pass the cap at %g; "+
				"put it near the top of the barrier or beyond, or leave it out", given.Cap)
		}
		level = next
		interfaces = append(interfaces, sign*float64(next))
	}
	return nil, errors.New("cannot place interfaces: the order parameter does not measure how near a path comes to another state, " +
		"or nearly all paths get there; choose another order parameter, or list the interfaces")
}

func reachesAnotherState(peak float32) bool { return math.IsInf(float64(peak), 1) }

// direction is 1 if the order rises along a transition away from the state, and −1 if it falls.
func (s *InterfaceSet) direction(transition *Path) float64 {
	progress := make([]float64, transition.Len())
	pureGoWorkspace().Over(s.progress, nil, transition.leaving(s.State).Columns, 0, progress)
	if progress[len(progress)-1] < progress[0] {
		return -1
	}
	return 1
}

// pilot makes short runs, with a sampler for each of the transitions.
type pilot struct {
	system      *System
	drive       func(dynamics.Task) error
	transitions []*Path
	trials      int // for each sampler

	// How far it has come: the ensembles that are done, and the moves in this one.
	ensembles, moves atomic.Int64
}

func (p *pilot) progress() (news string, stuck bool) {
	return fmt.Sprintf("%d ensembles are sampled, and %d of about %d shots in the next are made",
		p.ensembles.Load(), p.moves.Load(), (p.trials+1)*len(p.transitions)), false
}

// peaks are those of a run in one ensemble, sorted.
func (p *pilot) peaks(e excursions, key dynamics.Key) ([]float32, error) {
	chain := Chain{System: p.system, Ensemble: e}
	move := Move{Kind: ShootingMove, Share: 1, New: func() Mover { return &countedMover{&shooting{}, &p.moves} }}
	trials := make([][]Trial, len(p.transitions))
	err := parallel.For(len(trials), func(i int) error {
		filler := populator{chain: chain, key: key.Child(2 * i), drive: p.drive, shots: &p.moves}
		path, err := filler.populate(p.transitions[i])
		if err != nil {
			return err
		}
		trials[i] = make([]Trial, p.trials)
		return p.drive(&Turn{Attempt: Attempt{Chain: chain, Path: path}, Key: key.Child(2*i + 1), Moves: []Move{move}, Trials: trials[i]})
	})
	if err != nil {
		return nil, err // an engine may still be writing trials
	}
	p.ensembles.Add(1)
	p.moves.Store(0)
	var peaks []float32
	for _, all := range trials {
		for _, trial := range all[len(all)/4:] { // the first quarter forgets the initial path
			peaks = append(peaks, trial.Peak)
		}
	}
	slices.Sort(peaks)
	return peaks, nil
}

// countedMover counts the moves that are complete.
type countedMover struct {
	Mover
	count *atomic.Int64
}

func (m *countedMover) Next(w *dynamics.Workspace, a *Attempt) (*dynamics.Segment, error) {
	segment, err := m.Mover.Next(w, a)
	if segment == nil {
		m.count.Add(1)
	}
	return segment, err
}
