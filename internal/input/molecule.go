package input

import (
	"errors"
	"fmt"
	"io/fs"
	"math"
	"slices"
	"strconv"

	"github.com/spex/spex/internal/formats/structure"
	"github.com/spex/spex/internal/formats/text"
	"github.com/spex/spex/physics/molecule"
	"github.com/spex/spex/physics/openmm"
)

const (
	defaultMoleculePathTime = 1000.0 // ps
	maxAtoms                = 5_000_000
)

var (
	solvationKeys  = []string{"box", "padding", "salt", "ions", "water"}
	forcefieldKeys = append([]string{"forcefield", "solvent", "constraints", "cutoff"}, solvationKeys...)
)

// Molecule is the [molecule] table. Its system has yet to be built; then Bind completes it.
type Molecule struct {
	Recipe                openmm.Recipe
	Temperature, Friction float64
	// Equilibration is in steps, and PathMemory in bytes.
	Equilibration int
	PathMemory    float64

	// atoms are the structure's if that is a PDB file. Only OpenMM reads the others, so they are
	// nil then. atomsOf has all atoms of any system, once it is built.
	atoms []structure.Atom
	// complete says that atoms is known, and that building adds none.
	complete bool
	moleculeVariables
	// trajectories has, for each table of samplers, the frames to seek a first path from.
	trajectories [][][]float32
}

// file reads a file that a key names, and keeps it for the run folder.
func (t table) file(key string) []byte {
	content, err := t.tryFile(t.text(key))
	if err != nil {
		t.failf(key, "cannot read %s: %v", t.text(key), err)
	}
	return content
}

func (r *reader) tryFile(name string) ([]byte, error) {
	content, err := r.sim.Source.Open(name)
	if err == nil {
		r.sim.Files[name] = content
	}
	return content, err
}

func (r *reader) readStructure(t table) {
	t.allow(append([]string{
		"structure", "system", "temperature", "platform", "properties", "devices", "minimize", "equilibration", "path_memory", "restraint",
	}, forcefieldKeys...)...)
	t.require("structure", "temperature")
	content := t.file("structure")
	if r.err != nil {
		return
	}
	pdb, err := structure.ReadPDB(content)
	if err == nil && len(pdb.Atoms) > maxAtoms {
		err = fmt.Errorf("it has more atoms than the limit of %d", maxAtoms)
	}
	if err != nil {
		t.failf("structure", "%s: %v", t.text("structure"), err)
		return
	}
	hasWater := slices.ContainsFunc(pdb.Atoms, func(a structure.Atom) bool {
		return slices.Contains([]string{"HOH", "WAT", "SOL", "TIP3"}, a.Residue)
	})
	recipe := openmm.Recipe{Structure: pdb.Text, Atoms: len(pdb.Atoms)}
	if !t.has("system") {
		recipe.Solvent = t.option("solvent", "vacuum", "obc", "explicit")
		recipe.Solvate = recipe.Solvent == "explicit" && (!hasWater || !pdb.HasBox || t.has("box") || t.has("padding"))
	}
	if hasWater && pdb.HasBox && !t.has("system") && !t.has("solvent") {
		t.failf("solvent", `the structure has water and a box: say solvent = "explicit", or "vacuum" if that is meant`)
	}
	r.sim.Molecular = true
	r.sim.Molecule = &Molecule{Recipe: recipe, atoms: pdb.Atoms, complete: !recipe.Solvate}
}

func (r *reader) readMolecule(top table) {
	t, d, m, p := top.table("molecule"), top.table("dynamics"), r.sim.Molecule, r.sim.Protocol
	if t.has("system") {
		t.forbid("beside system, whose XML settles it", forcefieldKeys...)
		if m.Recipe.System = text.Decode(t.file("system")); m.Recipe.System == "" {
			t.failf("system", "the file is empty")
		}
	} else {
		r.readForcefield(t, &m.Recipe)
	}
	m.Recipe.Platform, m.Recipe.Seed = readPlatform(t), r.sim.Seed
	m.Recipe.Minimize = t.count("minimize", 1000, 0, 1e6)
	m.Temperature, m.PathMemory = t.positive("temperature"), 1e6*t.within("path_memory", 1000, 0.01, 1e6)
	p.KT = molecule.Boltzmann * m.Temperature

	d.allow(dynamicsKeys...)
	d.option("integrator", "langevin", "vvvr")
	m.Friction = d.positive("friction")
	if d.positive("timestep") > 0.05 {
		d.failf("timestep", "times are in ps, so 2 fs is 0.002")
	}
	r.readTimes(d, func(frameTime float64) float64 { return defaultMoleculePathTime / frameTime })
	m.Equilibration = int(math.Round(min(t.within("equilibration", 10, 0, 1e6)/r.sim.Timestep, maxPathSteps)))
}

func (r *reader) readForcefield(t table, recipe *openmm.Recipe) {
	names := each(t, "forcefield", table.text)
	if len(names) == 0 {
		t.failf("forcefield", `give a force field, such as ["amber14-all.xml"], or the XML of a system`)
	}
	for _, name := range names {
		content, err := r.tryFile(name)
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			t.failf("forcefield", "cannot read %s: %v", name, err)
		}
		recipe.Forcefields = append(recipe.Forcefields, openmm.Forcefield{Name: name, Content: text.Decode(content)})
	}
	recipe.Constraints, recipe.Cutoff = t.option("constraints", "hbonds", "allbonds", "none"), t.within("cutoff", 1.2, 0.3, 10)
	switch {
	case recipe.Solvent != "explicit":
		t.forbid(`without solvent = "explicit"`, append([]string{"cutoff"}, solvationKeys...)...)
	case !recipe.Solvate:
		t.forbid("for a structure that has its water and box already", solvationKeys...)
	default:
		readSolvation(t, recipe)
	}
}

func readSolvation(t table, recipe *openmm.Recipe) {
	recipe.Water, recipe.Salt = t.option("water", "tip3p", "spce", "tip4pew"), t.within("salt", 0, 0, 6)
	recipe.Box, recipe.Padding = t.within("box", 0, 1, 35), t.within("padding", 2*recipe.Cutoff, 0.1, 20)
	if t.has("box") {
		t.forbid("beside box", "padding")
		if recipe.Box <= 2*recipe.Cutoff {
			t.failf("box", "must be over twice the cutoff of %g nm", recipe.Cutoff)
		}
	}
	recipe.Ions = [2]string{"Na+", "Cl-"}
	if ions, keys := t.list("ions"); len(keys) == 2 {
		recipe.Ions = [2]string{ions.option(keys[0], "Na+", "K+", "Li+", "Rb+", "Cs+"), ions.option(keys[1], "Cl-", "Br-", "F-", "I-")}
	} else if t.has("ions") {
		t.failf("ions", `must be a positive and a negative ion, as in ["K+", "Cl-"]`)
	}
}

func readPlatform(t table) openmm.Platform {
	p := openmm.Platform{Name: t.option("platform", "CPU", "Reference", "CUDA", "OpenCL", "HIP"), Properties: map[string]string{}}
	for name, value := range t.table("properties").values {
		p.Properties[name] = fmt.Sprint(value)
	}
	if p.Name == "CPU" || p.Name == "Reference" {
		t.forbid("on a platform without GPUs", "devices")
	}
	p.Devices = each(t, "devices", func(t table, key string) string { return strconv.Itoa(t.count(key, 0, 0, 1024)) })
	return p
}

func (r *reader) readTrajectory(t table, key string) {
	m, frames := r.sim.Molecule, [][]float32(nil)
	if t.has(key) {
		var err error
		if frames, err = structure.ReadFrames(t.file(key)); err != nil {
			t.failf(key, "%s: %v", t.text(key), err)
		}
	}
	m.trajectories = append(m.trajectories, frames)
}
