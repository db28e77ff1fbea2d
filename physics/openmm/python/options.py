"""What the keys of [molecule] mean to OpenMM's ways of making a System."""

import openmm
from openmm import app, unit
from openmm.app.internal.customgbforces import GBSAOBC2Force

from modelling import forces_of
from wire import Header, InputError

GENERALISED_BORN = {"obc": app.OBC2, "obc1": app.OBC1, "hct": app.HCT, "gbn": app.GBn, "gbn2": app.GBn2}

_CONSTRAINTS = {"none": None, "hbonds": app.HBonds, "allbonds": app.AllBonds}


def system_options(recipe: Header, periodic: bool) -> Header:
    """The arguments that every createSystem takes."""
    options = {
        "nonbondedMethod": app.PME if periodic else app.NoCutoff,
        "nonbondedCutoff": recipe["cutoff"] * unit.nanometer,
        "constraints": _CONSTRAINTS[recipe["constraints"]],
    }
    if recipe["switch_distance"]:
        options["switchDistance"] = recipe["switch_distance"] * unit.nanometer
    if recipe["hydrogen_mass"]:
        options["hydrogenMass"] = recipe["hydrogen_mass"] * unit.dalton
    return options


def has_implicit_solvent(system: openmm.System) -> bool:
    return bool(forces_of(system, (openmm.GBSAOBCForce, openmm.CustomGBForce, openmm.AmoebaGeneralizedKirkwoodForce)))


def add_obc(system: openmm.System, topology: app.Topology) -> None:
    """Adds OBC2 as the built-in force, which is several times faster than implicit/obc2.xml."""
    charges = forces_of(system, openmm.NonbondedForce)
    if len(charges) != 1 or has_implicit_solvent(system):
        cause = 'it needs one plain NonbondedForce, and no solvent of its own, for which there is solvent = "implicit"'
        raise InputError("molecule.solvent", f'"obc" does not fit this force field: {cause}')
    solvent = openmm.GBSAOBCForce()
    for atom, (radius, scale) in enumerate(GBSAOBC2Force.getStandardParameters(topology)):
        solvent.addParticle(charges[0].getParticleParameters(atom)[0], radius, scale)
    system.addForce(solvent)
