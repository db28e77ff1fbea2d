package step

import "github.com/spex/spex/physics/internal/lanes"

type vector [3]lanes.Single

func load(b *lanes.Builder, at lanes.Place, first int) (v vector) {
	for k := range v {
		v[k] = b.LoadSingle(at.Field(first + k*field))
	}
	return v
}

// between is the vector from one atom to another.
func between(b *lanes.Builder, from, to lanes.Place) vector {
	return load(b, to, Position).minus(load(b, from, Position))
}

func (v vector) store(at lanes.Place, first int) {
	for k, x := range v {
		x.Store(at.Field(first + k*field))
	}
}

func (v vector) addTo(at lanes.Place, first int) {
	for k, x := range v {
		x.AddTo(at.Field(first + k*field))
	}
}

func (v vector) takeFromForce(at lanes.Place) {
	for k, x := range v {
		x.TakeFrom(at.Field(Force + k*field))
	}
}

func (v vector) plus(w vector) vector { return vector{v[0].Add(w[0]), v[1].Add(w[1]), v[2].Add(w[2])} }

func (v vector) minus(w vector) vector { return vector{v[0].Sub(w[0]), v[1].Sub(w[1]), v[2].Sub(w[2])} }

func (v vector) times(s lanes.Single) vector { return vector{v[0].Mul(s), v[1].Mul(s), v[2].Mul(s)} }

func (v vector) dot(w vector) lanes.Single {
	return v[0].Mul(w[0]).Add(v[1].Mul(w[1])).Add(v[2].Mul(w[2]))
}

func (v vector) cross(w vector) vector {
	return vector{
		v[1].Mul(w[2]).Sub(v[2].Mul(w[1])),
		v[2].Mul(w[0]).Sub(v[0].Mul(w[2])),
		v[0].Mul(w[1]).Sub(v[1].Mul(w[0])),
	}
}
