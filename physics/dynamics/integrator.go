package dynamics

// StretchSteps is how many steps one Metropolis test accepts or rejects. The last stretch of a
// segment may be shorter.
const StretchSteps = 8

// Integrator replaces the system's own dynamics in a segment that only has to sample configurations.
type Integrator struct {
	Timestep, Friction float64
	// Overdamped chooses Brownian dynamics, which only models have.
	Overdamped bool
	// Metropolis accepts each stretch of steps with the probability min(1, exp(−W/kT)), where W is its
	// shadow work. A rejected stretch stays where it began, with its velocities reversed. This is
	// generalized hybrid Monte Carlo, whose distribution is exact at any time step. Only models have it,
	// and the segment can neither stop in a region nor keep velocities.
	Metropolis bool
}
