"""Prints the energy of system.xml at positions.txt, term by term under GROMACS's names, and the forces."""

import json
from collections import Counter

import numpy as np
import openmm as mm

with open("system.xml") as file:
    system = mm.XmlSerializer.deserialize(file.read())
positions = np.loadtxt("positions.txt").reshape(-1, 3)
parts = []


def add_part(name, force):
    """Each term is a force group of its own, beside the whole system in group 0."""
    if name not in parts:
        parts.append(name)
    force.setForceGroup(1 + parts.index(name))
    system.addForce(force)


def nonbonded_part(whole, coulomb, pairs):
    force = mm.XmlSerializer.clone(whole)
    force.setUseDispersionCorrection(whole.getUseDispersionCorrection() and not coulomb and not pairs)
    for i in range(force.getNumParticles()):
        charge, sigma, epsilon = force.getParticleParameters(i)
        force.setParticleParameters(i, charge * (coulomb and not pairs), sigma, epsilon * (not coulomb and not pairs))
    for i in range(force.getNumExceptions()):
        a, b, charges, sigma, epsilon = force.getExceptionParameters(i)
        force.setExceptionParameters(i, a, b, charges * (coulomb and pairs), sigma, epsilon * (not coulomb and pairs))
    return force


def listed_part(whole, energy):
    force = mm.XmlSerializer.clone(whole)
    force.setEnergyFunction(energy)
    return force


for force in system.getForces():
    name = force.getName()
    if isinstance(force, mm.NonbondedForce):
        if system.usesPeriodicBoundaryConditions():
            force.setEwaldErrorTolerance(1e-6)
        for name, coulomb, pairs in ("Coulomb", 1, 0), ("LJ", 0, 0), ("Coulomb-14", 1, 1), ("LJ-14", 0, 1):
            add_part(name, nonbonded_part(force, coulomb, pairs))
    elif name.startswith("LJ"):
        suffix = "" if name == "LJC Pairs NB" else "-14"
        add_part("Coulomb" + suffix, listed_part(force, "coulomb/r"))
        add_part("LJ" + suffix, listed_part(force, "c12/r^12 - c6/r^6"))
    elif not isinstance(force, mm.CMMotionRemover):
        add_part("LJ" if isinstance(force, mm.CustomNonbondedForce) else name, mm.XmlSerializer.clone(force))

context = mm.Context(system, mm.VerletIntegrator(0.001), mm.Platform.getPlatformByName("Reference"))
context.setPositions(positions)
context.computeVirtualSites()
whole = context.getState(getEnergy=True, getForces=True, groups={0})
energies = Counter(Potential=whole.getPotentialEnergy()._value)
for group, name in enumerate(parts, 1):
    energies[name] += context.getState(getEnergy=True, groups={group}).getPotentialEnergy()._value
forces = whole.getForces(asNumpy=True)._value
forces[[system.isVirtualSite(i) for i in range(len(forces))]] = 0  # they have been passed on to the atoms
print(json.dumps({"Energies": energies, "Forces": forces.ravel().tolist()}))
