"""Keeps from the integrator what it would treat wrongly."""

from typing import NoReturn

import numpy as np
import openmm

from bonds import wrapped
from lattices import VACUUM
from modelling import Model, forces_of, masses_of
from wire import InputError

_REFUSED = {
    "DrudeForce": "Drude particles must be kept cold, and spex's integrator would heat them. Take a force field without them",
    "AndersenThermostat": "remove it, because spex has its own thermostat",
}

# The energy of these does not change when all atoms are shifted alike.
_BLIND_TO_SHIFTS = (
    *(openmm.HarmonicBondForce, openmm.HarmonicAngleForce, openmm.PeriodicTorsionForce, openmm.RBTorsionForce),
    *(openmm.CMAPTorsionForce, openmm.CustomBondForce, openmm.CustomAngleForce, openmm.CustomTorsionForce),
    *(openmm.NonbondedForce, openmm.CustomNonbondedForce, openmm.GBSAOBCForce, openmm.CustomGBForce),
    *(openmm.CustomHbondForce, openmm.CMMotionRemover),
)

# A start beyond these is no thermal state, nor what building leaves. A Lennard-Jones contact with that force has some 1e5 kJ/mol.
_MOST_FORCE = 1e7  # kJ/mol/nm
_MOST_ENERGY = 1000  # kJ/mol for each atom
_MOST_CALCULATED_FORCE = 1e5  # kJ/mol/nm, or 100 eV/Å


def refuse_force(key: str, name: str) -> NoReturn:
    raise InputError(key, f"it has a force of the kind {name}: {_REFUSED.get(name, _REFUSED['AndersenThermostat'])}")


def refuse_forces(key: str, system: openmm.System) -> None:
    for force in system.getForces():
        name = type(force).__name__
        if name in _REFUSED or "Thermostat" in name:
            refuse_force(key, name)


def take_barostat(system: openmm.System) -> openmm.Force | None:
    """Removes it, for paths are sampled at a fixed volume. One with a frequency of 0 is switched off."""
    barostat = None
    for index in reversed(range(system.getNumForces())):
        force = system.getForce(index)
        if "Barostat" in type(force).__name__:
            if force.getFrequency() > 0:
                barostat = openmm.XmlSerializer.clone(force)
            system.removeForce(index)
    return barostat


def fixed_atoms(system: openmm.System) -> list[int]:
    return [int(atom) for atom in np.flatnonzero(masses_of(system) == 0) if not system.isVirtualSite(int(atom))]


def check_masses(key: str, model: Model, system: openmm.System) -> None:
    """A particle without mass stays where it is. In a System that is meant; a reader has failed to make it a virtual site."""
    masses = masses_of(system)
    for atom in np.flatnonzero(~((masses >= 0) & np.isfinite(masses))).tolist():
        raise InputError(key, f"{model.describe(atom)} has a mass of {masses[atom]:.3g}")
    fixed = fixed_atoms(system)
    if fixed and key != "molecule.system":
        way_out = "Make the System in OpenMM, with that site, and give its XML as molecule.system"
        cause = f"{model.describe(fixed[0])} has no mass, and OpenMM has not made it a virtual site, so it would never move"
        raise InputError(key, f"{cause}. {way_out}")
    if fixed:
        model.warnings.append(f"particles without mass stay where they are: {model.describe(fixed[0])}, {len(fixed)} in all")


def check_cutoff(key: str, model: Model, system: openmm.System) -> None:
    if model.box is None:
        return
    longest = np.diag(model.box).min() / 2
    for force in system.getForces():
        cutoff = force.getCutoffDistance()._value if hasattr(force, "getCutoffDistance") else 0
        if force.usesPeriodicBoundaryConditions() and cutoff > longest:
            most = np.floor(longest * 100) / 100
            cause = f"the cutoff of {cutoff:g} nm is over half the box's least width; it may be {most} at most"
            raise InputError(key if key == "molecule.system" else "molecule.cutoff", cause)


def free_the_centre_of_mass(system: openmm.System) -> None:
    """A CMMotionRemover pins the centre of mass, which changes the ensemble if the energy can depend on where that is."""
    if len(forces_of(system, _BLIND_TO_SHIFTS)) == system.getNumForces() and not fixed_atoms(system):
        return
    for index in reversed(range(system.getNumForces())):
        if isinstance(system.getForce(index), openmm.CMMotionRemover):
            system.removeForce(index)


def warn_of_energy(model: Model, context: openmm.Context, energy: float) -> None:
    """The minimiser would mend a clash, but may thread a ring or invert a centre as it does."""
    forces = context.getState(getForces=True).getForces(asNumpy=True)._value
    if energy > _MOST_ENERGY * len(forces) or np.linalg.norm(forces, axis=1).max() > _MOST_FORCE:
        model.warnings.append(f"the starting energy is {energy:.2g} kJ/mol, with a huge force: {_describe_clash(model, forces)}")


def warn_of_calculated_forces(model: Model, forces: np.ndarray) -> None:
    """A calculator's energy has no natural zero, so only its forces tell."""
    if np.linalg.norm(forces, axis=1).max() > _MOST_CALCULATED_FORCE:
        model.warnings.append(f"the starting structure has a huge force: {_describe_clash(model, forces)}")


def _describe_clash(model: Model, forces: np.ndarray) -> str:
    """The atom that pushes is the nearest of those that feel a like force."""
    strengths = np.linalg.norm(forces, axis=1)
    atom = int(strengths.argmax())
    words = f"{strengths[atom]:.2g} kJ/mol/nm on {model.describe(atom)}"
    others = [int(other) for other in np.flatnonzero(strengths > strengths[atom] / 10) if other != atom]
    if others:
        distances = np.linalg.norm(wrapped(model.positions[others] - model.positions[atom], model.box), axis=1)
        words += f", which is {distances.min():.3f} nm from {model.describe(others[distances.argmin()])}"
    return f"{words}. Atoms may overlap, or the box, the unit of length or the order of the atoms may be wrong"


def warn_of_open_directions(model: Model) -> None:
    if model.box is not None and model.lattice and not all(model.lattice["periodic"]):
        cause = "a force field's box is periodic along all three vectors"
        model.warnings.append(f"{cause}, so a gap of {VACUUM:g} nm or more is left where the structure's lattice is not")
