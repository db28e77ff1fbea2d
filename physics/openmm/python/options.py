"""What the keys of [molecule] mean to OpenMM's ways of making a System."""

import openmm
from openmm import app, unit
from openmm.app.internal.customgbforces import GBSAOBC2Force

from modelling import forces_of
from switching import end_lennard_jones
from wire import Header, InputError

GENERALISED_BORN = {"obc": app.OBC2, "obc1": app.OBC1, "hct": app.HCT, "gbn": app.GBn, "gbn2": app.GBn2}

_IMPLICIT_SOLVENTS = (openmm.GBSAOBCForce, openmm.CustomGBForce, openmm.AmoebaGeneralizedKirkwoodForce)
_CONSTRAINTS = {"none": None, "hbonds": app.HBonds, "allbonds": app.AllBonds}

# The nonpolar energy of the ACE approximation, as OpenMM's generalised Born models write it, and as its built-in one has it.
_SURFACE_FACTOR, _SURFACE_SHAPE = "28.3919551", "*(radius+0.14)^2*(radius/B)^6; radius=or+offset"
_SURFACE_TENSION = 2.25936  # kJ/mol/nm²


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


def adjust_forces(recipe: Header, system: openmm.System) -> None:
    """Applies the keys for which no createSystem has an argument, or not every one."""
    end_lennard_jones(recipe, system)
    if recipe["surface_term"] is not None:
        for force in forces_of(system, _IMPLICIT_SOLVENTS):
            _set_surface_term(force, recipe["surface_term"])


def _set_surface_term(force: openmm.Force, wanted: bool) -> None:
    if isinstance(force, openmm.GBSAOBCForce):
        force.setSurfaceAreaEnergy(_SURFACE_TENSION if wanted else 0)
        return
    count = force.getNumEnergyTerms() if isinstance(force, openmm.CustomGBForce) else 0
    terms = [force.getEnergyTermParameters(index)[0] for index in range(count)]
    if not terms or "; offset=" not in terms[0]:
        raise InputError("molecule.surface_term", "it is for OpenMM's generalised Born models, and this force field has its own")
    surface = f"{_SURFACE_FACTOR if wanted else 0}{_SURFACE_SHAPE};{terms[0].partition(';')[2]}"
    present = [index for index, term in enumerate(terms) if _SURFACE_SHAPE in term]
    if present:
        force.setEnergyTermParameters(present[0], surface, force.SingleParticle)
    elif wanted:
        force.addEnergyTerm(surface, force.SingleParticle)


def has_implicit_solvent(system: openmm.System) -> bool:
    return bool(forces_of(system, _IMPLICIT_SOLVENTS))


def add_obc(system: openmm.System, topology: app.Topology) -> None:
    """Adds OBC2 as the built-in force, which is several times faster than implicit/obc2.xml."""
    charges = forces_of(system, openmm.NonbondedForce)
    if len(charges) != 1 or has_implicit_solvent(system):
        cause = 'it needs one standard NonbondedForce, and no solvent of its own, for which there is solvent = "implicit"'
        raise InputError("molecule.solvent", f'"obc" does not fit this force field: {cause}')
    solvent = openmm.GBSAOBCForce()
    for atom, (radius, scale) in enumerate(GBSAOBC2Force.getStandardParameters(topology)):
        solvent.addParticle(charges[0].getParticleParameters(atom)[0], radius, scale)
    system.addForce(solvent)
