package molecule

import "gonum.org/v1/gonum/spatial/r3"

// Centre is the point Σ w·r over the atoms of all its pieces, whose weights w add up to 1.
//
// In a periodic box there is a piece for each molecule. The group is made whole by moving each
// piece, as one, to the image whose centre is nearest to that of the first. Without a box there is
// one piece.
type Centre []Piece

// Piece is the atoms that a Centre has in one molecule.
type Piece struct {
	Atoms  []int     `json:"atoms"`
	Shares []float64 `json:"shares"` // the weights: each atom's fraction of the whole centre's mass
}

// CentrePoint is the entry of a Measure's Atoms that stands for its k-th centre. It is its own inverse.
func CentrePoint(k int) int { return -1 - k }

func position(atoms []float32, atom int) r3.Vec {
	p := atoms[3*atom:]
	return r3.Vec{X: float64(p[0]), Y: float64(p[1]), Z: float64(p[2])}
}

// centreOfMass returns the piece's own centre, and its fraction of the total mass.
func (p Piece) centreOfMass(atoms []float32) (centre r3.Vec, fraction float64) {
	for i, atom := range p.Atoms {
		centre = r3.Add(centre, r3.Scale(p.Shares[i], position(atoms, atom)))
		fraction += p.Shares[i]
	}
	return r3.Scale(1/fraction, centre), fraction
}

func (c Centre) locate(atoms []float32, images *Images) r3.Vec {
	anchor, _ := c[0].centreOfMass(atoms)
	centre := anchor
	for _, piece := range c[1:] {
		own, fraction := piece.centreOfMass(atoms)
		centre = r3.Add(centre, r3.Scale(fraction, images.Nearest(r3.Sub(own, anchor))))
	}
	return centre
}

// points are those of a measure in one frame.
type points struct {
	measure *Measure
	atoms   []float32
	centres []r3.Vec
	images  Images
}

func (m *Measure) place(atoms []float32, box *Box) points {
	// With no shortcuts listed, images stay as wrapping leaves them.
	p := points{measure: m, atoms: atoms, images: Images{Box: box, listed: m.Legacy}}
	for _, centre := range m.Centres {
		p.centres = append(p.centres, centre.locate(atoms, &p.images))
	}
	return p
}

// at is the point of the i-th entry of the measure's Atoms.
func (p *points) at(i int) r3.Vec {
	point := p.measure.Atoms[i]
	if point < 0 {
		return p.centres[CentrePoint(point)]
	}
	return position(p.atoms, point)
}

func (p *points) bond(from, to int) r3.Vec { return p.images.Nearest(r3.Sub(p.at(to), p.at(from))) }

func (p *points) all() []r3.Vec {
	all := make([]r3.Vec, len(p.measure.Atoms))
	for i := range all {
		all[i] = p.at(i)
	}
	return all
}
