package sampling

import "github.com/spex/spex/physics/formula"

// Wall is the one beside the table's bias, or nil.
func (t *WalkerTable) Wall() *formula.Formula {
	switch {
	case len(t.Windows) > 0:
		return t.Windows[0].Form.Wall
	case t.Bias != nil:
		return t.Bias.Form.Wall
	}
	return nil
}
