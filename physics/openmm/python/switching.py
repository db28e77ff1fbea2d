"""How Lennard-Jones interactions end at the cutoff: the force switch, and the dispersion correction."""

import numpy as np
import openmm

from modelling import forces_of
from wire import Header, InputError

# C12 and C6 in each way that a reader writes Lennard-Jones terms that follow no combination rule.
_TABLES = {
    "acoef(type1,type2)/r^12-bcoef(type1,type2)/r^6": "c12=acoef(type1,type2); c6=bcoef(type1,type2)",
    "(a/r6)^2-b/r6;r6=r^6;a=acoef(type1,type2);b=bcoef(type1,type2)": "c12=acoef(type1,type2)^2; c6=bcoef(type1,type2)",
}
_LORENTZ_BERTHELOT = "c12=c6*sixth; c6=root1*root2*sixth; sixth=(half1+half2)^6"


def end_lennard_jones(recipe: Header, system: openmm.System) -> None:
    """Applies the keys switch and dispersion_correction to a system that has the potential switch, if any."""
    corrects = recipe["dispersion_correction"]
    if recipe["force_switch"]:
        corrects = bool(corrects)
        _switch_forces(system, recipe["switch_distance"], recipe["cutoff"], corrects)
    if corrects is None:
        return
    for force in forces_of(system, (openmm.NonbondedForce, openmm.AmoebaVdwForce)):
        force.setUseDispersionCorrection(corrects)
    for force in forces_of(system, openmm.CustomNonbondedForce):
        force.setUseLongRangeCorrection(corrects)


def _switch_forces(system: openmm.System, start: float, cutoff: float, corrects: bool) -> None:
    energy = (
        f"c12*({_switched(12, start, cutoff, corrects)}) - c6*({_switched(6, start, cutoff, corrects)}); t=max(r-{start!r}, 0)"
    )
    standard = forces_of(system, openmm.NonbondedForce)
    if not standard:
        raise InputError("molecule.switch", '"force" is for Lennard-Jones interactions, and this force field has another kind')
    for force in forces_of(system, openmm.CustomNonbondedForce):
        written = "".join(force.getEnergyFunction().split()).rstrip(";")
        if written not in _TABLES:
            raise InputError("molecule.switch", f'"force" is for Lennard-Jones interactions, but this system has {written}')
        force.setEnergyFunction(f"{energy}; {_TABLES[written]}")
        force.setUseSwitchingFunction(False)
    for force in standard:
        force.setUseSwitchingFunction(False)
        if any(force.getParticleParameters(atom)[2]._value for atom in range(force.getNumParticles())):
            system.addForce(_take_lennard_jones(force, f"{energy}; {_LORENTZ_BERTHELOT}"))


def _switched(power: int, start: float, cutoff: float, corrects: bool) -> str:
    """r⁻ⁿ under GROMACS's force switch, where t is the distance past its start.

    A cubic in t is added to the force, so that it and its slope vanish at the cutoff. The energy is zero there too.
    """
    width = cutoff - start
    scale = power / cutoff ** (power + 2)
    cubic = scale * ((power + 4) * cutoff - (power + 1) * start) / (3 * width**2)
    quartic = -scale * ((power + 3) * cutoff - (power + 1) * start) / (4 * width**3)
    added = np.polynomial.Polynomial([0, 0, 0, cubic, quartic])
    shift = float(cutoff**-power + added(width))
    energy = f"1/r^{power} + t^3*({cubic!r} + ({quartic!r})*t) - ({shift!r})"
    if not corrects:
        return energy
    # OpenMM's correction integrates the energy beyond the cutoff, where no pair feels it. So that part is scaled
    # to hold what the switch takes away inside the cutoff as well, as GROMACS's correction does.
    inside = shift * cutoff**3 / 3 - (added * np.polynomial.Polynomial([start, 1]) ** 2).integ()(width)
    factor = float(1 + inside * (power - 3) * cutoff ** (power - 3))
    return f"select(step(r-{cutoff * (1 + 1e-6)!r}), ({factor!r})/r^{power}, {energy})"


def _take_lennard_jones(standard: openmm.NonbondedForce, energy: str) -> openmm.CustomNonbondedForce:
    """Moves these terms into a force of their own. The 1-4 pairs stay, and are not switched."""
    force = openmm.CustomNonbondedForce(energy)
    force.setNonbondedMethod(openmm.CustomNonbondedForce.CutoffPeriodic)
    force.setCutoffDistance(standard.getCutoffDistance())
    force.addPerParticleParameter("half")
    force.addPerParticleParameter("root")
    for atom in range(standard.getNumParticles()):
        charge, sigma, epsilon = standard.getParticleParameters(atom)
        force.addParticle([sigma._value / 2, 2 * epsilon._value**0.5])
        standard.setParticleParameters(atom, charge, sigma, 0)
    for index in range(standard.getNumExceptions()):
        force.addExclusion(*standard.getExceptionParameters(index)[:2])
    return force
