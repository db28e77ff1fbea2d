package forcefield

import (
	"github.com/spex/spex/physics/dynamics"
	"github.com/spex/spex/physics/forcefield/internal/step"
	"github.com/spex/spex/physics/forcefield/internal/variables"
	"github.com/spex/spex/physics/internal/lanes"
)

// single is a lane's number in a field of package step.
func (e *engine) single(field, l int) *float32 { return &e.memory.Singles()[2*field+l] }

// double is a lane's number in a field of package variables.
func (e *engine) double(field, l int) *float64 { return &e.memory.Data[field+variables.Wide(l)] }

// readVectors returns x, y and z of a field for each of a lane's atoms.
func (e *engine) readVectors(field, l int) []float32 {
	out := make([]float32, 3*len(e.terms.Masses))
	singles := e.memory.Singles()[2*field+l:]
	for atom := range e.terms.Masses {
		from := singles[2*step.AtomStride*atom:][:2*width+1]
		to := out[3*atom:][:3]
		to[0], to[1], to[2] = from[0], from[width], from[2*width]
	}
	return out
}

func writeVectors[T float32 | float64](e *engine, field, l int, vectors []T) {
	singles := e.memory.Singles()[2*field+l:]
	for atom := range e.terms.Masses {
		from := vectors[3*atom:][:3]
		to := singles[2*step.AtomStride*atom:][:2*width+1]
		to[0], to[width], to[2*width] = float32(from[0]), float32(from[1]), float32(from[2])
	}
}

// seed fills a lane's generator from a key.
func (e *engine) seed(generator, l int, key dynamics.Key) {
	words := e.memory.Words()[2*generator+l:]
	for w := range lanes.GeneratorWords {
		words[w*width] = uint32(key.Child(w))
	}
}
