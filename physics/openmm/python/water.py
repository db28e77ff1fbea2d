"""Tells water by what it is made of, and a box of liquid from a crystal's cell."""

from collections import Counter
from dataclasses import dataclass
from math import cos, sqrt

import openmm
from openmm import app, unit

from modelling import Model, forces_of

# The charge of a hydrogen in each well-known model.
MODELS = {"tip3p": 0.417, "spce": 0.4238, "tip4pew": 0.52422, "tip5p": 0.241, "opc": 0.679142, "opc3": 0.447585}
MODELS |= {"tip3pfb": 0.424224, "tip4pfb": 0.52587, "spc": 0.41, "tip4p": 0.52, "tip4p2005": 0.5564}

# No liquid is thinner than this, even as a builder leaves it before any dynamics.
THINNEST_LIQUID = 0.45  # g/ml
FEWEST_OF_A_SOLVENT = 20


def is_water(residue: app.Residue) -> bool:
    symbols = sorted(atom.element.symbol for atom in residue.atoms() if atom.element is not None)
    return symbols == ["H", "H", "O"] or (residue.name == "HOH" and "O" in symbols)


def waters_of(topology: app.Topology) -> list[app.Residue]:
    return [residue for residue in topology.residues() if is_water(residue)]


def standardise_water(topology: app.Topology, add_bonds: bool) -> None:
    """OpenMM gives water its bonds, and makes it rigid, only under the name HOH."""
    bonded = {atom for bond in topology.bonds() for atom in bond}
    for water in waters_of(topology):
        water.name = "HOH"
        oxygen = next(atom for atom in water.atoms() if atom.element is app.element.oxygen)
        for atom in water.atoms():
            if add_bonds and atom.element is app.element.hydrogen and atom not in bonded:
                topology.addBond(oxygen, atom)


def make_water_rigid(topology: app.Topology, system: openmm.System) -> None:
    """Constrains the sides of each water that OpenMM's readers have left flexible, since they know water by some names only."""
    water_of = {a.index: water for water in waters_of(topology) for a in water.atoms() if a.element is not None}
    constraints = map(system.getConstraintParameters, range(system.getNumConstraints()))
    sides = {frozenset((a, b)): length._value for a, b, length in constraints if a in water_of}

    def in_one_water(*atoms: int) -> bool:
        return atoms[0] in water_of and all(water_of.get(atom) is water_of[atoms[0]] for atom in atoms)

    def constrain(a: int, b: int, length: float) -> None:
        if frozenset((a, b)) not in sides:
            sides[frozenset((a, b))] = length
            system.addConstraint(a, b, length)

    for force in forces_of(system, openmm.HarmonicBondForce):
        for index in range(force.getNumBonds()):
            a, b, length, stiffness = force.getBondParameters(index)
            if in_one_water(a, b) and stiffness._value:
                constrain(a, b, length._value)
                force.setBondParameters(index, a, b, length, 0)
    for force in forces_of(system, openmm.HarmonicAngleForce):
        for index in range(force.getNumAngles()):
            a, b, c, angle, _ = force.getAngleParameters(index)
            first, second = sides.get(frozenset((a, b))), sides.get(frozenset((c, b)))
            if in_one_water(a, b, c) and first and second:
                constrain(a, c, sqrt(first**2 + second**2 - 2 * first * second * cos(angle._value)))
                force.setAngleParameters(index, a, b, c, angle, 0)


def water_model(topology: app.Topology, system: openmm.System) -> str:
    """Empty if there is no water, or its model is not known."""
    hydrogens = (a for residue in waters_of(topology) for a in residue.atoms() if a.element is app.element.hydrogen)
    hydrogen = next(hydrogens, None)
    forces = forces_of(system, openmm.NonbondedForce)
    if hydrogen is None or not forces:
        return ""
    charge = forces[0].getParticleParameters(hydrogen.index)[0].value_in_unit(unit.elementary_charge)
    return next((name for name, known in MODELS.items() if abs(charge - known) < 1e-4), "")


@dataclass
class Contents:
    """What a structure holds. Its solvent is water, or failing that the commonest small molecule."""

    solvent: str
    molecules: int
    # The solvent's part of the mass.
    share: float
    # In g/ml; 0 without a box.
    density: float
    # Whether the water lacks its hydrogens, as it does in a crystal structure.
    bare: bool

    def is_liquid(self) -> bool:
        return self.molecules > 0 and self.density > THINNEST_LIQUID and not self.bare

    def __str__(self) -> str:
        box = f"and a box, at {self.density:.2f} g/ml" if self.density else "but no box"
        solvent = f"{self.solvent} ({self.molecules} molecules)" if self.molecules else "no solvent"
        return f"the structure has {solvent} {box}"


def contents_of(model: Model) -> Contents:
    def mass(residues: list[app.Residue]) -> float:
        elements = Counter(atom.element for residue in residues for atom in residue.atoms() if atom.element is not None)
        return float(sum(count * element.mass.value_in_unit(unit.dalton) for element, count in elements.items()))

    residues = list(model.topology.residues())
    name, solvent = "water", waters_of(model.topology)
    bare = any(len(water) == 1 for water in solvent)
    linked = {atom.residue for a, b in model.topology.bonds() if a.residue is not b.residue for atom in (a, b)}
    free = Counter(residue.name for residue in residues if residue not in linked)
    if not solvent and max(free.values(), default=0) >= FEWEST_OF_A_SOLVENT:
        name = free.most_common(1)[0][0]
        solvent = [residue for residue in residues if residue.name == name]
    total = mass(residues)
    density = 0 if model.box is None else model.density(total)
    return Contents(name, len(solvent), mass(solvent) / total if total else 0, density, bare)
