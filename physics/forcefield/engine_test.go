package forcefield

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spex/spex/physics/bias"
	"github.com/spex/spex/physics/dynamics"
	"github.com/spex/spex/physics/formula"
	"github.com/spex/spex/physics/internal/lanes"
)

func record(s *dynamics.Segment, stop *dynamics.Regions) {
	s.Stop = stop
	s.Frames = &dynamics.Frames{Columns: make([][]float64, len(s.Start.Inputs))}
}

func regions(t testing.TB, conditions ...string) *dynamics.Regions {
	scope := formula.NewScope()
	require.NoError(t, scope.Bind("phi", formula.AngleInput(0)))
	require.NoError(t, scope.Bind("psi", formula.AngleInput(1)))
	var formulas []*formula.Formula
	for _, condition := range conditions {
		f, err := scope.Condition(condition)
		require.NoError(t, err)
		formulas = append(formulas, f)
	}
	return dynamics.NewRegions(conditions, formulas)
}

// mixedSegments has requests of all kinds, some of which blow up.
func mixedSegments(t *testing.T, p *Program, r *reference) func() []*dynamics.Segment {
	stops := []*dynamics.Regions{nil, regions(t), regions(t, "sin(9*phi) > 0.9", "sin(9*phi) < -0.9"), regions(t, "cos(9*psi) > 0.8")}
	near := p.at(r.Frames[0]).Inputs
	biases := []*bias.Bias{nil, hills(t, near, 0, 1), nil, hills(t, near, 1), bias.Fixed(formula.Call("sqrt", formula.Input(0).Sub(formula.Constant(9))), roomKT)}
	return func() (segments []*dynamics.Segment) {
		random := rand.New(rand.NewPCG(1, 2))
		for i := range 40 {
			s := p.walk(dynamics.Key(i), random.IntN(45))
			s.Start = p.at(r.Frames[i%16])
			s.Bias = biases[i%5]
			s.Heat = []float64{0, 0, 1, 0, 0, 0, 1e9}[i%7]
			s.Reversed = random.IntN(2) == 0
			if stop := stops[i%4]; stop != nil {
				record(s, stop)
				s.KeepVelocities = i%3 == 0
			}
			segments = append(segments, s)
		}
		return segments
	}
}

func TestASegmentDependsOnItsRequestAlone(t *testing.T) {
	r := referenceOf(t, "alanine")
	p := compile(t, r.molecule())
	requests := mixedSegments(t, p, r)
	alone := requests()
	var failed, stopped int
	for _, s := range alone {
		runAll(t, p.NewEngine(false), s)
		if s.Result.Err != nil {
			require.ErrorContains(t, s.Result.Err, "blew up")
			failed++
		}
		if s.Result.Region != dynamics.Nowhere {
			stopped++
		}
		require.Equal(t, s.Steps > 0 && (s.Heat > 1 || s.Bias == alone[4].Bias), s.Result.Err != nil)
	}
	require.Greater(t, failed, 5)
	require.Greater(t, stopped, 3)
	for _, backend := range lanes.Backends() {
		together := requests()
		shuffled := slices.Clone(together)
		rand.New(rand.NewPCG(uint64(backend), 0)).Shuffle(len(shuffled), func(i, j int) { shuffled[i], shuffled[j] = shuffled[j], shuffled[i] })
		runAll(t, p.newEngine(backend), shuffled...)
		for i, s := range together {
			require.Equal(t, alone[i].Result, s.Result, "segment %d on %v", i, backend)
			require.Equal(t, alone[i].Frames, s.Frames, "segment %d on %v", i, backend)
		}
	}
}

func TestASegmentStopsAtItsFirstFrameInARegion(t *testing.T) {
	p := compile(t, referenceOf(t, "alanine").molecule())
	stop := regions(t, "sin(3*phi) > 0.99", "sin(3*phi) < -0.99")
	for key := range dynamics.Key(10) {
		watched, shot, unwatched := p.walk(key, 1000), p.walk(key, 1000), p.walk(key, 1000)
		record(watched, regions(t))
		record(shot, stop)
		runAll(t, p.NewEngine(false), watched, shot, unwatched)
		require.Equal(t, unwatched.Result, watched.Result)
		first := slices.IndexFunc(watched.Frames.Columns[0], func(phi float64) bool { return math.Abs(math.Sin(3*phi)) > 0.99 })
		require.Equal(t, 10*(first+1), shot.Result.Steps)
		require.Equal(t, watched.Frames.Atoms[:first+1], shot.Frames.Atoms)
		require.Equal(t, math.Sin(3*watched.Frames.Columns[0][first]) < 0, shot.Result.Region == 1)
	}
}

func TestABudgetEndsAShotSoonAfterItIsSpent(t *testing.T) {
	p := compile(t, referenceOf(t, "alanine").molecule())
	s := p.walk(1, 1000)
	record(s, regions(t, "phi > 9"))
	s.Budget = &dynamics.Budget{Bias: bias.Fixed(formula.Constant(0), roomKT), LogLimit: math.Log(18.5)}
	runAll(t, p.NewEngine(false), s)
	assert.Equal(t, 20, s.Frames.Len())
	assert.InDelta(t, math.Log(21), s.Budget.LogTotal, 1e-12)
}

func TestOnlyALongShotLosesItsAtoms(t *testing.T) {
	m := referenceOf(t, "alanine").molecule()
	m.Stride = 1
	p := compile(t, m)
	fits := maxShotBytes / (8 * len(m.Positions))
	short, long, again := p.walk(1, fits), p.walk(1, fits+9), p.walk(1, fits+9)
	for _, s := range []*dynamics.Segment{short, long, again} {
		record(s, regions(t, "phi > 9"))
		s.KeepVelocities = true
		s.Outline = s != again
	}
	runAll(t, p.NewEngine(false), short, long, again)
	assert.Len(t, short.Frames.AtomVelocities, fits)
	assert.Len(t, again.Frames.Atoms, fits+9)
	assert.Empty(t, long.Frames.Atoms)
	assert.Empty(t, long.Frames.AtomVelocities)
	assert.Equal(t, again.Frames.Columns, long.Frames.Columns)
}

func TestAStartFromAFileIsMended(t *testing.T) {
	p := compile(t, referenceOf(t, "alanine").molecule())
	s := p.walk(1, 1)
	s.Start.Atoms = nil
	for _, x := range p.molecule.Positions {
		s.Start.Atoms = append(s.Start.Atoms, 1.05*x+300)
	}
	runAll(t, p.NewEngine(false), s)
	require.NoError(t, s.Result.Err)
	assert.Less(t, p.worstConstraint(s.Result.End.Atoms), 2e-6)
	assert.Less(t, slices.Max(s.Result.End.Atoms), float32(1))
	assert.Less(t, p.kinetic(s.Result.Velocities), 100*roomKT)
}

func TestCloseInterrupts(t *testing.T) {
	p := compile(t, referenceOf(t, "alanine").molecule())
	e := p.NewEngine(false)
	e.Start(p.walk(1, 1e9))
	require.NoError(t, e.Close())
	_, err := e.Advance()
	assert.ErrorContains(t, err, "closed")
}
