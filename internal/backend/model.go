package backend

import (
	"context"

	"github.com/spex/spex/physics/dynamics"
	"github.com/spex/spex/physics/model"
)

// modelTraits are generous, since a model's steps cost next to nothing.
var modelTraits = Traits{
	Searches: 32, SearchLostSteps: Unlimited, InterfaceTrials: 4000, EquilibrationInterval: Unlimited, Tuning: simdTuning,
	PathsEvery: func(int) int { return 1000 },
	Lanes:      24, LostStepsWarning: 10_000_000, TimingSeconds: 0.02,
	// An interruption loses one batch, so long runs get smaller ones.
	SweepChains: func(cycles int) int { return min(max(1_000_000/cycles, 128), 384) },
	CheapSteps:  true,
}

// modelBackend runs a potential that is written as a formula.
type modelBackend struct {
	model  *model.Model
	start  dynamics.Configuration
	pureGo bool
}

func (modelBackend) Traits() Traits                       { return modelTraits }
func (modelBackend) Platform() string                     { return ModelPlatform }
func (modelBackend) String() string                       { return "spex's model engine" }
func (modelBackend) Reproducibility() string              { return "" }
func (modelBackend) Engines(cores int) int                { return cores }
func (modelBackend) Prepare(context.Context, *Host) error { return nil }

func (b modelBackend) Start() dynamics.Configuration { return b.start }

func (b modelBackend) LogFields() map[string]any {
	return map[string]any{"code": model.VectorCode(b.pureGo)}
}

func (b modelBackend) NewEngine(*Host, int, func(string)) dynamics.Engine {
	return b.model.NewEngine(b.pureGo)
}
