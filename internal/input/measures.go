package input

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/spex/spex/physics/formula"
	"github.com/spex/spex/physics/molecule"
)

const (
	puckering = "puckering"
	maxPower  = 100
)

var (
	measureKinds = []string{
		molecule.Torsion, molecule.Distance, molecule.Angle, molecule.Gyration, puckering,
		molecule.Coordination, molecule.RMSD, molecule.Contacts,
	}
	switchKeys   = []string{"radius", "power", "n", "m", "d0", "cutoff"}
	measureUnits = map[string]string{
		molecule.Distance: "nm", molecule.Gyration: "nm", molecule.RMSD: "nm", molecule.Angle: "rad", puckering: "rad",
	}
	pointCounts = map[string]int{molecule.Distance: 2, molecule.Angle: 3, molecule.Torsion: 4, puckering: 5}
)

// measure is a geometric variable as the input gives it. Its atoms are found once the system is built.
type measure struct {
	molecule.Measure
	name, key string
	// It has either points, in order, or one or two groups.
	points    []member
	groups    []group
	reference otherStructure
}

// readMeasure reads a table such as { torsion = […] }.
func (r *reader) readMeasure(t table, name string) *formula.Formula {
	t.allow(slices.Concat([]string{"component", "reference"}, switchKeys, measureKinds)...)
	kinds := slices.DeleteFunc(slices.Clone(measureKinds), func(kind string) bool { return !t.has(kind) })
	if len(kinds) != 1 {
		t.failf("", `give one kind of variable, as in { torsion = ["1:C", "2:N", "2:CA", "2:C"] }`)
		return formula.Constant(1)
	}
	kind := kinds[0]
	m := measure{name: name, key: join(t.path, kind)}
	m.Kind = kind
	m.Legacy = r.sim.Source.Predates(2)
	forbidOthersKeys(t, kind)
	switch kind {
	case molecule.Gyration, molecule.RMSD:
		m.groups = []group{t.group(kind)}
	case molecule.Coordination, molecule.Contacts:
		m.groups = t.pairedGroups(kind)
	default:
		m.points = t.points(kind)
	}
	switch {
	case kind == molecule.Coordination:
		readSwitch(t, &m.Measure)
	case kind == molecule.RMSD || kind == molecule.Contacts:
		t.require("reference")
		m.reference = t.otherStructure("reference")
	case kind == molecule.Distance && t.has("component"):
		m.Kind = molecule.Component
		m.Axis = strings.Index("xyz", t.option("component", "x", "y", "z"))
	}
	if r.err != nil {
		return formula.Constant(1)
	}
	if err := m.checkNames(r.sim.Molecule); err != nil {
		t.failf(kind, "%v", err)
	}
	if kind == puckering {
		return r.readPuckering(t, m)
	}
	return r.addMeasure(m)
}

func forbidOthersKeys(t table, kind string) {
	if kind != puckering && kind != molecule.Distance {
		t.forbid("but for a distance or for puckering", "component")
	}
	if kind != molecule.Coordination {
		t.forbid("but for coordination", switchKeys...)
	}
	if kind != molecule.RMSD && kind != molecule.Contacts {
		t.forbid("but for rmsd and contacts", "reference")
	}
}

// readSwitch reads the options of PLUMED's rational function.
func readSwitch(t table, m *molecule.Measure) {
	if t.has("n") {
		t.forbid("beside n, which is another name for it", "power")
	}
	m.Radius = t.positive("radius")
	m.Power = t.count("n", t.count("power", 6, 1, maxPower), 1, maxPower)
	m.Denominator = t.count("m", 0, 0, 2*maxPower)
	if m.Denominator != 0 && m.Denominator <= m.Power {
		t.failf("m", "must be above n, which is %d, or far pairs would count as much as near ones", m.Power)
	}
	m.Onset = t.within("d0", 0, 0, math.MaxFloat32)
	m.Cutoff = t.positiveOr("cutoff", 0)
	if m.SwitchAtCutoff() > 0.99 {
		t.failf("cutoff", "at %g nm the switch has yet to fall; a cut-off lies beyond d0 + radius, %g nm", m.Cutoff, m.Onset+m.Radius)
	}
}

func (r *reader) addMeasure(m measure) *formula.Formula {
	index := len(r.sim.Inputs)
	r.sim.Inputs = append(r.sim.Inputs, m.name)
	r.sim.Molecule.measures = append(r.sim.Molecule.measures, m)
	if m.Kind == molecule.Torsion {
		return formula.AngleInput(index)
	}
	return formula.Input(index)
}

// readPuckering describes a ring of five by two of its torsions (Huang, Giese, Lee and York, 2014):
//
//	Zx = (ν₁ + ν₃)/(2·cos(4π/5)),  Zy = (ν₁ − ν₃)/(2·sin(4π/5))
func (r *reader) readPuckering(t table, ring measure) *formula.Formula {
	torsion := func(first int) *formula.Formula {
		m := ring
		m.Kind = molecule.Torsion
		m.name = fmt.Sprintf("%s.nu%d", ring.name, first)
		m.points = slices.Concat(ring.points, ring.points)[first:][:4]
		return r.addMeasure(m)
	}
	nu1 := torsion(1)
	nu3 := torsion(3)
	zx := nu1.Add(nu3).Scale(0.5 / math.Cos(4*math.Pi/5))
	zy := nu1.Sub(nu3).Scale(0.5 / math.Sin(4*math.Pi/5))
	return map[string]*formula.Formula{
		"phase": formula.Call("atan2", zy, zx), "amplitude": formula.Call("hypot", zx, zy), "zx": zx, "zy": zy,
	}[t.option("component", "phase", "amplitude", "zx", "zy")]
}
