package backend

import (
	"context"

	"github.com/spex/spex/physics/molecule"
)

// Builder makes a molecular system from the files of an input. It is independent of the backend that then runs the system.
type Builder interface {
	// Prepare finds what building needs on this machine. It must be called before the other methods.
	Prepare(ctx context.Context, host *Host) error
	// Describe says what Build will do, for the log.
	Describe(host *Host) string
	// Build makes the system, minimises it and equilibrates its box.
	Build(ctx context.Context, host *Host, box BoxProgress) (*molecule.System, error)
	// Draft makes the same atoms and forces quickly, without minimising or equilibrating.
	Draft(ctx context.Context, host *Host) (*molecule.System, error)
	// Summary describes a built system for `spex check`, in rows of a name and a value.
	Summary(system *molecule.System) [][2]string
}

// BoxProgress follows the equilibration of a box at constant pressure.
type BoxProgress struct {
	// Resumable divides it into rounds, so that it can continue from the State that an earlier build reported.
	Resumable bool
	State     []byte
	// Report is told how far it has come, and gets the state after each round.
	Report func(progress string, state []byte)
}
