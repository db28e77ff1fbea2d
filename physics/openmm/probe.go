package openmm

import (
	"github.com/spex/spex/physics/bias"
	"github.com/spex/spex/physics/dynamics"
)

// ProbeBias returns the energy and the forces that OpenMM has for a bias and the restraint at a frame. It serves checks.
func (e *engine) ProbeBias(b *bias.Bias, atoms []float32) (energy float64, forces []float64, err error) {
	e.Start(&dynamics.Segment{Start: dynamics.Configuration{Atoms: atoms}, Bias: b})
	if _, err := e.Advance(); err != nil {
		return 0, nil, err
	}
	var reply struct{ Energy float64 }
	body, err := e.process.call("probe", nil, nil, &reply)
	if err != nil {
		return 0, nil, err
	}
	forces, _ = numbers[float64](body, len(atoms))
	return reply.Energy, forces, nil
}
