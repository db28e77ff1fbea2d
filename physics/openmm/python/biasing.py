"""A bias as an OpenMM force."""

from typing import TypeAlias

import numpy as np
import openmm

from wire import Header

BIAS_GROUP = 31

_TABLES = {1: openmm.Continuous1DFunction, 2: openmm.Continuous2DFunction, 3: openmm.Continuous3DFunction}

BiasForce: TypeAlias = openmm.CustomCVForce | openmm.CustomHbondForce

_SLOTS = ("d1", "a1", "d2", "a2", "d3", "a3")
_FUNCTIONS = {"torsion": "dihedral", "angle": "angle", "distance": "distance"}


def bias_force(form: Header, periodic: bool, platform: str) -> BiasForce:
    measures = form["measures"].values()
    atoms = sorted({atom for measure in measures for atom in measure["atoms"]})
    few = 2 <= len(atoms) <= len(_SLOTS) and all(measure["kind"] in _FUNCTIONS for measure in measures)
    if few and not periodic and platform.lower() in ("cpu", "reference"):
        force = _force_on_few_atoms(form, atoms)
    else:
        force = openmm.CustomCVForce(form["expression"])
        for name, measure in form["measures"].items():
            force.addCollectiveVariable(name, _measure_force(measure, periodic))
    force.setForceGroup(BIAS_GROUP)
    for name in form["parameters"]:
        force.addGlobalParameter(name, 0)
    return force


def _force_on_few_atoms(form: Header, atoms: list[int]) -> openmm.CustomHbondForce:
    """One donor and one acceptor serve as six arbitrary atoms.

    A CustomCVForce has a second context, which adds a fifth to a small molecule's step. So does a
    CustomCompoundBondForce, by compiling itself for each new table, and a CMAPTorsionForce adds more.
    """
    slots = dict(zip(atoms, _SLOTS, strict=False))
    expression = form["expression"]
    for name, measure in form["measures"].items():
        expression += f"; {name} = {_FUNCTIONS[measure['kind']]}({', '.join(slots[a] for a in measure['atoms'])})"
    force, padded = openmm.CustomHbondForce(expression), atoms + [-1] * (len(_SLOTS) - len(atoms))
    force.addDonor(*padded[::2], [])
    force.addAcceptor(*padded[1::2], [])
    return force


def set_table(
    force: BiasForce, table: openmm.TabulatedFunction | None, grid: Header, values: np.ndarray
) -> openmm.TabulatedFunction:
    """Returns the table, to be passed in next time: OpenMM 7 would give it back without its methods."""
    sizes = grid["sizes"]
    arguments = [*(sizes if len(sizes) > 1 else []), values, *grid["bounds"]]
    if table is None:
        table = _TABLES[len(sizes)](*arguments, grid["periodic"])
        force.addTabulatedFunction("table", table)
    else:
        table.setFunctionParameters(*arguments)
    return table


def _measure_force(measure: Header, periodic: bool) -> openmm.Force:
    kind, atoms = measure["kind"], measure["atoms"]
    if kind == "gyration":
        # The square of it. Molecules are kept whole, so it takes no images.
        force = openmm.CustomCentroidBondForce(2, f"distance(g1, g2)^2/{len(atoms)}")
        centre = force.addGroup(atoms, [1] * len(atoms))
        for atom in atoms:
            force.addBond([centre, force.addGroup([atom], [1])])
        return force
    if kind == "torsion":
        force = openmm.CustomTorsionForce("theta")
        force.addTorsion(*atoms)
    elif kind == "angle":
        force = openmm.CustomAngleForce("theta")
        force.addAngle(*atoms)
    elif kind == "distance":
        force = openmm.CustomBondForce("r")
        force.addBond(*atoms)
    else:
        force = openmm.CustomBondForce(f"1/(1 + (r/{measure['radius']!r})^{measure['power']})")
        for first, second in zip(atoms[::2], atoms[1::2], strict=True):
            force.addBond(first, second)
    force.setUsesPeriodicBoundaryConditions(periodic)
    return force
