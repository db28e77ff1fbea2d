"""The integrator."""

import openmm


def vvvr(timestep: float, in_halves: bool = False, given_forces: bool = False) -> openmm.CustomIntegrator:
    """Velocity Verlet with velocity randomisation (Sivak, Chodera and Crooks): O V R V O.

    Its velocities belong to the same instant as its positions, so negating them reverses
    time. Constraints are linear in the velocities, so one projection serves for each side.
    The caller sets the globals `keep` = exp(-friction dt/2) and `shake` = sqrt((1 - keep^2) kT).

    On the CPU, OpenMM places virtual sites only at the end of its step, and forces from stale ones would heat
    the system. In halves, a step is two of OpenMM's, the first of which ends after the drift.
    With given_forces, the caller adds to OpenMM's forces those in the per-DOF variable `given`.
    """
    integrator = openmm.CustomIntegrator(timestep)
    integrator.setConstraintTolerance(1e-6)
    integrator.addGlobalVariable("keep", 1)
    integrator.addGlobalVariable("shake", 0)
    integrator.addPerDofVariable("free", 0)
    force = "(f + given)" if given_forces else "f"
    if given_forces:
        integrator.addPerDofVariable("given", 0)
    if not in_halves:
        _add_first_half(integrator, force)
        _add_second_half(integrator, force)
        return integrator
    integrator.addGlobalVariable("half", 0)
    for half, add in enumerate((_add_first_half, _add_second_half)):
        integrator.beginIfBlock(f"half = {half}")
        add(integrator, force)
        integrator.endBlock()
    integrator.addComputeGlobal("half", "1 - half")
    return integrator


def _add_first_half(integrator: openmm.CustomIntegrator, force: str) -> None:
    integrator.addUpdateContextState()
    integrator.addComputePerDof("v", f"keep*v + shake*gaussian/sqrt(m) + dt/2*{force}/m")
    integrator.addComputePerDof("x", "x + dt*v")
    integrator.addComputePerDof("free", "x")
    integrator.addConstrainPositions()


def _add_second_half(integrator: openmm.CustomIntegrator, force: str) -> None:
    integrator.addComputePerDof("v", f"keep*(v + (x - free)/dt + dt/2*{force}/m) + shake*gaussian/sqrt(m)")
    integrator.addConstrainVelocities()
