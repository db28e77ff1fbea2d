package dynamics

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spex/spex/physics/bias"
	"github.com/spex/spex/physics/formula"
)

func TestChildrenAreSplitMix64(t *testing.T) {
	// The generator's first outputs from the seed 0. Run folders depend on them.
	for n, want := range []Key{0xE220A8397B1DCDAF, 0x6E789E6AA1B965F4, 0x06C45D188009454F} {
		assert.Equal(t, want, Key(0).Child(n))
	}
}

func TestDrawsStayInsideTheirRange(t *testing.T) {
	const largest = Key(math.MaxUint64)
	assert.Positive(t, Key(0).Uniform())
	assert.Less(t, largest.Uniform(), 1.0)
	for _, n := range []int{1, 3, 1000, math.MaxInt32} {
		assert.Equal(t, []int{0, n - 1}, []int{Key(0).Below(n), largest.Below(n)})
	}
}

func TestReversedFramesOfAModelHaveTheirVelocitiesNegated(t *testing.T) {
	from := NewFrames(2, 1)
	for i := range 4 {
		x := float64(i)
		from.Append(Configuration{Inputs: []float64{x, 10 + x}}, []float64{1 + x, -5})
	}
	var f Frames
	f.Columns = make([][]float64, 2)
	f.Extend(&from, 0, 1, false)
	f.Extend(&from, 1, 4, true)
	assert.Equal(t, [][]float64{{0, 3, 2, 1}, {10, 13, 12, 11}}, f.Columns)
	assert.Equal(t, [][]float64{{1, -4, -3, -2}, {-5, 5, 5, 5}}, f.Velocities)
	assert.Equal(t, []float64{2, -5}, from.AppendVelocities(nil, 1), "the source is as it was")
}

func TestReversedFramesOfAMoleculeLeaveSharedRowsAlone(t *testing.T) {
	from := NewFrames(1, 2)
	from.Append(Configuration{Inputs: []float64{0}, Atoms: []float32{1, 2, 3}}, []float64{1, 1, 1})
	from.Append(Configuration{Inputs: []float64{1}, Atoms: []float32{4, 5, 6}}, []float64{2, 2, 2})
	f := NewFrames(1, 2)
	f.Extend(&from, 0, 2, true)
	var first Configuration
	f.Read(0, &first)
	assert.Equal(t, Configuration{Inputs: []float64{1}, Atoms: []float32{4, 5, 6}}, first)
	assert.Equal(t, []float64{-2, -2, -2}, f.AppendVelocities(nil, 0))
	assert.Equal(t, []float64{2, 2, 2}, from.AppendVelocities(nil, 1))
}

func TestLocateNamesOverlaps(t *testing.T) {
	scope := formula.NewScope()
	require.NoError(t, scope.Bind("x", formula.Input(0)))
	var conditions []*formula.Formula
	for _, text := range []string{"x < 0", "1 < x < 3", "x > 2"} {
		condition, err := scope.Condition(text)
		require.NoError(t, err)
		conditions = append(conditions, condition)
	}
	regions := NewRegions([]string{"A", "B", "C"}, conditions)
	var e formula.Evaluator
	for x, want := range map[float64]int{-1: 0, 0: Nowhere, 1.5: 1, 4: 2} {
		region, err := regions.Locate(&e, []float64{x})
		require.NoError(t, err)
		assert.Equal(t, want, region, "at %g", x)
	}
	_, err := regions.Locate(&e, []float64{2.5})
	assert.ErrorContains(t, err, "states B and C overlap")
}

func TestBudgetCountsEachFrameOnce(t *testing.T) {
	frames := &Frames{Columns: [][]float64{{2, 3, 4, -1}}}
	budget := Budget{Bias: bias.FromWeight(formula.Input(0)), LogLimit: math.Log(8), LogTotal: math.Log(1)}
	var w bias.Weigher
	assert.True(t, budget.Spend(&w, frames, 1))
	assert.True(t, budget.Spend(&w, frames, 2))
	assert.InDelta(t, math.Log(6), budget.LogTotal, 1e-12)
	assert.False(t, budget.Spend(&w, frames, 3))
	budget.LogLimit = math.Inf(1)
	assert.False(t, budget.Spend(&w, frames, 4), "a negative weight")
}

func TestWorkspaceKeepsOnlySoMuch(t *testing.T) {
	var w Workspace
	small := w.Borrow(1)
	small.Append(Configuration{Inputs: []float64{1}}, []float64{1})
	w.Return(small)
	w.Return(nil)
	require.Same(t, small, w.Borrow(1))
	assert.Zero(t, small.Len()+len(small.Velocities))
	w.Return(small)
	assert.Len(t, w.Borrow(2).Columns, 2)

	first, second := NewFrames(1, mostSpare*2/3), NewFrames(1, mostSpare*2/3)
	for range 2 {
		w.Return(&first)
		w.Return(&second)
		assert.Same(t, &first, w.Borrow(1))
		assert.NotSame(t, &second, w.Borrow(1))
	}
}
