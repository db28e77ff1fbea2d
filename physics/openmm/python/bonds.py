"""Bonds, and molecules that the edge of a periodic box cuts.

Bonded forces and constraints take no periodic images, so each molecule must be whole.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import openmm
from openmm import unit

from modelling import Model, forces_of
from wire import InputError

Pair = tuple[int, int]

# A term between atoms that are further apart than this is a restraint, and no bond.
_LONGEST_BOND = 0.7  # nm
# A chemical bond is shorter and stiffer than this, and is never stretched by so much.
_CHEMICAL_LENGTH = 0.25  # nm
_CHEMICAL_STIFFNESS = 5e4  # kJ/mol/nm²
_MOST_STRETCH = 0.25  # nm


def wrapped(vectors: np.ndarray, box: np.ndarray | None) -> np.ndarray:
    """The nearest images of vectors that are shorter than half the box."""
    if box is not None:
        for axis in (2, 1, 0):
            vectors = vectors - np.outer(np.round(vectors[:, axis] / box[axis, axis]), box[axis])
    return vectors


def make_whole(model: Model, system: openmm.System | None = None) -> list[Pair]:
    """Returns the skeleton of a molecule.System."""
    skeleton = _skeleton(len(model.positions), _links(model, system))
    if model.box is None or not skeleton:
        return skeleton
    parents, children = np.array(skeleton).T
    vectors = model.positions[children] - model.positions[parents]
    jumps = wrapped(vectors, model.box) - vectors
    shifts = np.zeros_like(model.positions)
    first_atoms = list(range(len(shifts)))
    for (parent, child), jump in zip(skeleton, jumps, strict=True):
        shifts[child] = shifts[parent] + jump
        first_atoms[child] = first_atoms[parent]
    mended = len({first_atoms[atom] for atom in np.flatnonzero(shifts.any(axis=1))})
    model.mended += mended
    model.positions = model.positions + shifts
    if mended and (system is None or not system.usesPeriodicBoundaryConditions()):
        _gather(model, np.array(first_atoms))
    return skeleton


def can_be_whole(model: Model) -> bool:
    """Whether make_whole leaves each bond short. It cannot if a molecule is bonded to its own image, as a sheet is."""
    whole = replace(model)
    make_whole(whole)
    ends = np.array([(a.index, b.index) for a, b in model.topology.bonds()], dtype=int).reshape(-1, 2)
    return bool((np.linalg.norm(whole.positions[ends[:, 0]] - whole.positions[ends[:, 1]], axis=1) < _LONGEST_BOND).all())


def _gather(model: Model, first_atoms: np.ndarray) -> None:
    """Brings each molecule of a wrapped structure next to the largest, for their box may be dropped or replaced."""
    _, molecules, sizes = np.unique(first_atoms, return_inverse=True, return_counts=True)
    centres = np.column_stack([np.bincount(molecules, column) / sizes for column in model.positions.T])
    offsets = centres - centres[np.argmax(sizes)]
    model.positions = model.positions + (wrapped(offsets, model.box) - offsets)[molecules]


def _links(model: Model, system: openmm.System | None) -> list[Pair]:
    """The surest come first."""
    links = [(a.index, b.index) for a, b in model.topology.bonds()]
    sites = []
    if system is not None:
        links += [(a, b) for a, b, _ in _constraints(system)]
        # Without periodic forces the box may be a crystal's cell, across which any two atoms can be near.
        kinds = (openmm.HarmonicBondForce, openmm.CustomBondForce) if system.usesPeriodicBoundaryConditions() else ()
        for force in forces_of(system, kinds):
            links += [tuple(force.getBondParameters(i)[:2]) for i in range(force.getNumBonds())]
        sites = [(system.getVirtualSite(i).getParticle(0), i) for i in range(len(model.positions)) if system.isVirtualSite(i)]
    if not links:
        return sites
    first, second = np.array(links).T
    lengths = np.linalg.norm(wrapped(model.positions[second] - model.positions[first], model.box), axis=1)
    return [link for link, length in zip(links, lengths, strict=True) if length < _LONGEST_BOND] + sites


def _skeleton(atoms: int, links: list[Pair]) -> list[Pair]:
    """Takes each link that joins two pieces (Kruskal), and then orders them outwards from each first atom."""
    leaders = list(range(atoms))

    def leader(atom: int) -> int:
        while leaders[atom] != atom:
            leaders[atom] = leaders[leaders[atom]]
            atom = leaders[atom]
        return atom

    neighbours: list[list[int]] = [[] for _ in range(atoms)]
    for a, b in links:
        low, high = sorted((leader(a), leader(b)))
        if low != high:
            leaders[high] = low
            neighbours[a].append(b)
            neighbours[b].append(a)
    skeleton = [(a, b) for a in range(atoms) if leaders[a] == a for b in neighbours[a]]
    for parent, child in skeleton:  # it grows meanwhile
        skeleton.extend((child, further) for further in neighbours[child] if further != parent)
    return skeleton


def _constraints(system: openmm.System) -> Iterator[tuple[int, int, float]]:
    for i in range(system.getNumConstraints()):
        a, b, length = system.getConstraintParameters(i)
        yield a, b, length.value_in_unit(unit.nanometer)


def refuse_torn_bonds(model: Model, system: openmm.System) -> None:
    """The minimiser would pull such atoms together, through whatever lies between them."""
    bonds = list(_constraints(system))
    for force in forces_of(system, openmm.HarmonicBondForce):
        if force.usesPeriodicBoundaryConditions():
            continue
        for a, b, length, stiffness in map(force.getBondParameters, range(force.getNumBonds())):
            if stiffness._value > _CHEMICAL_STIFFNESS and length._value < _CHEMICAL_LENGTH:
                bonds.append((a, b, length._value))
    if not bonds:
        return
    first, second, rests = (np.array(column) for column in zip(*bonds, strict=True))
    vectors = model.positions[second] - model.positions[first]
    lengths = np.linalg.norm(vectors, axis=1)
    worst = np.argmax(lengths - rests)
    if lengths[worst] - rests[worst] < _MOST_STRETCH:
        return
    cause = "Residues may be missing there, or a TER record between two chains, or the atoms are not in the topology's order"
    if np.linalg.norm(wrapped(vectors, model.box)[worst]) - rests[worst] < _MOST_STRETCH:
        cause = "The molecule is bonded to its own periodic image, which needs a System whose bonded forces are periodic"
    elif model.box is None:
        cause += "; or the molecule is split across the periodic boundary, and the file no longer has that box"
    raise InputError(
        "molecule.structure",
        f"the bond from {model.describe(first[worst])} to {model.describe(second[worst])} "
        f"is {lengths[worst]:.2f} nm long, in place of {rests[worst]:.2f}. {cause}",
    )
