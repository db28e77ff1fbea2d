package analysis

import "github.com/spex/spex/internal/description"

// maxBlocks is into how many parts the kept cycles are cut for the errors.
const maxBlocks = 256

// timeline cuts the cycles so far into stretches of one length, which grows with the run. Sums are
// kept for each stretch, and what to discard is decided only when results are asked for. So results
// are the same whatever length was planned, and never need the records again.
type timeline struct {
	Cycles int
	// Span is the cycles in a stretch.
	Span int
}

// growth is how many stretches must become one to make room for a cycle; 1 if there is room.
func (t *timeline) growth(cycle int) int {
	return description.Span(cycle+1) / t.Span
}

// kept is the cycles that count in averages, cut into blocks of whole stretches.
type kept struct {
	timeline
	firstStretch, stretchesInBlock, blocks int
}

func (t timeline) keep(discard float64) kept {
	k := kept{timeline: t, firstStretch: description.Discarded(discard, t.Cycles) / t.Span}
	stretches := ceilDivide(t.Cycles, t.Span) - k.firstStretch
	k.stretchesInBlock = ceilDivide(stretches, maxBlocks)
	k.blocks = ceilDivide(stretches, k.stretchesInBlock)
	return k
}

func ceilDivide(a, b int) int { return (a + b - 1) / b }

func (k kept) firstCycle() int { return k.firstStretch * k.Span }
func (k kept) cycles() int     { return k.Cycles - k.firstCycle() }

// blockOf is that of a kept cycle.
func (k kept) blockOf(cycle int) int { return (cycle/k.Span - k.firstStretch) / k.stretchesInBlock }

// endOf is the run's cycles at the end of so many blocks.
func (k kept) endOf(blocks int) int {
	return min(k.firstCycle()+blocks*k.stretchesInBlock*k.Span, k.Cycles)
}

// byBlock sums the kept part of a series that has a number for each of the first stretches.
func (k kept) byBlock(byStretch []float64) []float64 {
	totals := make([]float64, k.blocks)
	for stretch := k.firstStretch; stretch < len(byStretch); stretch++ {
		totals[(stretch-k.firstStretch)/k.stretchesInBlock] += byStretch[stretch]
	}
	return totals
}
