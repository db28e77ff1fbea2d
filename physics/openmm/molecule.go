// Package openmm is the engine for molecules. Each engine is a Python process that integrates
// with OpenMM; variables, states and all decisions are worked out here, from the positions.
package openmm

import (
	"context"
	"maps"
	"strconv"
	"strings"

	"github.com/spex/spex/physics/dynamics"
	"github.com/spex/spex/physics/formula"
)

// Platform is where OpenMM computes.
type Platform struct {
	Name       string            `json:"platform"`
	Properties map[string]string `json:"properties"`
	// Devices are GPUs, which engines take in turn.
	Devices []string `json:"-"`
}

// threads is 1 unless the user says otherwise: there is an engine for each core, and more
// threads would not give the same bits twice.
func (p Platform) threads() string {
	for name, value := range p.Properties {
		if strings.EqualFold(name, "Threads") {
			return value
		}
	}
	return "1"
}

// Engines is how many to run on so many cores: one for each GPU, or as many as fill the cores.
func (p Platform) Engines(cores int) int {
	if p.Name != "CPU" && p.Name != "Reference" {
		return max(len(p.Devices), 1)
	}
	threads, _ := strconv.Atoi(p.threads()) // OpenMM has checked it
	return max(cores/max(threads, 1), 1)
}

func (p Platform) forEngine(index int) Platform {
	properties := map[string]string{}
	maps.Copy(properties, p.Properties)
	if len(p.Devices) > 0 {
		properties["DeviceIndex"] = p.Devices[index%len(p.Devices)]
	}
	return Platform{Name: p.Name, Properties: properties}
}

// Forcefield is one XML file. Without content it is one that comes with OpenMM.
type Forcefield struct {
	Name    string `json:"name"`
	Content string `json:"content"`
}

// File is one that OpenMM's readers are to read.
type File struct {
	Name string `json:"name"`
	// Format is "pdb", "mmcif", "gro", "inpcrd", "crd" or "xyz"; or of a topology "prmtop", "top" or "psf".
	Format  string `json:"format"`
	Content []byte `json:"content"`
}

// Recipe is how to make a system. Lengths are in nm.
type Recipe struct {
	Structure string `json:"structure"` // PDB
	Atoms     int    `json:"atoms"`
	// System is the XML of a whole system. If it is set, only Minimize and Platform matter besides.
	System      string       `json:"system"`
	Forcefields []Forcefield `json:"forcefields"`
	Solvent     string       `json:"solvent"`
	Constraints string       `json:"constraints"`
	Cutoff      float64      `json:"cutoff"`

	// Solvate adds water and ions, in a cube with the edge Box, or else with Padding.
	Solvate bool      `json:"solvate"`
	Water   string    `json:"water"`
	Box     float64   `json:"box"`
	Padding float64   `json:"padding"`
	Salt    float64   `json:"salt"` // mol/l
	Ions    [2]string `json:"ions"`
	Seed    int64     `json:"seed"`

	// References are read into those of the System.
	References []File `json:"references"`

	Minimize int      `json:"minimize"` // iterations
	Platform Platform `json:"platform"`
}

// Build makes the system, with the given Python. A mistake in the recipe is an *InputError.
func (r Recipe) Build(ctx context.Context, python string) (*System, error) {
	r.Platform = r.Platform.forEngine(0)
	p, err := startProcess(python, r.Platform)
	if err != nil {
		return nil, err
	}
	defer func() { _ = p.end() }()
	defer context.AfterFunc(ctx, func() { _ = p.end() })()
	system := &System{}
	body, err := p.call("build", r, nil, system)
	if ctx.Err() != nil {
		return nil, context.Cause(ctx)
	}
	if err != nil {
		return nil, err
	}
	system.Positions, _ = numbers[float32](body, 3*len(system.Masses))
	return system, nil
}

// Molecule is a system with its dynamics, in OpenMM's units.
type Molecule struct {
	*System
	// Measures give the inputs of a frame.
	Measures []Measure
	// Restraint, unless nil, is an energy of those inputs that belongs to the system: every segment feels it.
	Restraint *formula.Formula

	KT, Timestep, Friction float64
	Stride                 int
	Platform               Platform
}

// Configuration works out the inputs of a frame.
func (m *Molecule) Configuration(atoms []float32) dynamics.Configuration {
	c := dynamics.Configuration{Atoms: atoms, Inputs: make([]float64, len(m.Measures))}
	for i := range m.Measures {
		c.Inputs[i] = m.Measures[i].Of(atoms, m.Box)
	}
	return c
}
