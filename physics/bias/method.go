package bias

// Method is a rule by which walkers build a bias on a grid. Well-tempered metadynamics deposits hills,
// and OPES deposits kernels; "Gaussian" stands for either. Code outside this package works through this
// interface, and need not know which of them runs.
type Method interface {
	Traits() Traits
	// Describe summarises the settings for the user, given a description of the biased CVs and the suffix for an energy.
	Describe(variables, energyUnit string) string
	// Weight is the statistical weight of a Gaussian at a point that a walker has reached under the
	// bias b. There is none if the Gaussian's size is determined only when it is deposited.
	Weight(b *Bias, at []float64) (weight float64, weighted bool)
	// Private is the bias that a walker feels for the rest of its cycle, after its own Gaussian at a point.
	Private(b *Bias, at []float64) (*Bias, error)

	// initialise completes the empty bias.
	initialise(b *Bias)
	// deposit does the work of Metadynamics.Lay.
	deposit(latest *Bias, gaussians []float64, count int, update bool) (*Laying, error)
}

// Traits are the properties of a Method that matter to the rest of a run. A bias that does not grow has the zero value.
type Traits struct {
	// UnitSize is the height or weight to which those of the Gaussians are compared.
	UnitSize float64
	// Decays says that the Gaussians shrink to zero as the bias converges. Otherwise their size levels off.
	Decays bool
	// Barrier is the depth of the deepest well that the bias can fill, or 0 if there is no limit.
	Barrier float64
	// WidthKeys names the input keys that set the Gaussians' widths.
	WidthKeys string
	// Unmeasured says that the axes' widths are placeholders, which a pilot run will replace.
	Unmeasured bool

	// Serial says that a cycle's Gaussians must be deposited one after the other.
	Serial bool
	// Grids is the number of grid-sized tables in a snapshot.
	Grids int
	// PrivateGrids says that Private copies the grid.
	PrivateGrids bool
	// HasEstimate says that a saved snapshot includes Bias.Estimate, and needs RestoreEstimate.
	HasEstimate bool
}

// Method is the rule that the settings select.
func (m *Metadynamics) Method() Method {
	if m.OPES != nil {
		return opes{m}
	}
	return wellTempered{m}
}
