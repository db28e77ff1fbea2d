package input

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/spex/spex/physics/openmm"
)

// The platforms that are not OpenMM's.
const (
	// AutoPlatform has yet to be chosen, which takes the built system.
	AutoPlatform = "auto"
	// LanesPlatform is spex's own engine.
	LanesPlatform = "lanes"
)

// UsualPlatform is OpenMM's for all that the lanes do not take. It also builds their systems.
const UsualPlatform = "CPU"

// TinyPlatform is OpenMM's for a system so small that the threads of UsualPlatform cost more than its forces.
const TinyPlatform = "Reference"

// calculatorPlatform has the least cost for a call of Python.
const calculatorPlatform = "Reference"

func (t table) readPlatform(m *Molecule) {
	openMMs := []string{UsualPlatform, "Reference", "CUDA", "OpenCL", "HIP"}
	if m.Recipe.Legacy {
		m.Platform = t.option("platform", openMMs...)
	} else {
		m.Platform = t.option("platform", slices.Concat([]string{AutoPlatform, LanesPlatform}, openMMs)...)
	}
	if m.Recipe.Calculator != nil {
		if m.Platform != AutoPlatform && m.Platform != calculatorPlatform {
			t.failf("platform", "a calculator runs on %q; name its own device in molecule.arguments", calculatorPlatform)
		}
		m.Platform = calculatorPlatform
	}
	p := openmm.Platform{Name: m.Platform, Properties: map[string]string{}}
	if !slices.Contains(openMMs, m.Platform) {
		p.Name = UsualPlatform
	}
	for name, value := range t.table("properties").values {
		p.Properties[name] = fmt.Sprint(value)
	}
	if m.Platform == LanesPlatform && len(p.Properties) > 0 {
		t.failf("properties", `they are OpenMM's, and have no meaning with platform = "lanes"`)
	}
	if p.Name == UsualPlatform || p.Name == "Reference" {
		t.forbid("on a platform without GPUs", "devices")
	}
	p.Devices = each(t, "devices", func(t table, key string) string { return strconv.Itoa(t.count(key, 0, 0, 1024)) })
	m.Recipe.Platform = p
}

// InLanes says whether the simulation is of a molecule that spex's own engine runs.
func (s *Simulation) InLanes() bool { return s.Molecule != nil && s.Molecule.Platform == LanesPlatform }

// OnPlatform resolves platform = "auto" as LanesPlatform, UsualPlatform or TinyPlatform. The choice becomes an
// override, so a run folder and remote workers have it. Unlike With, it keeps what Go code has changed.
func (s *Simulation) OnPlatform(name string) *Simulation {
	settled := *s
	molecule := *s.Molecule
	molecule.Platform = name
	if name == TinyPlatform {
		molecule.Recipe.Platform.Name = name
	}
	settled.Molecule = &molecule
	settled.Source.Overrides = slices.Concat(s.Source.Overrides, []string{"molecule.platform=" + strconv.Quote(name)})
	if molecule.defaultPaths {
		settled.Output.PathsEvery = settled.defaultPathsEvery()
	}
	return &settled
}

// defaultPathsEvery keeps paths the less often, the quicker a cycle is.
func (s *Simulation) defaultPathsEvery() int {
	const forModels, forOpenMM, stepsInLanes = 1000, 20, 100_000
	switch {
	case s.Molecule == nil:
		return forModels
	case s.InLanes():
		return min(max(stepsInLanes/s.Protocol.Steps, forOpenMM), forModels)
	}
	return forOpenMM
}
