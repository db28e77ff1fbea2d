package sampling

import "github.com/spex/spex/physics/bias"

// BiasTraits are those of the method that builds the table's bias, or zero if the bias does not grow.
func (t *WalkerTable) BiasTraits() bias.Traits {
	if t.Metadynamics == nil {
		return bias.Traits{}
	}
	return t.Metadynamics.Method().Traits()
}

// OPES is nil for a table with any other bias.
func (t *WalkerTable) OPES() *bias.OPES {
	if t.Metadynamics == nil {
		return nil
	}
	return t.Metadynamics.OPES
}
