package input

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/spex/spex/internal/formats/structure"
	"github.com/spex/spex/physics/formula"
	"github.com/spex/spex/physics/molecule"
)

const (
	puckering = "puckering"
	maxPairs  = 2_000_000
)

var (
	measureKinds = []string{molecule.Torsion, molecule.Distance, molecule.Angle, molecule.Gyration, puckering, molecule.Coordination}
	measureUnits = map[string]string{molecule.Distance: "nm", molecule.Gyration: "nm", molecule.Angle: "rad", puckering: "rad"}
	atomCounts   = map[string]int{molecule.Distance: 2, molecule.Angle: 3, molecule.Torsion: 4, puckering: 5}
)

// measure is a geometric variable. Groups may take in atoms that only building adds.
type measure struct {
	molecule.Measure
	key    string
	groups [][]structure.Selector
}

// readMeasure reads a table such as { torsion = […] }.
func (r *reader) readMeasure(t table, name string) *formula.Formula {
	t.allow(append([]string{"component", "radius", "power"}, measureKinds...)...)
	kinds := slices.DeleteFunc(slices.Clone(measureKinds), func(kind string) bool { return !t.has(kind) })
	if len(kinds) != 1 {
		t.failf("", `give one kind of variable, as in { torsion = ["1:C", "2:N", "2:CA", "2:C"] }`)
		return formula.Constant(1)
	}
	m := measure{Measure: molecule.Measure{Kind: kinds[0]}, key: t.path}
	if m.Kind != puckering {
		t.forbid("but for puckering", "component")
	}
	if m.Kind != molecule.Coordination {
		t.forbid("but for coordination", "radius", "power")
	}
	switch m.Kind {
	case molecule.Gyration:
		m.groups = append(m.groups, t.group(m.Kind))
	case molecule.Coordination:
		m.Radius, m.Power = t.positive("radius"), t.count("power", 6, 1, 100)
		if m.groups = each(t, m.Kind, table.group); len(m.groups) != 2 {
			t.failf(m.Kind, `needs two groups of atoms, as in ["2:O", "HOH:H*"]`)
		}
	default:
		m.Atoms = r.readAtoms(t, m.Kind)
	}
	if r.err != nil {
		return formula.Constant(1)
	}
	if m.Kind == puckering {
		return r.readPuckering(t, name, m)
	}
	if !r.sim.Molecule.Recipe.Solvate {
		if _, err := m.resolve(r.sim.Molecule.atoms); err != nil {
			t.failf("", "%v", err)
		}
	}
	return r.addMeasure(name, m)
}

func (r *reader) addMeasure(name string, m measure) *formula.Formula {
	r.sim.Inputs, r.sim.Molecule.measures = append(r.sim.Inputs, name), append(r.sim.Molecule.measures, m)
	if m.Kind == molecule.Torsion {
		return formula.AngleInput(len(r.sim.Inputs) - 1)
	}
	return formula.Input(len(r.sim.Inputs) - 1)
}

func (t table) group(key string) []structure.Selector {
	selectors := each(t, key, func(t table, key string) structure.Selector {
		if _, isText := t.values[key].(string); !isText {
			t.failf(key, `name an atom by residue and name, in quotes, as in "2:CA"`)
		}
		selector, err := structure.ParseSelector(t.text(key))
		if err != nil {
			t.failf(key, "%v", err)
		}
		return selector
	})
	if len(selectors) == 0 {
		t.failf(key, "names no atoms")
	}
	return selectors
}

func (r *reader) readAtoms(t table, kind string) (atoms []int) {
	selectors := t.group(kind)
	if len(selectors) != atomCounts[kind] {
		t.failf(kind, "needs %d atoms, not %d", atomCounts[kind], len(selectors))
	}
	for i := 0; i < len(selectors) && r.err == nil; i++ {
		atom, err := selectors[i].One(r.sim.Molecule.atoms)
		if err != nil {
			t.failf(kind, "%v", err)
		} else if slices.Contains(atoms, atom) {
			t.failf(kind, "names an atom twice")
		}
		atoms = append(atoms, atom)
	}
	return atoms
}

// readPuckering describes a ring of five by two of its torsions (Huang, Giese, Lee and York, 2014).
func (r *reader) readPuckering(t table, name string, ring measure) *formula.Formula {
	torsion := func(first int) *formula.Formula {
		m := measure{Measure: molecule.Measure{Kind: molecule.Torsion}, key: ring.key}
		for i := range 4 {
			m.Atoms = append(m.Atoms, ring.Atoms[(first+i)%5])
		}
		return r.addMeasure(fmt.Sprintf("%s.nu%d", name, first), m)
	}
	nu1, nu3 := torsion(1), torsion(3)
	zx, zy := nu1.Add(nu3).Scale(0.5/math.Cos(4*math.Pi/5)), nu1.Sub(nu3).Scale(0.5/math.Sin(4*math.Pi/5))
	return map[string]*formula.Formula{
		"phase": formula.Call("atan2", zy, zx), "amplitude": formula.Call("hypot", zx, zy), "zx": zx, "zy": zy,
	}[t.option("component", "phase", "amplitude", "zx", "zy")]
}

// resolve turns groups into atoms.
func (m measure) resolve(atoms []structure.Atom) (molecule.Measure, error) {
	groups := make([][]int, len(m.groups))
	for g, selectors := range m.groups {
		for _, selector := range selectors {
			selected, err := selector.Select(atoms)
			if err != nil {
				return m.Measure, err
			}
			groups[g] = append(groups[g], selected...)
		}
		slices.Sort(groups[g])
		groups[g] = slices.Compact(groups[g])
	}
	switch m.Kind {
	case molecule.Gyration:
		m.Atoms = groups[0]
	case molecule.Coordination:
		if len(groups[0])*len(groups[1]) > maxPairs {
			return m.Measure, fmt.Errorf("its groups make more pairs than the limit of %d", maxPairs)
		}
		m.Atoms = pairs(groups[0], groups[1])
	}
	if len(m.Atoms) < 2 {
		return m.Measure, errors.New("it needs two different atoms or more")
	}
	return m.Measure, nil
}

// pairs lists each pair of different atoms once. The groups are sorted.
func pairs(first, second []int) (atoms []int) {
	for _, a := range first {
		_, aInSecond := slices.BinarySearch(second, a)
		for _, b := range second {
			if _, bInFirst := slices.BinarySearch(first, b); a < b || !aInSecond || !bInFirst {
				atoms = append(atoms, a, b)
			}
		}
	}
	return atoms
}
