"""Turns a structure and a force field, or a System's XML, into a minimised system."""

import io
import random

import numpy as np
import openmm
from openmm import app, unit
from openmm.app.internal.customgbforces import GBSAOBC2Force

from integration import new_context
from wire import Header, InputError

_CONSTRAINTS = {"none": None, "hbonds": app.HBonds, "allbonds": app.AllBonds}


def build(recipe: Header) -> tuple[Header, bytes]:
    try:
        pdb = app.PDBFile(io.StringIO(recipe["structure"]))
    except Exception as error:
        raise InputError("molecule.structure", f"OpenMM cannot read it: {error!r}") from error
    model = app.Modeller(pdb.topology, pdb.positions)
    if model.topology.getNumAtoms() != recipe["atoms"]:
        raise InputError("molecule.structure", "two atoms of one residue have the same name")
    system = _from_xml(recipe, model) if recipe["system"] else _from_forcefield(recipe, model)

    integrator = openmm.VerletIntegrator(0.001)
    context = new_context(system, integrator, recipe["platform"])
    positions = _minimise(context, model, recipe["minimize"])
    molecules = [0] * system.getNumParticles()
    for number, atoms in enumerate(context.getMolecules()):
        for atom in atoms:
            molecules[atom] = number
    box = [list(v.value_in_unit(unit.nanometer)) for v in system.getDefaultPeriodicBoxVectors()]
    periodic = system.usesPeriodicBoundaryConditions()
    model.topology.setPeriodicBoxVectors(box if periodic else None)
    text = io.StringIO()
    app.PDBFile.writeFile(model.topology, positions * unit.nanometer, text, keepIds=True)
    return {
        "system": openmm.XmlSerializer.serialize(system),
        "structure": text.getvalue(),
        "masses": [system.getParticleMass(i).value_in_unit(unit.dalton) for i in range(len(molecules))],
        "molecules": molecules,
        "box": box if periodic else None,
        "version": openmm.__version__,
    }, positions.astype("<f4").tobytes()


def _minimise(context: openmm.Context, model: app.Modeller, iterations: int) -> np.ndarray:
    context.setPositions(model.positions)
    try:
        context.applyConstraints(1e-6)
        energy = context.getState(getEnergy=True).getPotentialEnergy().value_in_unit(unit.kilojoule_per_mole)
        if not np.isfinite(energy):
            raise InputError("molecule.structure", f"its energy is {energy}; look for atoms on top of each other")
        if iterations > 0:
            openmm.LocalEnergyMinimizer.minimize(context, maxIterations=iterations)
    except openmm.OpenMMException as error:
        raise InputError("molecule.structure", f"it cannot be minimised: {error}") from error
    positions = context.getState(getPositions=True).getPositions(asNumpy=True)
    return np.asarray(positions.value_in_unit(unit.nanometer))


def _from_xml(recipe: Header, model: app.Modeller) -> openmm.System:
    try:
        system = openmm.XmlSerializer.deserialize(recipe["system"])
    except Exception as error:
        raise InputError("molecule.system", f"this is not the XML of an OpenMM System: {error}") from error
    if not isinstance(system, openmm.System):
        raise InputError("molecule.system", f"this is the XML of a {type(system).__name__}, not of a System")
    if system.getNumParticles() != model.topology.getNumAtoms():
        counts = f"{system.getNumParticles()} particles, and the structure {model.topology.getNumAtoms()} atoms"
        raise InputError("molecule.system", f"it has {counts}")
    for force in system.getForces():
        name = type(force).__name__
        if "Barostat" in name or "Thermostat" in name:
            cause = "spex keeps the volume fixed and has its own thermostat"
            raise InputError("molecule.system", f"remove its {name}: {cause}")
    return system


def _from_forcefield(recipe: Header, model: app.Modeller) -> openmm.System:
    files = [io.StringIO(f["content"]) if f["content"] else f["name"] for f in recipe["forcefields"]]
    try:
        forcefield = app.ForceField(*files)
    except Exception as error:
        raise InputError("molecule.forcefield", f"neither beside the input nor in OpenMM, or not valid: {error}") from error
    explicit = recipe["solvent"] == "explicit"
    try:
        if explicit and recipe["solvate"]:
            _solvate(recipe, model, forcefield)
        system = forcefield.createSystem(
            model.topology,
            nonbondedMethod=app.PME if explicit else app.NoCutoff,
            nonbondedCutoff=recipe["cutoff"] * unit.nanometer,
            constraints=_CONSTRAINTS[recipe["constraints"]],
        )
    except Exception as error:
        advice = "The structure needs all its hydrogens and caps"
        if explicit:
            advice += ', and the list a file for water and ions, such as "amber14/tip3p.xml"'
        raise InputError("molecule.forcefield", f"it does not match the structure. {advice}. OpenMM says: {error}") from error
    if recipe["solvent"] == "obc":
        _add_implicit_solvent(system, model.topology)
    return system


def _solvate(recipe: Header, model: app.Modeller, forcefield: app.ForceField) -> None:
    random.seed(recipe["seed"])  # decides which waters become ions
    edge = recipe["box"]
    model.addSolvent(
        forcefield,
        model=recipe["water"],
        boxSize=openmm.Vec3(edge, edge, edge) * unit.nanometer if edge else None,
        padding=None if edge else recipe["padding"] * unit.nanometer,
        positiveIon=recipe["ions"][0],
        negativeIon=recipe["ions"][1],
        ionicStrength=recipe["salt"] * unit.molar,
    )


def _add_implicit_solvent(system: openmm.System, topology: app.Topology) -> None:
    """Adds OBC2 as the built-in force, which is several times faster than implicit/obc2.xml."""
    forces = system.getForces()
    charges = [f for f in forces if isinstance(f, openmm.NonbondedForce)]
    if len(charges) != 1 or any(isinstance(f, (openmm.GBSAOBCForce, openmm.CustomGBForce)) for f in forces):
        cause = "it needs one plain NonbondedForce, and no solvent of its own"
        raise InputError("molecule.solvent", f'"obc" does not fit this force field: {cause}')
    solvent = openmm.GBSAOBCForce()
    for atom, (radius, scale) in enumerate(GBSAOBC2Force.getStandardParameters(topology)):
        solvent.addParticle(charges[0].getParticleParameters(atom)[0], radius, scale)
    system.addForce(solvent)
