"""A molecule in a bare OpenMM loop on one core: no bias, no frames, no restarts.

usage: bare_openmm.py PDB vacuum|obc middle|vvvr SECONDS, with the engine's Python folder on PYTHONPATH.
It prints the steps per CPU second of the faster of the platforms Reference and CPU, and that one's name.
"""

import math
import os
import sys
import time

import openmm
from openmm import app
from openmm.app.internal.customgbforces import GBSAOBC2Force

from integration import vvvr

TIMESTEP = 0.002
FRICTION = 1
KELVIN = 300
KT = 0.008314463 * KELVIN


def build(pdb: app.PDBFile, solvent: str) -> openmm.System:
    system = app.ForceField("amber14/protein.ff14SB.xml").createSystem(pdb.topology, constraints=app.HBonds)
    if solvent == "obc":
        charges = next(force for force in system.getForces() if isinstance(force, openmm.NonbondedForce))
        born = openmm.GBSAOBCForce()
        for atom, (radius, scale) in enumerate(GBSAOBC2Force.getStandardParameters(pdb.topology)):
            born.addParticle(charges.getParticleParameters(atom)[0], radius, scale)
        system.addForce(born)
    return system


def new_integrator(kind: str) -> openmm.Integrator:
    if kind == "middle":
        return openmm.LangevinMiddleIntegrator(KELVIN, FRICTION, TIMESTEP)
    integrator = vvvr(TIMESTEP)
    keep = math.exp(-FRICTION * TIMESTEP / 2)
    integrator.setGlobalVariableByName("keep", keep)
    integrator.setGlobalVariableByName("shake", math.sqrt((1 - keep * keep) * KT))
    return integrator


def speed(integrator: openmm.Integrator, seconds: float) -> float:
    """Doubles the steps of a call, so that the calls themselves cost nothing."""
    integrator.step(2)
    steps = 0
    start = time.process_time()
    while time.process_time() - start < seconds:
        integrator.step(steps + 1)
        steps += steps + 1
    return steps / (time.process_time() - start)


def main() -> None:
    path, solvent, kind, seconds = sys.argv[1:]
    if sys.platform == "linux":
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    pdb = app.PDBFile(path)
    system = build(pdb, solvent)
    results = []
    for name, properties in (("Reference", {}), ("CPU", {"Threads": "1"})):
        integrator = new_integrator(kind)
        context = openmm.Context(system, integrator, openmm.Platform.getPlatformByName(name), properties)
        context.setPositions(pdb.positions)
        context.applyConstraints(1e-6)
        results.append((speed(integrator, float(seconds)), name))
    print(*max(results))


if __name__ == "__main__":
    main()
