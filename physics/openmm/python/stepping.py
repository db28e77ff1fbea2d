"""Runs dynamics. All decisions about when to stop are the caller's."""

import re
from contextlib import nullcontext
from dataclasses import dataclass

import numpy as np
import openmm

from biasing import BIAS_GROUP, BiasForce, bias_force, set_table
from integration import new_context, vvvr
from placement import on_one_core, wants_one_core
from seeding import seeder_for
from wire import BlowUpError, Header, InputError

# How OpenMM reports a trajectory that has failed, as against a force or a device.
_BLOW_UP = re.compile(r"\bnan\b|infinite|not finite|did not converge", re.IGNORECASE)
_FORGETFUL = re.compile("Harmonic|PeriodicTorsion|RBTorsion|CMAP|Nonbonded|GBSAOBC|Custom")


@dataclass
class Setup:
    """The system under one form of bias, or under none."""

    system: openmm.System
    integrator: openmm.CustomIntegrator
    bias: BiasForce | None
    context: openmm.Context | None = None
    table: openmm.TabulatedFunction | None = None
    grid: Header | None = None
    one_core: bool = False
    forgetful: bool = False


def _is_forgetful(system: openmm.System) -> bool:
    """Whether the forces are all of kinds that keep nothing from one step to the next."""
    return all(
        force.getFrequency() == 1 if isinstance(force, openmm.CMMotionRemover) else _FORGETFUL.match(type(force).__name__)
        for force in system.getForces()
    )


class Stepper:
    def __init__(self, settings: Header) -> None:
        self._settings = settings
        self._in_halves: bool = settings["virtual_sites"]
        self._setups: dict[int, Setup] = {}
        self._current: Setup
        self._seeder = seeder_for(settings["platform"]["platform"])

    def define(self, request: Header, _: bytes) -> tuple[Header, bytes]:
        system = openmm.XmlSerializer.deserialize(self._settings["system"])
        bias = None
        if request["expression"]:
            bias = bias_force(request, system, self._settings["platform"]["platform"])
            system.addForce(bias)
        self._setups[request["form"]] = Setup(system, vvvr(self._settings["timestep"], self._in_halves), bias)
        return {}, b""

    def start(self, request: Header, body: bytes) -> tuple[Header, bytes]:
        """Begins a segment. The body has positions, velocities, and the bias's table."""
        setup = self._setups[request["form"]]
        self._current = setup
        numbers = np.frombuffer(body, "<f8")
        count = 3 * setup.system.getNumParticles()
        if request["grid"]:
            setup.table = set_table(setup.bias, setup.table, request["grid"], numbers[2 * count :])
        setup.context = self._seeded(setup, request["seed"], request["grid"])
        for name, value in request["parameters"].items():
            setup.context.setParameter(name, value)
        for name in ("keep", "shake"):
            setup.integrator.setGlobalVariableByName(name, request[name])
        if self._in_halves:
            setup.integrator.setGlobalVariableByName("half", 0)  # a blow-up may have come between the two
        setup.context.setPositions(numbers[:count].reshape(-1, 3))
        setup.context.applyConstraints(1e-6)
        if self._in_halves:
            setup.context.computeVirtualSites()
        setup.context.setVelocities(numbers[count : 2 * count].reshape(-1, 3))
        return {}, b""

    def _seeded(self, setup: Setup, seed: int, grid: Header | None) -> openmm.Context:
        """Returns a context that has the setup's table, and has forgotten all that came before."""
        setup.integrator.setRandomNumberSeed(seed)
        context = setup.context
        if context is None:
            context = new_context(setup.system, setup.integrator, self._settings["platform"])
            setup.one_core = wants_one_core(context)
            setup.forgetful = _is_forgetful(setup.system)
        elif self._seeder is not None and grid == setup.grid and setup.forgetful:
            if grid and setup.bias is not None:
                setup.bias.updateParametersInContext(context)
            self._seeder.seed(seed)
        else:
            context.reinitialize()
        setup.grid = grid
        return context

    def rebias(self, request: Header, body: bytes) -> tuple[Header, bytes]:
        """Replaces the table, and leaves all else as it is."""
        bias = self._current.bias
        assert bias is not None
        set_table(bias, self._current.table, request["grid"], np.frombuffer(body, "<f8"))
        bias.updateParametersInContext(self._current.context)
        return {}, b""

    def step(self, request: Header, _: bytes) -> tuple[Header, bytes]:
        """Returns positions in single precision, then velocities in double if asked."""
        context = self._current.context
        assert context is not None
        try:
            with on_one_core() if self._current.one_core else nullcontext():
                self._current.integrator.step(request["steps"] * (2 if self._in_halves else 1))
            state = context.getState(getPositions=True, getVelocities=request["velocities"])
        except openmm.OpenMMException as error:
            if _BLOW_UP.search(str(error)):
                raise BlowUpError(str(error)) from error
            raise InputError("molecule", f"OpenMM failed in a step: {error}") from error
        body = state.getPositions(asNumpy=True)._value.astype("<f4").tobytes()
        if request["velocities"]:
            body += state.getVelocities(asNumpy=True)._value.astype("<f8").tobytes()
        return {}, body

    def probe(self, _request: Header, _: bytes) -> tuple[Header, bytes]:
        """Returns the bias's energy, its variables if it tells them, and its forces, for checking them."""
        context, bias = self._current.context, self._current.bias
        assert context is not None and bias is not None
        state = context.getState(getEnergy=True, getForces=True, groups={BIAS_GROUP})
        variables = {}
        if isinstance(bias, openmm.CustomCVForce):
            names = map(bias.getCollectiveVariableName, range(bias.getNumCollectiveVariables()))
            variables = dict(zip(names, bias.getCollectiveVariableValues(context), strict=True))
        forces = state.getForces(asNumpy=True)._value.astype("<f8").tobytes()
        return {"energy": state.getPotentialEnergy()._value, "variables": variables}, forces
