"""What OpenMM's Reference platform says, for the tests of the lanes. It reads a request and prints JSON."""

import copy
import json
import math
import sys
from pathlib import Path

import numpy as np
import openmm
from openmm import app
from openmm.app.internal.customgbforces import GBSAOBC2Force

EXAMPLES = Path(__file__).parents[3] / "examples"
AMBER = "amber14/protein.ff14SB.xml"


def from_pdb(path, *forcefields):
    pdb = app.PDBFile(str(path))
    return app.ForceField(*forcefields).createSystem(pdb.topology, constraints=app.HBonds), pdb


def alanine(_):
    system, pdb = from_pdb(EXAMPLES / "alanine-dipeptide.pdb", AMBER)
    return system, pdb.positions


def kptp(_):
    system, pdb = from_pdb(EXAMPLES / "kptp.pdb", AMBER)
    charges = next(f for f in system.getForces() if isinstance(f, openmm.NonbondedForce))
    solvent = openmm.GBSAOBCForce()
    for atom, (radius, scale) in enumerate(GBSAOBC2Force.getStandardParameters(pdb.topology)):
        solvent.addParticle(charges.getParticleParameters(atom)[0], radius, scale)
    system.addForce(solvent)
    return system, pdb.positions


def alanine_custom_solvent(_):
    system, pdb = from_pdb(EXAMPLES / "alanine-dipeptide.pdb", AMBER, "implicit/obc2.xml")
    return system, pdb.positions


def charmm22(data):
    parameters = app.CharmmParameterSet(f"{data}/charmm22.rtf", f"{data}/charmm22.par")
    system = app.CharmmPsfFile(f"{data}/ala_ala_ala.psf").createSystem(
        parameters, constraints=app.HBonds, implicitSolvent=app.OBC2
    )
    return system, app.PDBFile(f"{data}/ala_ala_ala.pdb").positions


def charmm36(data):
    system, pdb = from_pdb(f"{data}/ala_ala_ala.pdb", "charmm36.xml")
    return system, pdb.positions


def cb7(data):
    system = app.AmberPrmtopFile(f"{data}/cb7-b2.prmtop").createSystem(constraints=app.HBonds, implicitSolvent=app.OBC2)
    return system, app.AmberInpcrdFile(f"{data}/cb7-b2.inpcrd").positions


def with_odd_terms(system):
    """Adds what no force field here has: any phase, all periodicities, and atoms inside each other."""
    quads = [(4, 6, 8, 10), (16, 10, 8, 6), (1, 4, 6, 8)]
    periodic, polynomial = openmm.PeriodicTorsionForce(), openmm.RBTorsionForce()
    for n in range(1, 7):
        periodic.addTorsion(*quads[n % 3], n, 0.9 * n - 2, 3)
    polynomial.addTorsion(*quads[0], 1, -2, 3, 4, -5, 6)
    system.addForce(periodic)
    system.addForce(polynomial)
    for energy in (
        f"k*min(dtheta, 2*{math.pi}-dtheta)^2; dtheta = abs(theta-theta0)",
        f"0.5*k*(thetap-theta0)^2; thetap = step(-(theta-theta0+pi))*2*pi+theta+step(theta-theta0-pi)*(-2*pi); pi = {math.pi}",
        "k*(theta-theta0)^2",
    ):
        improper = openmm.CustomTorsionForce(energy)
        improper.addPerTorsionParameter("theta0")
        improper.addPerTorsionParameter("k")
        improper.addTorsion(*quads[2], [3, 5])
        improper.addTorsion(*quads[0], [2.5, 1])
        system.addForce(improper)
    pairs = openmm.CustomNonbondedForce("(a/r6)^2-b/r6; r6=r^6; a=acoef(type1, type2); b=bcoef(type1, type2)")
    pairs.addTabulatedFunction("acoef", openmm.Discrete2DFunction(2, 2, [1e-4, 3e-4, 3e-4, 2e-4]))
    pairs.addTabulatedFunction("bcoef", openmm.Discrete2DFunction(2, 2, [1e-4, 2e-5, 2e-5, 4e-4]))
    pairs.addPerParticleParameter("type")
    for atom in range(system.getNumParticles()):
        pairs.addParticle([atom % 2])
    charges = next(f for f in system.getForces() if isinstance(f, openmm.NonbondedForce))
    for exception in range(charges.getNumExceptions()):
        pairs.addExclusion(*charges.getExceptionParameters(exception)[:2])
    system.addForce(pairs)


def odd_terms(_):
    system, positions = alanine(None)
    with_odd_terms(system)
    solvent = openmm.GBSAOBCForce()
    solvent.setSoluteDielectric(2)
    for atom in range(system.getNumParticles()):
        solvent.addParticle(0.3 * (atom % 3 - 1), 0.4 if atom == 8 else 0.1, 0.9)
    system.addForce(solvent)
    return system, positions


def engulfed_custom_solvent(_):
    system, positions = alanine_custom_solvent(None)
    solvent = next(f for f in system.getForces() if isinstance(f, openmm.CustomGBForce))
    solvent.setParticleParameters(8, [0.3, 0.39, 0.35])
    return system, positions


def small_molecules(_):
    """Rigid water, methane with four constraints, and a molecule that rests straight."""
    system, bonds, angles = openmm.System(), openmm.HarmonicBondForce(), openmm.HarmonicAngleForce()
    for mass in (16, 1, 1, 12, 1, 1, 1, 1, 16, 12, 16):
        system.addParticle(mass)
    for first, second, length in ((0, 1, 0.09572), (2, 0, 0.09572), (1, 2, 0.15139), *((3, h, 0.109) for h in range(4, 8))):
        system.addConstraint(first, second, length)
    for first in range(4, 8):
        for second in range(4, first):
            angles.addAngle(first, 3, second, 1.911, 300)
    angles.addAngle(8, 9, 10, math.pi, 400)
    for first, second, length, stiffness in ((8, 9, 0.116, 3e5), (9, 10, 0.116, 3e5), (0, 3, 0.4, 1e3), (3, 9, 0.4, 1e3)):
        bonds.addBond(first, second, length, stiffness)
    system.addForce(bonds)
    system.addForce(angles)
    water = [(0, 0, 0.4), (0.0757, 0.0586, 0.4), (-0.0757, 0.0586, 0.4)]
    methane = 0.063 * np.array([(0, 0, 0), (1, 1, 1), (1, -1, -1), (-1, 1, -1), (-1, -1, 1)])
    return system, np.array([*water, *methane, (-0.116, 0.01, -0.4), (0, 0, -0.4), (0.116, 0, -0.4)])


def context_of(system, integrator=None):
    return openmm.Context(system, integrator or openmm.VerletIntegrator(0.001), openmm.Platform.getPlatformByName("Reference"))


def states(system, frames):
    context = context_of(system)
    for frame in frames:
        context.setPositions(np.array(frame, "f4").astype(float).reshape(-1, 3))
        yield context.getState(getForces=True, getEnergy=True)


def hot_frames(system, positions):
    integrator = openmm.LangevinMiddleIntegrator(900, 20, 0.001)
    integrator.setRandomNumberSeed(1)
    context = context_of(system, integrator)
    context.setPositions(positions)
    openmm.LocalEnergyMinimizer.minimize(context, maxIterations=20)
    integrator.step(100)
    for _ in range(16):
        integrator.step(1000 // system.getNumParticles())
        frame = context.getState(getPositions=True).getPositions(asNumpy=True)._value
        yield (frame - frame.mean(axis=0)).ravel().tolist()


def describe(system, positions):
    frames, parts = list(hot_frames(system, positions)), []
    for kept, force in enumerate(system.getForces()):
        if isinstance(force, openmm.CMMotionRemover):
            continue
        alone = copy.deepcopy(system)
        for other in reversed(range(system.getNumForces())):
            if other != kept:
                alone.removeForce(other)
        forces = [state.getForces(asNumpy=True)._value.ravel().tolist() for state in states(alone, frames)]
        parts.append({"name": type(force).__name__, "xml": openmm.XmlSerializer.serialize(alone), "forces": forces})
    masses = [system.getParticleMass(i)._value for i in range(system.getNumParticles())]
    return {"xml": openmm.XmlSerializer.serialize(system), "masses": masses, "frames": frames, "parts": parts}


request = json.load(sys.stdin)
if "name" in request:
    print(json.dumps(describe(*globals()[request["name"]](request["data"]))))
else:
    energies = states(openmm.XmlSerializer.deserialize(request["xml"]), request["frames"])
    print(json.dumps([state.getPotentialEnergy()._value for state in energies]))
