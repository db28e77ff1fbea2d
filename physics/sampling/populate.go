package sampling

import (
	"errors"
	"slices"
	"sync/atomic"

	"github.com/spex/spex/physics/dynamics"
)

var errNotPopulated = errors.New("no shot from a transition path gave a path of the ensemble; for TIS, raise dynamics.max_path_time")

// populator turns a transition into an initial path for a chain's ensemble.
type populator struct {
	chain Chain
	key   dynamics.Key
	drive func(dynamics.Task) error
	shots *atomic.Int64 // counts them

	draws int
}

func (p *populator) populate(transition *Path) (*Path, error) {
	var path *Path
	var err error
	switch e := p.chain.Ensemble.(type) {
	case Transitions:
		return transition, nil
	case stays:
		path, err = p.shootFrom(transition.leaving(e.State), func() int { return 0 })
	case excursions:
		path, err = p.excursion(e, transition.leaving(e.State))
	default:
		path, err = p.shootFrom(transition, func() int { return 1 + p.nextKey().Below(transition.Interior()) })
	}
	if path == nil && err == nil {
		return nil, errNotPopulated
	}
	return path, err
}

// excursion shoots from the transition's first frame beyond the interface. The transition belongs
// to the ensemble too, but is far from typical, so it is the last resort.
func (p *populator) excursion(e excursions, transition *Path) (*Path, error) {
	w := pureGoWorkspace()
	progress := make([]float64, transition.Interior())
	w.Over(e.progress, nil, transition.Columns, 1, progress)
	first := slices.IndexFunc(progress, func(x float64) bool { return float32(x) > e.level })
	if first >= 0 {
		if path, err := p.shootFrom(transition, func() int { return 1 + first }); path != nil || err != nil {
			return path, err
		}
	}
	return p.chain.Admit(w, transition.Frames, transition.From, transition.To), nil
}

// shootFrom returns nil if no shot from the frames that pick chooses gives a path of the ensemble.
func (p *populator) shootFrom(transition *Path, pick func() int) (*Path, error) {
	const tries = 1000
	for range tries {
		var point dynamics.Configuration
		transition.Read(pick(), &point)
		shot, err := shootFreely(p.drive, &p.chain, point, p.nextKey())
		if err != nil {
			return nil, err
		}
		p.shots.Add(1)
		if shot.outcome == Accepted {
			return shot.path, nil
		}
	}
	return nil, nil
}

func (p *populator) nextKey() dynamics.Key {
	p.draws++
	return p.key.Child(p.draws)
}
