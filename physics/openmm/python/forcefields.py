"""Makes a System from a structure and OpenMM's XML force fields."""

import io
import random
import re
from contextlib import suppress

import openmm
from openmm import app

from bonds import make_whole
from coordinates import topology_from_names
from modelling import Model, as_vectors
from options import GENERALISED_BORN, add_obc, adjust_forces, has_implicit_solvent, system_options
from reading import why_unreadable
from solvation import BOXES, solvate, wants_water
from vetting import refuse_force
from water import contents_of, is_water, standardise_water, water_model
from wire import Header, InputError, without_link


def from_forcefield(recipe: Header, model: Model) -> openmm.System:
    _find_topology(recipe, model)
    forcefield = _load(recipe)
    explicit = recipe["solvent"] == "explicit"
    adds_water = explicit and recipe["solvate"]
    if not recipe["legacy"]:
        standardise_water(model.topology, add_bonds=True)
        contents = contents_of(model)
        if not recipe["solvent"] and (contents.is_liquid() or (contents.molecules and contents.solvent == "water")):
            raise InputError("molecule.solvent", f'{contents}: say solvent = "explicit", or "vacuum" if that is meant')
        adds_water = explicit and wants_water(recipe, model, contents)
        make_whole(model)
        _add_missing(recipe, model, forcefield)
    if explicit and not adds_water and model.box is None:
        raise InputError("molecule.solvate", "the structure has no box, so it cannot be taken as it is")
    try:
        if adds_water:
            solvate(recipe, model, forcefield)
        model.topology.setPeriodicBoxVectors(as_vectors(model.box))
        system = forcefield.createSystem(model.topology, **system_options(recipe, explicit))
    except InputError:
        raise
    except Exception as error:
        cause = _mismatch(recipe, model, forcefield, str(error))
        raise InputError("molecule.forcefield", f"{cause}. OpenMM says: {without_link(error)}") from error
    if recipe["solvent"] == "obc":
        add_obc(system, model.topology)
    adjust_forces(recipe, system)
    if not recipe["legacy"]:
        _check_solvent(recipe, model, system)
    return system


def _find_topology(recipe: Header, model: Model) -> None:
    if not model.names:
        raise InputError("molecule.topology", "Amber's coordinates have no names, so they need their prmtop here")
    if model.topology is None and recipe["coordinates"]:
        model.topology = topology_from_names(model)
    if model.topology is None:
        raise InputError("molecule.structure", "two atoms of one residue have the same name")


def _load(recipe: Header) -> app.ForceField:
    files = [io.StringIO(f["content"]) if f["content"] else f["name"] for f in recipe["forcefields"]]
    if recipe["solvent"] in GENERALISED_BORN and recipe["solvent"] != "obc":
        own = f"implicit/{recipe['solvent']}.xml"
        files += [] if own in files else [own]
    try:
        forcefield = app.ForceField(*files)
    except Exception as error:
        raise InputError(
            "molecule.forcefield", f"neither beside the input nor in OpenMM, or not valid: {why_unreadable(error)}"
        ) from error
    if not recipe["legacy"] and any("Drude" in type(generator).__name__ for generator in forcefield.getGenerators()):
        refuse_force("molecule.forcefield", "DrudeForce")
    return forcefield


def _add_missing(recipe: Header, model: Model, forcefield: app.ForceField) -> None:
    """Adds hydrogens if they are asked for, and the virtual sites that the force field has."""
    if recipe["add_hydrogens"]:
        random.seed(recipe["seed"])  # they start from random places
        modeller = model.modeller()
        modeller.addHydrogens(pH=recipe["ph"], platform=openmm.Platform.getPlatformByName("Reference"))
        model.added["hydrogen"] = len(modeller.positions) - len(model.positions)
        model.take_over(modeller)
    # If this fails, so does createSystem, which says why.
    with suppress(Exception):
        if forcefield.getUnmatchedResidues(model.topology):
            modeller = model.modeller()
            modeller.addExtraParticles(forcefield)
            model.added["virtual site"] = len(modeller.positions) - len(model.positions)
            model.take_over(modeller)


def _mismatch(recipe: Header, model: Model, forcefield: app.ForceField, complaint: str) -> str:
    unmatched = []
    with suppress(Exception):
        unmatched = forcefield.getUnmatchedResidues(model.topology)
    if not unmatched:
        return f'it cannot make a system of this structure with solvent = "{recipe["solvent"] or "vacuum"}"'
    listed = ", ".join(model.describe_residue(next(residue.atoms()).index) for residue in unmatched[:5])
    if len(unmatched) > 5:
        listed += f" and {len(unmatched) - 5} more"
    has_hydrogens = [any(atom.element is app.element.hydrogen for atom in residue.atoms()) for residue in unmatched]
    if not recipe["add_hydrogens"] and not any(has_hydrogens) and any(len(r) > 1 or is_water(r) for r in unmatched):
        advice = "They have no hydrogens: say add_hydrogens = true"
    elif all(is_water(residue) or len(residue) == 1 for residue in unmatched):
        advice = 'The list needs a file for this water and these ions, such as "amber14/tip3p.xml"'
    else:
        advice = "Each residue needs just the atoms that the force field gives it, and each chain its ends"
        if not recipe["add_hydrogens"] and re.search(r"missing.* (H|hydrogen) ", complaint):
            advice += "; add_hydrogens = true adds missing hydrogens"
        advice += ". For a residue that the force field lacks, list an XML file that has it, or give a topology"
    return f"it does not match the structure at {listed}. {advice}"


def _check_solvent(recipe: Header, model: Model, system: openmm.System) -> None:
    if recipe["solvent"] == "implicit" and not has_implicit_solvent(system):
        way_out = f'list one, such as "implicit/gbn2.xml", or name a model here: {", ".join(GENERALISED_BORN)}'
        raise InputError("molecule.solvent", f"the force field has no implicit solvent; {way_out}")
    if recipe["solvent"] == "vacuum" and has_implicit_solvent(system):
        model.warnings.append('this is not a vacuum: the force field has an implicit solvent, so say solvent = "implicit"')
    found = water_model(model.topology, system)
    if not recipe["water"] or not found or found == recipe["water"]:
        return
    cause = f"the force field's water is {found}, and not {recipe['water']}"
    # These names may also stand for the box that a like model starts from.
    if recipe["water"] not in BOXES:
        raise InputError("molecule.water", f"{cause}; list the file of {recipe['water']} in forcefield")
    model.warnings.append(f"{cause}; molecule.water sets only where the added molecules start")
