package input

import (
	"slices"
	"strings"

	"github.com/spex/spex/internal/formats/structure"
	"github.com/spex/spex/internal/formats/text"
	"github.com/spex/spex/physics/openmm"
)

var (
	// solvationKeys are for adding water, and periodicKeys for any periodic box.
	solvationKeys = []string{"box", "padding", "salt", "ions", "water"}
	periodicKeys  = []string{"cutoff", "switch_distance", "switch", "dispersion_correction"}
	// forceKeys are all that a System's XML takes the place of.
	forceKeys = append(append([]string{
		"forcefield", "topology", "solvent", "constraints", "hydrogen_mass", "add_hydrogens", "ph", "solvate", "surface_term",
	}, periodicKeys...), solvationKeys...)

	solvents = []string{"vacuum", "explicit", "implicit", "obc", "obc1", "hct", "gbn", "gbn2"}
	waters   = []string{"tip3p", "spce", "tip4pew", "tip5p", "opc", "opc3", "tip3pfb", "tip4pfb"}
)

// firstOf is the first of the keys that the table has, or empty.
func (t table) firstOf(keys ...string) string {
	if i := slices.IndexFunc(keys, t.has); i >= 0 {
		return keys[i]
	}
	return ""
}

// readSolvent leaves to OpenMM what only the atoms' elements and bonds can tell. pdb may be nil.
func (t table) readSolvent(recipe *openmm.Recipe, pdb *structure.PDB) {
	if t.has("solvent") || recipe.Legacy {
		recipe.Solvent = t.option("solvent", solvents...)
	}
	if t.has("topology") {
		return
	}
	hasWaterAndBox := pdb != nil && pdb.HasBox && slices.ContainsFunc(pdb.Atoms, func(a structure.Atom) bool {
		return slices.Contains([]string{"HOH", "WAT", "SOL", "TIP3"}, a.Residue)
	})
	asksForBox := t.has("box") || t.has("padding")
	switch {
	case hasWaterAndBox && !t.has("solvent"):
		t.failf("solvent", `the structure has water and a box: say solvent = "explicit", or "vacuum" if that is meant`)
	case recipe.Solvent != "explicit":
	case recipe.Legacy:
		recipe.Solvate = asksForBox || !hasWaterAndBox
	default:
		recipe.Solvate = t.flag("solvate", asksForBox)
		recipe.SolvateIfDry = !asksForBox && !t.has("solvate")
	}
}

// readForceOptions reads what force fields and topologies have in common.
func (t table) readForceOptions(recipe *openmm.Recipe) {
	recipe.Constraints = t.option("constraints", "hbonds", "allbonds", "none")
	recipe.HydrogenMass = t.within("hydrogen_mass", 0, 1, 4.1)
	recipe.Cutoff = t.within("cutoff", 1.2, 0.3, 10)
	recipe.SwitchDistance = t.within("switch_distance", 0, 0.1, 10)
	if recipe.SwitchDistance >= recipe.Cutoff {
		t.failf("switch_distance", "must be below the cutoff of %g nm", recipe.Cutoff)
	}
	recipe.ForceSwitch = t.option("switch", "potential", "force") == "force"
	if !t.has("switch_distance") {
		t.forbid("without switch_distance, at which the switch begins", "switch")
	}
	recipe.DispersionCorrection = t.optionalFlag("dispersion_correction")
	recipe.SurfaceTerm = t.optionalFlag("surface_term")
	if slices.Contains([]string{"", "vacuum", "explicit"}, recipe.Solvent) {
		t.forbid(`without an implicit solvent, such as solvent = "obc"`, "surface_term")
	}
}

// optionalFlag is nil if the key is absent.
func (t table) optionalFlag(key string) *bool {
	if !t.has(key) {
		return nil
	}
	value := t.flag(key, false)
	return &value
}

func (t table) readForcefield(recipe *openmm.Recipe) {
	names := each(t, "forcefield", table.text)
	if len(names) == 0 {
		t.failf("forcefield", `give a force field, such as ["amber14-all.xml"], a topology, the XML of a system, or a calculator`)
	}
	recipe.Forcefields = t.forcefields(names, !recipe.Legacy)
	t.readForceOptions(recipe)
	recipe.AddHydrogens = t.flag("add_hydrogens", false)
	recipe.PH = t.within("ph", 7, 0, 14)
	if !recipe.AddHydrogens {
		t.forbid("without add_hydrogens = true", "ph")
	}
	switch {
	case recipe.Solvent != "explicit":
		t.forbid(`without solvent = "explicit"`, slices.Concat(periodicKeys, solvationKeys, []string{"solvate"})...)
	case !recipe.Solvate && !recipe.SolvateIfDry:
		t.forbid("for a structure that is taken as it is, with its own water and box", solvationKeys...)
	default:
		t.readSolvation(recipe)
	}
}

func (t table) readSolvation(recipe *openmm.Recipe) {
	recipe.SolvationKey = t.firstOf(solvationKeys...)
	if t.has("water") || recipe.Legacy {
		recipe.Water = t.option("water", waters...)
	}
	recipe.Salt = t.within("salt", 0, 0, 6)
	recipe.Box = t.within("box", 0, 1, 35)
	recipe.Padding = t.within("padding", 2*recipe.Cutoff, 0.1, 20)
	if t.has("box") {
		t.forbid("beside box", "padding")
		if recipe.Box <= 2*recipe.Cutoff {
			t.failf("box", "must be over twice the cutoff of %g nm", recipe.Cutoff)
		}
	}
	recipe.Ions = [2]string{"Na+", "Cl-"}
	ions, keys := t.list("ions")
	if len(keys) == 2 {
		recipe.Ions[0] = ions.option(keys[0], "Na+", "K+", "Li+", "Rb+", "Cs+")
		recipe.Ions[1] = ions.option(keys[1], "Cl-", "Br-", "F-", "I-")
	} else if t.has("ions") {
		t.failf("ions", `must be a positive and a negative ion, as in ["K+", "Cl-"]`)
	}
}

func (t table) readTopology(recipe *openmm.Recipe) {
	name := t.text("topology")
	content := t.file("topology")
	if t.err != nil {
		return
	}
	format, err := structure.TopologyFormat(name, content)
	if err != nil {
		t.failf("topology", "%s: %v", name, err)
		return
	}
	recipe.Topology = &openmm.File{Name: name, Format: format, Content: structure.Plain(content), Legacy: !t.sim.Source.Rules().RevisedFileReaders}
	if format == structure.FormatTop {
		recipe.Topology.Content = t.withIncludes(name, content, !recipe.Topology.Legacy)
	}
	if format == structure.FormatPSF {
		recipe.Forcefields = t.withStreamedFiles(t.charmmParameters())
	} else {
		t.forbid("beside this topology, which has its own parameters", "forcefield")
	}
	t.forbid("beside a topology, to which spex adds no atoms", "add_hydrogens", "ph", "solvate", "padding", "salt", "ions", "water")
	t.readForceOptions(recipe)
	boxKeys := append([]string{"box"}, periodicKeys...)
	if recipe.Solvent == "" && t.firstOf(boxKeys...) != "" {
		recipe.Solvent = "explicit"
	}
	if recipe.Solvent != "explicit" {
		t.forbid(`without solvent = "explicit"`, boxKeys...)
	}
	if t.has("box") {
		recipe.Cell = t.cell("box")
	}
}

func (t table) charmmParameters() []openmm.Forcefield {
	if !t.has("forcefield") {
		t.failf("forcefield", `a psf needs CHARMM's parameter files here, as in ["top_all36_prot.rtf", "par_all36m_prot.prm"]`)
	}
	return each(t, "forcefield", func(t table, key string) openmm.Forcefield {
		name := t.text(key)
		if strings.HasSuffix(strings.ToLower(name), ".xml") {
			t.failf(key, "a psf needs CHARMM's own parameter files; for an XML force field leave topology out")
		}
		return openmm.Forcefield{Name: name, Content: text.Decode(t.file(key))}
	})
}

// cell reads the edge of a cube, or three edges, or those and three angles in degrees.
func (t table) cell(key string) *openmm.Box {
	numbers := each(t, key, table.positive)
	cell := structure.Cell{Angles: [3]float64{90, 90, 90}}
	switch len(numbers) {
	case 1:
		cell.Edges = [3]float64{numbers[0], numbers[0], numbers[0]}
	case 3, 6:
		copy(cell.Edges[:], numbers)
		copy(cell.Angles[:], numbers[3:])
	}
	box := cell.Box()
	if box == nil {
		t.failf(key, "must be the edge of a cube in nm, or three edges, or those and three angles in degrees that make a box")
	}
	return box
}
