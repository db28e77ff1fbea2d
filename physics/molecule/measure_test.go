package molecule

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/spatial/r3"
	"pgregory.net/rapid"

	"github.com/spex/spex/internal/testkit"
)

func drawVector(t *rapid.T, size float64) r3.Vec {
	coordinate := rapid.Map(rapid.IntRange(-1000, 1000), func(n int) float64 { return size * float64(n) / 1000 })
	return r3.Vec{X: coordinate.Draw(t, "x"), Y: coordinate.Draw(t, "y"), Z: coordinate.Draw(t, "z")}
}

func TestNearestImageInAnyBox(t *testing.T) {
	testkit.Property(t, func(t *rapid.T) {
		edge := rapid.Float64Range(1, 6)
		a, b, c := edge.Draw(t, "a"), edge.Draw(t, "b"), edge.Draw(t, "c")
		tilts := drawVector(t, 0.5)
		box := &Box{{a}, {a * tilts.X, b}, {a * tilts.Y, b * tilts.Z, c}}
		d := drawVector(t, 20)

		shortest := math.Inf(1)
		wrapped := box.wrap(d)
		for n := range 13 * 13 * 13 {
			image := wrapped
			for axis, turns := range []int{n % 13, n / 13 % 13, n / 169} {
				image = r3.Add(image, r3.Scale(float64(turns-6), vector(box[axis])))
			}
			shortest = min(shortest, r3.Norm(image))
		}
		images := Images{Box: box}
		require.InDelta(t, shortest, r3.Norm(images.Nearest(d)), 1e-9)
	})
}

func TestAPairInADodecahedron(t *testing.T) {
	box := &Box{{4}, {0, 4}, {2, 2, 2 * math.Sqrt2}}
	atoms := []float32{1, 1, 0.5, 1, 1, 2}
	m := Measure{Kind: Distance, Atoms: []int{0, 1}}
	assert.InDelta(t, 1.5, m.Of(atoms, box), 1e-12)
	m.Legacy = true
	assert.InDelta(t, 3.125, m.Of(atoms, box), 1e-3, "a run of format 1 keeps its images")
	assert.Empty(t, (&Box{{1}, {0, 5}, {0, 0, 9}}).Shortcuts())
}

func TestRMSDIgnoresRotationsButNotMirrors(t *testing.T) {
	testkit.Property(t, func(t *rapid.T) {
		rotation := r3.NewRotation(rapid.Float64Range(0, 6).Draw(t, "angle"), r3.Add(drawVector(t, 1), r3.Vec{X: 2}))
		shift := drawVector(t, 5)
		var points, swollen []r3.Vec
		var reference []float64
		for range rapid.IntRange(3, 12).Draw(t, "atoms") {
			p := drawVector(t, 1) // often in a line or a plane, where the largest root is a double one
			reference = append(reference, p.X, p.Y, p.Z)
			points = append(points, r3.Add(rotation.Rotate(p), shift))
			swollen = append(swollen, r3.Scale(1.5, points[len(points)-1]))
		}
		require.InDelta(t, 0, rmsd(points, reference), 3e-4)
		require.InDelta(t, gyration(points)/2, rmsd(swollen, reference), 1e-6)
	})
	// The best that a rotation can do with a mirror image is to leave it flipped along its thinnest axis.
	reference := []float64{3, 0, 0, -3, 0, 0, 0, 2, 0, 0, -2, 0, 0, 0, 1, 0, 0, -1}
	mirrored := []r3.Vec{{X: -3}, {X: 3}, {Y: 2}, {Y: -2}, {Z: 1}, {Z: -1}}
	assert.InDelta(t, math.Sqrt(8.0/6), rmsd(mirrored, reference), 1e-9)
}

func TestSwitchIsSmoothWhereItIsZeroOverZero(t *testing.T) {
	m := Measure{Radius: 0.25, Onset: 0.5, Power: 6, Denominator: 10}
	assert.Equal(t, 1.0, m.Switch(0.3))
	assert.InDelta(t, 63.0/1023, m.Switch(1), 1e-15)
	for _, off := range []float64{0, 1e-15, -1e-12, 1e-9} {
		assert.InDelta(t, 0.6, m.Switch(0.75+off), 1e-8)
	}
	m.Power, m.Denominator = 100, 150
	assert.InDelta(t, 0, m.Switch(1e4), 1e-100)
}
