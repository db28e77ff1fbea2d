package analysis

import "github.com/spex/spex/internal/record"

// shotSample is an even sample of the shooting points of reactive exchange shots, with their weights in the rates.
// It keeps one in every Stride of the Seen shots, and a frame's Source is its number among those.
type shotSample struct {
	Frames *frameSample
	Seen   int
}

func (s *shotSample) take(r *record.Record, walker int, weight float64) {
	f := s.Frames
	s.Seen++
	if s.Seen%f.Stride != 0 {
		return
	}
	for i := range f.Columns {
		f.Columns[i] = append(f.Columns[i], r.Frames[i][walker])
	}
	f.Cycles = append(f.Cycles, int(*r.Cycle))
	f.Sources = append(f.Sources, s.Seen)
	f.Weights = append(f.Weights, weight)
	if len(f.Cycles) > f.most {
		f.Stride *= 2
		*f = *f.where(func(n int) bool { return f.Sources[n]%f.Stride == 0 })
	}
}
