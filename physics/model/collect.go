package model

import (
	"fmt"
	"math"
	"math/bits"

	"github.com/spex/spex/internal/memory"
	"github.com/spex/spex/physics/dynamics"
)

const (
	// budgetInterval is how many frames are weighed at once for the early stop.
	budgetInterval = 4 * blockSteps
	// largestPosition is where a trajectory counts as blown up.
	largestPosition = 1e30
)

// plan makes room for a lane's frames, and works out when it is next due.
func (g *laneGroup) plan(lane int) {
	s := g.segments[lane]
	g.due[lane] = g.began[lane] + s.Steps
	g.earliest = min(g.earliest, g.due[lane])
	if s.Frames == nil || g.stop == nil {
		return
	}
	g.recording |= 1 << lane
	filled := s.Frames.Len()
	quiet := math.MaxInt32
	if g.keepVelocities {
		s.Frames.KeepVelocities()
	}
	for i := range g.columns {
		column := g.column(s.Frames, i)
		if cap(*column)-filled < 2*blockSteps {
			g.grow(column, s)
		}
		g.columns[i][lane] = (*column)[:cap(*column)]
		quiet = min(quiet, cap(*column)-filled-blockSteps)
	}
	if g.model.Stride > 1 {
		quiet = 0 // each block has to be thinned
	} else if s.Budget != nil {
		quiet = min(quiet, s.Budget.Counted+budgetInterval-filled)
	}
	g.filled[lane] = filled
	g.due[lane] = min(g.due[lane], g.clock+quiet)
	g.earliest = min(g.earliest, g.due[lane])
}

// grow doubles the room of a segment's column. If the memory budget does not hold that, the engine fails.
func (g *laneGroup) grow(column *[]float64, s *dynamics.Segment) {
	if g.engine.failure != nil {
		return
	}
	filled := len(*column)
	room := filled + max(filled, 16*blockSteps)
	err := memory.Allocate(8*room, func() { *column = append(make([]float64, 0, room), *column...) })
	if err == nil {
		return
	}
	var last dynamics.Configuration
	s.Frames.Read(filled-1, &last)
	g.engine.failure = fmt.Errorf("%w. A trajectory has %d frames and has not ended; it is at %.3g. If that is a metastable "+
		"state outside all defined states, add it to [states]; otherwise raise dynamics.stride, or lower dynamics.max_path_time", err, filled, last.Inputs)
}

func (g *laneGroup) column(f *dynamics.Frames, i int) *[]float64 {
	if i < g.dimensions {
		return &f.Columns[i]
	}
	return &f.Velocities[i-g.dimensions]
}

// collect brings a lane's segment up to date with the block, and reports whether it has ended.
func (g *laneGroup) collect(lane, blockLength int) bool {
	s := g.segments[lane]
	data := g.memory.Data[lane:]
	taken := g.clock - blockLength - g.began[lane]
	steps := min(blockLength, s.Steps-taken)
	firstHit := blockLength + 1 - bits.Len64(math.Float64bits(data[inPlace(hitsField).Offset]))
	steps = min(steps, firstHit)
	if !g.readFrame(data, steps) || g.integrator.Metropolis && !g.canMove(data, taken+steps) {
		s.Result.Err = g.blowUp(lane, taken, steps)
		return true
	}
	if g.recording>>lane&1 != 0 {
		g.keepFrames(lane, taken, steps)
	}
	s.Result.Steps = taken + steps
	if g.integrator.Metropolis {
		s.Result.Rejected = int(data[g.scalar(rejectedField).Offset])
	}
	if g.measureWork {
		s.Result.Work = data[g.work(steps).Offset] / g.kT
	}
	switch {
	case steps == firstHit:
		s.Result.Region, s.Result.Err = s.Stop.Locate(&g.engine.weigher.Evaluator, g.frame)
		return true
	case s.Result.Steps == s.Steps:
		if !g.stops {
			g.readEnd(data, &s.Result, steps)
		}
		return true
	case s.Budget != nil && s.Frames.Len()-s.Budget.Counted >= budgetInterval:
		withinBudget := s.Budget.Spend(&g.engine.weigher, s.Frames, s.Frames.Len())
		if !withinBudget {
			return true
		}
	}
	g.plan(lane)
	return false
}

// readFrame fills g.frame from a row, and reports whether it is sound.
func (g *laneGroup) readFrame(data []float64, row int) bool {
	data = data[g.position(row, 0).Offset:]
	for i := range g.frame {
		g.frame[i] = data[i*width]
		if !(math.Abs(g.frame[i]) < largestPosition) {
			return false
		}
	}
	return true
}

func (g *laneGroup) readEnd(data []float64, r *dynamics.Result, row int) {
	r.End.Set(dynamics.Configuration{Inputs: g.frame})
	r.Velocities = r.Velocities[:0]
	if g.velocityInRows {
		for i := range g.dimensions {
			r.Velocities = append(r.Velocities, data[g.velocity(row, i).Offset])
		}
	}
}

// keepFrames extends the segment's frames over those of the block's first steps.
func (g *laneGroup) keepFrames(lane, taken, steps int) {
	stride := g.model.Stride
	for i := range g.columns {
		ahead := g.columns[i][lane][g.filled[lane]:]
		count := steps
		if stride > 1 {
			count = 0
			for step := stride - 1 - taken%stride; step < steps; step += stride {
				ahead[count] = ahead[step]
				count++
			}
		}
		*g.column(g.segments[lane].Frames, i) = g.columns[i][lane][:g.filled[lane]+count]
	}
}
