"""Adds water and ions."""

import random

import openmm
from openmm import app, unit

from modelling import Model, box_of
from water import FEWEST_OF_A_SOLVENT, Contents
from wire import Header, InputError

# OpenMM has a box of water for these, and for each number of virtual sites. Minimising mends the rest.
BOXES = {"tip3p": 0, "spce": 0, "tip4pew": 1, "tip5p": 2}


def wants_water(recipe: Header, model: Model, contents: Contents) -> bool:
    """A structure is dry if it has no solvent, or only the few waters of a crystal."""
    if recipe["solvate"] or not recipe["solvate_if_dry"]:
        return bool(recipe["solvate"])
    was_simulated = model.box is not None and recipe["trajectory_atoms"] == len(model.positions)
    if contents.is_liquid() or was_simulated:
        if recipe["solvation_key"]:
            cause = "this key has no meaning for a structure that has its solvent and box already"
            raise InputError("molecule." + recipe["solvation_key"], cause)
        return False
    is_cluster = model.box is None and contents.molecules < FEWEST_OF_A_SOLVENT
    if contents.share > 0.5 and not contents.bare and not is_cluster:
        way_out = "add water around it, or false to take it as it is"
        if model.box is None:
            way_out = "add water around it; or save it with the box that it had"
        raise InputError("molecule.structure", f"{contents}, so it is not a liquid. Say solvate = true to {way_out}")
    return True


def solvate(recipe: Header, model: Model, forcefield: app.ForceField) -> None:
    water = recipe["water"] if recipe["legacy"] else _box_for(recipe["water"], forcefield)
    random.seed(recipe["seed"])  # decides which waters become ions
    edge = recipe["box"]
    modeller = model.modeller()
    modeller.addSolvent(
        forcefield,
        model=water,
        boxSize=openmm.Vec3(edge, edge, edge) * unit.nanometer if edge else None,
        padding=None if edge else recipe["padding"] * unit.nanometer,
        positiveIon=recipe["ions"][0],
        negativeIon=recipe["ions"][1],
        ionicStrength=recipe["salt"] * unit.molar,
    )
    kinds = {ion[:-1]: ion for ion in recipe["ions"]}
    for residue in list(modeller.topology.residues())[model.topology.getNumResidues() :]:
        model.added["water" if len(residue) > 1 else kinds[next(residue.atoms()).element.symbol]] += 1
    model.take_over(modeller)
    model.box = box_of(modeller.topology.getPeriodicBoxVectors())


def _box_for(asked: str, forcefield: app.ForceField) -> str:
    fitting = [name for name, sites in BOXES.items() if not forcefield.getUnmatchedResidues(_one_water(sites))]
    if not fitting:
        raise InputError("molecule.forcefield", 'it has no water: add a file for water and ions, such as "amber14/tip3p.xml"')
    if asked in BOXES and asked not in fitting:
        cause = f"{asked} has {3 + BOXES[asked]} sites, and the force field's water has {3 + BOXES[fitting[0]]}"
        raise InputError("molecule.water", f"{cause}. Leave this key out, or list another file in forcefield")
    return asked if asked in BOXES else fitting[0]


def _one_water(sites: int) -> app.Topology:
    topology = app.Topology()
    residue = topology.addResidue("HOH", topology.addChain())
    oxygen = topology.addAtom("O", app.element.oxygen, residue)
    for name in ("H1", "H2"):
        topology.addBond(oxygen, topology.addAtom(name, app.element.hydrogen, residue))
    for site in range(sites):
        topology.addAtom(f"M{site + 1}", None, residue)
    return topology
