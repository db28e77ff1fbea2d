// Package backend is the boundary between spex and its sources of forces. A Backend makes the engines for one
// system, and states in its Traits everything that the rest of spex scales to the cost of those engines.
// Each backend has a file of its own, and choose.go is the only place that chooses among them.
package backend

import (
	"context"

	"github.com/spex/spex/physics/dynamics"
)

// Backend simulates one system.
type Backend interface {
	Traits() Traits
	// Platform is the value of molecule.platform that selects this backend. It is empty for a model.
	Platform() string
	// String describes the backend and why it was chosen, for `spex check` and the log.
	String() string
	// Reproducibility is a note for the log if runs may not be bitwise reproducible. Otherwise it is empty.
	Reproducibility() string
	// LogFields describe the engines when they start.
	LogFields() map[string]any

	// Start is the starting configuration.
	Start() dynamics.Configuration
	// Engines is the number of engines that keeps so many cores busy.
	Engines(cores int) int
	// Prepare finds what the engines need on this machine. It must be called before NewEngine.
	Prepare(ctx context.Context, host *Host) error
	// NewEngine returns the engine with the given index. The engine reports to warn any failure that it recovers from.
	NewEngine(host *Host, index int, warn func(string)) dynamics.Engine
}

// Traits are the properties of a backend that are known before its system is built. There are no defaults, so that
// a new backend cannot inherit the sizes of another; a test requires every size to be set.
//
// The sizes in the first group determine results, so a change to one needs a new rule in description.Rules.
type Traits struct {
	// Searches is the number of independent initial-path searches for a table of samplers.
	Searches int
	// SearchLostSteps limits the steps that a search spends on shots that reach no state.
	SearchLostSteps int
	// InterfaceTrials is the number of moves that places one TIS interface.
	InterfaceTrials int
	// EquilibrationInterval is the number of steps between the points from which equilibration can be resumed.
	EquilibrationInterval int
	Tuning                TuningSize
	// PathsEvery is the default of output.paths_every, for cycles of so many steps.
	PathsEvery func(steps int) int

	// Lanes is the number of segments that an engine advances together.
	Lanes int
	// SweepChains is the number of walkers and samplers per engine in a sweep's batch, for runs of so many cycles.
	SweepChains func(cycles int) int
	// LostStepsWarning is the number of steps in shots that reach no state after which the log warns of them.
	LostStepsWarning int
	// TimingSeconds is the shortest measurement that gives the cost of a step reliably.
	TimingSeconds float64

	// OwnProcess says that each engine is another process, whose CPU time is not included in that of spex.
	OwnProcess bool
	// CheapSteps says that a cycle costs about as much as its messages. Walkers and samplers then get engine
	// affinity, sequential hill deposition can limit the speed, and a segment is repeated to find its last frame.
	CheapSteps bool
}

// Unlimited is the size of something that a backend does not limit or divide.
const Unlimited = -1

// TuningSize is the size of a round of tuning.
type TuningSize struct {
	// MinChains is the least number of walkers, and of samplers. MinCycles is the least number of cycles.
	MinChains, MinCycles int
	// Exchanges and Shots are the attempts of all samplers together.
	Exchanges, Shots int
}

// simdTuning fills the lanes of a SIMD engine.
var simdTuning = TuningSize{MinChains: 32, MinCycles: 16, Exchanges: 512, Shots: 64}

// Sizes that suit the time scales of molecules, on any engine. The search gives up on a method after two shots of
// the default length that reach no state.
const molecularEquilibrationInterval, molecularSearchLostSteps, molecularLostStepsWarning = 250, 900_000, 200_000
