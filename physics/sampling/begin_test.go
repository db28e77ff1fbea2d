package sampling_test

import (
	"errors"
	"fmt"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spex/spex/physics/dynamics"
	"github.com/spex/spex/physics/formula"
	"github.com/spex/spex/physics/model"
	"github.com/spex/spex/physics/sampling"
)

// beginning runs a potential on the line, and keeps each phase with its last news.
type beginning struct {
	sampling.Beginning
	phases   []string
	progress []func() (string, bool)
}

func newBeginning(t *testing.T, potential string) *beginning {
	scope := formula.NewScope()
	require.NoError(t, scope.Bind("x", position))
	energy, err := scope.Number(potential)
	require.NoError(t, err)
	engine := (&model.Model{Potential: energy, Masses: []float64{1}, KT: 1, Timestep: 0.01, Friction: 5, Stride: 1}).NewEngine(false)
	var mutex sync.Mutex
	b := &beginning{}
	b.Beginning = sampling.Beginning{
		Start: dynamics.Configuration{Inputs: []float64{-1.2}}, Inputs: []string{"x"}, Scouts: 2, PilotTrials: 200,
		Tell:  func(phase string) { b.phases = append(b.phases, phase) },
		Watch: func(progress func() (string, bool)) { b.progress = append(b.progress, progress) },
		Drive: func(task dynamics.Task) error {
			mutex.Lock()
			defer mutex.Unlock()
			w := &dynamics.Workspace{}
			for {
				segment, err := task.Next(w)
				if segment == nil || err != nil {
					return err
				}
				engine.Start(segment)
				for ended := []*dynamics.Segment(nil); len(ended) == 0; {
					if ended, err = engine.Advance(); err != nil {
						return err
					}
				}
			}
		},
	}
	return b
}

func (b *beginning) log() string {
	var lines strings.Builder
	for i, phase := range b.phases {
		news, stuck := b.progress[i]()
		fmt.Fprintf(&lines, "%s: %s, stuck %v\n", phase, news, stuck)
	}
	return lines.String()
}

func protocolOn(t *testing.T, interfaces []float64) *sampling.Protocol {
	p := &sampling.Protocol{System: *line(t)}
	p.MaxInterior = 10_000
	set := sampling.NewInterfaceSet(p.States, stateA, position, interfaces)
	p.Samplers = []sampling.SamplerTable{{Count: 2, Interfaces: set, Ensembles: set.Ensembles()}}
	return p
}

const doubleWell = "2*(x^2 - 1.44)^2"

func TestBeginFillsEachEnsembleAndTellsOfEachPhase(t *testing.T) {
	p := protocolOn(t, []float64{-1, -0.5})
	b := newBeginning(t, doubleWell)
	b.Equilibration = 5000
	state, err := p.Begin(b.Beginning)
	require.NoError(t, err)
	require.Len(t, state.Paths, 6)
	for i, path := range state.Paths {
		chain := p.Chain(0, i%3)
		assert.NotNil(t, chain.Admit(&dynamics.Workspace{}, path.Frames, path.From, path.To), "path %d", i)
	}
	assert.Regexp(t, `^equilibrating for 5000 steps: 5000 of 5000 steps, stuck false
searching for initial paths for samplers.0 by .*: initial-path search: \d+ of at most \d+ steps, \d+ transitions, \d+ shots, stuck false
filling the ensembles of samplers.0: 6 of 6 paths, after \d+ shots`, b.log())

	b.Watch = nil
	unwatched, err := p.Begin(b.Beginning)
	require.NoError(t, err)
	assert.Equal(t, state, unwatched, "being watched changes nothing")
}

func TestPilotCountsItsInterfaces(t *testing.T) {
	b := newBeginning(t, doubleWell)
	interfaces, err := protocolOn(t, nil).PlaceInterfaces(b.Beginning, 0)
	require.NoError(t, err)
	assert.IsIncreasing(t, interfaces)
	assert.Contains(t, b.log(), fmt.Sprintf("running the pilot simulation of samplers.0: %d ensembles are sampled", len(interfaces)+1))
}

func TestStatesOutOfReachAreNamedWithTheRangeThatWasSeen(t *testing.T) {
	b := newBeginning(t, "5000*x^2") // too narrow for any heat, as if the states were in other units
	b.Start.Inputs[0] = 0
	p := protocolOn(t, nil)
	scope := formula.NewScope()
	require.NoError(t, scope.Bind("x", position))
	var conditions []*formula.Formula
	for _, text := range []string{"-100 < x < -60", "45 < x < 80"} {
		condition, err := scope.Condition(text)
		require.NoError(t, err)
		conditions = append(conditions, condition)
	}
	p.States = dynamics.NewRegions([]string{"A", "B"}, conditions)
	_, err := p.Begin(b.Beginning)
	assert.Regexp(t, `no trajectory reached state A or B, though the search covered x from -0\.\d+ to 0\.\d+\.`, err)
	assert.Regexp(t, `no trajectory has reached state A or B yet, with x from .*, stuck true`, b.log())
}

func TestFailureOfAnEngineEndsTheSearch(t *testing.T) {
	b := newBeginning(t, doubleWell)
	broken := errors.New("broken")
	b.Drive = func(dynamics.Task) error { return broken }
	_, err := protocolOn(t, nil).Begin(b.Beginning)
	assert.ErrorIs(t, err, broken)
}
