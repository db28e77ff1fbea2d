"""Seeds the Reference platform without setting a context up anew.

That takes as long as a hundred steps of a small molecule, which is more than many shots last.
All contexts on Reference draw from one generator, so a context of one particle can seed it for all.
"""

import openmm


class Seeder:
    def __init__(self) -> None:
        self._integrator = openmm.LangevinMiddleIntegrator(1, 1, 1)
        self._context = _lone_particle(self._integrator)

    def seed(self, seed: int) -> None:
        self._integrator.setRandomNumberSeed(seed)
        self._context.reinitialize()


def seeder_for(platform: str) -> Seeder | None:
    """Tries it first, since OpenMM does not promise it. Other platforms remember more than a seed."""
    if platform.lower() != "reference":
        return None
    seeder = Seeder()
    drawing = openmm.CustomIntegrator(1)
    drawing.addGlobalVariable("drawn", 0)
    drawing.addComputeGlobal("drawn", "gaussian")
    drawing.setRandomNumberSeed(1)
    context = _lone_particle(drawing)
    context.setPositions([(0, 0, 0)])
    drawing.step(1)
    first = drawing.getGlobalVariable(0)
    seeder.seed(1)
    drawing.step(1)
    return seeder if drawing.getGlobalVariable(0) == first else None


def _lone_particle(integrator: openmm.Integrator) -> openmm.Context:
    system = openmm.System()
    system.addParticle(1)
    return openmm.Context(system, integrator, openmm.Platform.getPlatformByName("Reference"))
