package description

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/spex/spex/physics/formula"
)

// A model may be free to translate or rotate, as a cluster of particles is. Such a motion is a vector field
// v(x) = A·x + b with an antisymmetric A, for which ∇U·v = 0 everywhere. That is linear in A and b, so the gradients
// at some points give all such motions, however the coordinates are named and ordered.

// mostRotating is the number of coordinates up to which rotations are sought. The work grows with its sixth power.
const mostRotating = 40

// checkedPoints is the number of points at which a symmetry must hold.
const checkedPoints = 200

// MarkIncidental finds the variables of a model that are Incidental.
func (r *Run) MarkIncidental() {
	if r.Dynamics == nil || len(r.Inputs) < 2 {
		return
	}
	rng := rand.New(rand.NewPCG(1, 1))
	motions := basisOfMotions(len(r.Inputs))
	points := randomPoints(r.Dynamics.Start, 2*len(motions)+checkedPoints, rng)
	generator := freeMotion(r.Dynamics.Potential, motions, points, rng)
	for i := range points {
		points[i] = points[i][:checkedPoints]
	}
	images := relabellings(r.Dynamics.Potential, points)
	if generator != nil {
		images = append(images, flow(generator, points))
	}
	if len(images) == 0 {
		return
	}
	formulas := []*formula.Formula{formula.FirstTrue(r.Protocol.States.Conditions)}
	for _, v := range r.Variables {
		formulas = append(formulas, v.Formula)
	}
	program := formula.NewProgram(formulas...)
	before := valuesAt(points, program, len(formulas))
	if len(r.Protocol.States.Names) > 0 && slices.Max(before[0]) < 0 {
		return // points that all lie outside the states cannot show that a symmetry keeps them
	}
	for _, image := range images {
		after := valuesAt(image, program, len(formulas))
		if !slices.Equal(before[0], after[0]) {
			continue
		}
		for i, v := range r.Variables {
			v.Incidental = v.Incidental || 2*differing(before[1+i], after[1+i], 1e-5) > checkedPoints
		}
	}
}

// relabellings are the points with two particles swapped, for each particle and the next that the potential takes
// for its like. A particle's two or three coordinates may follow each other, or be listed by axis.
func relabellings(potential *formula.Formula, points [][]float64) (images [][][]float64) {
	const fewestParticles = 3
	program := formula.NewProgram(potential)
	energies := valuesAt(points, program, 1)[0]
	for _, dimensions := range []int{2, 3} {
		particles := len(points) / dimensions
		if len(points)%dimensions != 0 || particles < fewestParticles {
			continue
		}
		for _, layout := range []struct{ particle, axis int }{{dimensions, 1}, {1, particles}} {
			for a := range particles {
				for b := a + 1; b < particles; b++ {
					swapped := slices.Clone(points)
					for axis := range dimensions {
						i, j := a*layout.particle+axis*layout.axis, b*layout.particle+axis*layout.axis
						swapped[i], swapped[j] = swapped[j], swapped[i]
					}
					if differing(energies, valuesAt(swapped, program, 1)[0], 1e-9) == 0 {
						images = append(images, swapped)
						break
					}
				}
			}
		}
	}
	return images
}

// motion rotates in the plane of two coordinates. If the second is one past the last, it translates along the first.
type motion struct{ first, second int }

func basisOfMotions(coordinates int) (motions []motion) {
	for first := range coordinates {
		motions = append(motions, motion{first, coordinates})
		for second := first + 1; second < coordinates && coordinates <= mostRotating; second++ {
			motions = append(motions, motion{first, second})
		}
	}
	return motions
}

// randomPoints has a column for each coordinate. Its points lie near the start and far from it, so that distant walls count.
// Every other one is shifted as a whole, where no force between far-flung particles can drown that of a wall.
func randomPoints(start []float64, count int, rng *rand.Rand) [][]float64 {
	spreads := []float64{0.01, 0.1, 0.1, 0.3, 0.3, 1, 3, 10, 100}
	size := 1.0
	if largest := floats.Norm(start, math.Inf(1)); largest > 0 {
		size = largest
	}
	points := make([][]float64, len(start))
	for n := range count {
		spread, shift := spreads[n%len(spreads)], 0.0
		if n%2 == 1 {
			spread, shift = 0.1, spread*rng.NormFloat64()
		}
		for i, x := range start {
			points[i] = append(points[i], x+size*(shift+spread*rng.NormFloat64()))
		}
	}
	return points
}

func valuesAt(points [][]float64, program *formula.Program, results int) [][]float64 {
	values := make([][]float64, results)
	for i := range values {
		values[i] = make([]float64, len(points[0]))
	}
	(&formula.Evaluator{PureGo: true}).Over(program, nil, points, 0, values...)
	return values
}

// work has a row for each point, with ∇U·v for each motion, scaled to unit length.
func work(potential *formula.Formula, motions []motion, points [][]float64) *mat.Dense {
	gradient := valuesAt(points, formula.NewProgram(potential.Gradient(len(points))...), len(points))
	rows := mat.NewDense(len(points[0]), len(motions), nil)
	for n := range points[0] {
		row := rows.RawRowView(n)
		for k, m := range motions {
			row[k] = gradient[m.first][n]
			if m.second < len(points) {
				row[k] = gradient[m.first][n]*points[m.second][n] - gradient[m.second][n]*points[m.first][n]
			}
		}
		if scale := 1 / floats.Norm(row, 2); scale > 0 && !math.IsInf(scale, 0) {
			floats.Scale(scale, row)
		} else {
			clear(row)
		}
	}
	return rows
}

// freeMotion is a random combination of all motions that do no work, as the matrix [A b; 0 0], or nil if there is none.
// Inverse iteration with a small shift projects onto the null space of the work.
func freeMotion(potential *formula.Formula, motions []motion, points [][]float64, rng *rand.Rand) *mat.Dense {
	const shift, iterations, vanished = 1e-10, 6, 1e-4
	var gram mat.SymDense
	gram.SymOuterK(1, work(potential, motions, points).T())
	amounts := mat.NewVecDense(len(motions), nil)
	for k := range motions {
		gram.SetSym(k, k, gram.At(k, k)+shift)
		amounts.SetVec(k, rng.NormFloat64())
	}
	var factors mat.Cholesky
	if !factors.Factorize(&gram) {
		return nil
	}
	for range iterations {
		_ = factors.SolveVecTo(amounts, amounts) // it warns of the condition number, which is large on purpose
		amounts.ScaleVec(shift, amounts)
	}
	length := mat.Norm(amounts, 2)
	if !(length > vanished) {
		return nil
	}
	n := len(points)
	generator := mat.NewDense(n+1, n+1, nil)
	for k, m := range motions {
		generator.Set(m.first, m.second, amounts.AtVec(k)/length)
		if m.second < n {
			generator.Set(m.second, m.first, -amounts.AtVec(k)/length)
		}
	}
	return generator
}

// flow moves the points along a motion for a unit of time.
func flow(generator *mat.Dense, points [][]float64) [][]float64 {
	count := len(points[0])
	var step, product mat.Dense
	step.Exp(generator)
	product.Mul(&step, mat.NewDense(len(points)+1, count, append(slices.Concat(points...), slices.Repeat([]float64{1}, count)...)))
	moved := make([][]float64, len(points))
	for i := range moved {
		moved[i] = product.RawRowView(i)
	}
	return moved
}

// differing counts the values that differ by more than a relative tolerance.
func differing(before, after []float64, tolerance float64) (count int) {
	for n, value := range before {
		if math.Abs(value-after[n]) > tolerance*(math.Abs(value)+math.Abs(after[n])) {
			count++
		}
	}
	return count
}
