package testkit

// ShallowWell is the start of an input: a symmetric double well in one dimension with a barrier of 3 kT, on which a run
// takes milliseconds. A test adds the tables of walkers and samplers.
const ShallowWell = `
[model]
coordinates = ["x"]
potential = "3*(x^2 - 1)^2"
start = [-1.0]
[dynamics]
timestep = 0.04
friction = 2
[states]
A = "x < -0.8"
B = "x > 0.8"
`
