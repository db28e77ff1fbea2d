package bias

import (
	"errors"
	"math/bits"
	"slices"
)

// In the paper all kernels count equally. But those from before the walkers had spread overrate the start:
// by e^ΔF if it lies ΔF above the rest, and they take that many times their own time to be outweighed.
// Until then the bias keeps walkers away, so nothing corrects it. The estimate therefore forgets, in two
// ways. Neither changes the bias that it converges to.

// recency is how much a kernel counts if it is a walker's n-th.
func recency(n int) float64 { return float64(n) * float64(n) }

// epochOf a walker's n-th kernel goes up each time that n has grown fourfold.
func epochOf(n int) int { return bits.Len(uint(n)) / 2 }

// forgettingFactor scales all earlier epochs when one ends. That matters only where no walker has
// been in all that epoch. Were it 0, a state could be forgotten while the walkers fill another.
const forgettingFactor = 1.0 / 4096

// estimate is what a snapshot of OPES knows of the density. Once shared, it never changes.
type estimate struct {
	// present and past have Σ c·G at the snapshot's nodes, from this epoch and from the earlier ones.
	present, past []float64
	epoch         int
	// The kernels since the last update are in neither.
	pending      *batch
	pendingCount int
	// weights and squares are Σ c and Σ c² over all kernels.
	weights, squares float64
}

// batch is some kernels, each its centre and its weight.
type batch struct {
	kernels []float64
	earlier *batch
}

// with adds kernels in the given number of variables to the pending ones.
func (e *estimate) with(kernels []float64, variables, count int) *estimate {
	next := *e
	next.pending = &batch{slices.Clone(kernels), e.pending}
	for kernel := range slices.Chunk(next.pending.kernels, variables+1) {
		weight := kernel[variables] * recency(count)
		kernel[variables] = weight
		next.weights += weight
		next.squares += weight * weight
		next.pendingCount++
	}
	return &next
}

// pendingKernels are in the order in which they came.
func (e *estimate) pendingKernels() []float64 {
	var batches [][]float64
	for b := e.pending; b != nil; b = b.earlier {
		batches = append(batches, b.kernels)
	}
	slices.Reverse(batches)
	return slices.Concat(batches...)
}

// endEpoch is for an estimate that is not yet shared, though its past may be.
func (e *estimate) endEpoch() error {
	for i, old := range e.past {
		e.present[i] += forgettingFactor * old
	}
	e.past = e.present
	return allocateGrid(len(e.past), func() { e.present = make([]float64, len(e.past)) })
}

// density is a new table with the sum over all epochs.
func (e *estimate) density() (density []float64, err error) {
	err = allocateGrid(len(e.past), func() { density = slices.Clone(e.past) })
	for i := range density {
		density[i] += e.present[i]
	}
	return density, err
}

// Estimate is the density estimate that a snapshot of OPES has beside its bindings, flattened. It is nil for any other bias.
func (b *Bias) Estimate() []float64 {
	e := b.estimate
	if e == nil {
		return nil
	}
	return slices.Concat([]float64{e.weights, e.squares, float64(e.epoch)}, e.present, e.past, e.pendingKernels())
}

// RestoreEstimate completes a snapshot of OPES from Restore.
func (m *Metadynamics) RestoreEstimate(b *Bias, values []float64) error {
	const scalars = 3
	nodes := len(b.Table)
	perKernel := len(m.Axes) + 1
	if left := len(values) - scalars - 2*nodes; left < 0 || left%perKernel != 0 {
		return errors.New("the saved OPES density estimate does not match the size of its bias grid")
	}
	tables := values[scalars:]
	kernels := tables[2*nodes:]
	b.estimate = &estimate{
		weights: values[0], squares: values[1], epoch: int(values[2]),
		present: tables[:nodes], past: tables[nodes : 2*nodes],
		pending: &batch{kernels: kernels}, pendingCount: len(kernels) / perKernel,
	}
	return nil
}
