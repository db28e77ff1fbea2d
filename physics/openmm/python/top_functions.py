"""The function types of GROMACS's interactions: their parameters, and their energies as OpenMM forces."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import cos, pi, radians, remainder
from typing import Any

import openmm

Atoms = tuple[int, ...]
Values = Sequence[float]


@dataclass(frozen=True)
class Form:
    """A kind of OpenMM force. A custom one has an energy, and the names of its parameters."""

    kind: type
    energy: str = ""
    parameters: str = ""

    def create(self, atoms: int) -> openmm.Force:
        if not self.energy:
            return self.kind()
        force = self.kind(atoms, self.energy) if self.kind is openmm.CustomCompoundBondForce else self.kind(self.energy)
        for name in self.parameters.split():
            getattr(force, f"addPer{self._term()}Parameter")(name)
        return force

    def add(self, force: openmm.Force, atoms: Atoms, values: Values) -> None:
        arguments: list[Any] = [atoms] if self.kind is openmm.CustomCompoundBondForce else list(atoms)
        arguments += [list(values)] if self.energy else values
        getattr(force, f"add{self._term()}")(*arguments)

    def _term(self) -> str:
        return next(term for term in ("Bond", "Angle", "Torsion") if term in self.kind.__name__)


# The OpenMM terms of one interaction, given its atoms and its parameters in GROMACS's order and units.
Terms = Callable[[Atoms, Values], list[tuple[Form, Atoms, Values]]]


@dataclass(frozen=True)
class Function:
    name: str  # of an energy term, as gmx energy prints it
    # The numbers of parameters of state A, and of state B, which only free-energy calculations use.
    parameters: int
    perturbed: int = 0
    terms: Terms | None = None
    # Whether it is a chemical bond, which nrexcl counts.
    connects: bool = False
    refusal: str = ""


_BOND, _ANGLE = Form(openmm.HarmonicBondForce), Form(openmm.HarmonicAngleForce)
_PERIODIC, _POLYNOMIAL = Form(openmm.PeriodicTorsionForce), Form(openmm.RBTorsionForce)
_IMPROPER = Form(openmm.CustomTorsionForce, f"k*min(dtheta, 2*pi-dtheta)^2; dtheta=abs(theta-theta0); pi={pi!r}", "theta0 k")


def _custom(kind: type, energy: str, parameters: str) -> Terms:
    """Parameters whose names begin with theta are angles, which the topology gives in degrees."""
    form = Form(kind, energy, parameters)
    angles = [name.startswith("theta") for name in parameters.split()]
    return lambda atoms, values: [(form, atoms, [radians(v) if angle else v for v, angle in zip(values, angles, strict=True)])]


def _bond(energy: str, parameters: str) -> Terms:
    return _custom(openmm.CustomBondForce, energy, parameters)


def _angle(energy: str, parameters: str) -> Terms:
    return _custom(openmm.CustomAngleForce, energy, parameters)


def _torsion(energy: str, parameters: str) -> Terms:
    return _custom(openmm.CustomTorsionForce, energy, parameters)


def _compound(energy: str, parameters: str) -> Terms:
    return _custom(openmm.CustomCompoundBondForce, energy, parameters)


def _harmonic_bond(atoms: Atoms, values: Values) -> list[tuple[Form, Atoms, Values]]:
    return [(_BOND, atoms, values)]


def _harmonic_angle(atoms: Atoms, values: Values) -> list[tuple[Form, Atoms, Values]]:
    return [(_ANGLE, atoms, (radians(values[0]), values[1]))]


def _urey_bradley(atoms: Atoms, values: Values) -> list[tuple[Form, Atoms, Values]]:
    return _harmonic_angle(atoms, values) + (_harmonic_bond(atoms[::2], values[2:]) if values[3] else [])


def _periodic(atoms: Atoms, values: Values) -> list[tuple[Form, Atoms, Values]]:
    """OpenMM takes only positive multiplicities. With none, the energy is a constant."""
    phase, k, multiplicity = radians(values[0]), values[1], round(values[2])
    if k == 0:
        return []
    if multiplicity == 0:
        return [(_POLYNOMIAL, atoms, (k * (1 + cos(phase)), 0, 0, 0, 0, 0))]
    return [(_PERIODIC, atoms, (abs(multiplicity), phase if multiplicity > 0 else -phase, k))]


def _improper(atoms: Atoms, values: Values) -> list[tuple[Form, Atoms, Values]]:
    return [(_IMPROPER, atoms, (remainder(radians(values[0]), 2 * pi), values[1] / 2))]


def _ryckaert_bellemans(atoms: Atoms, values: Values) -> list[tuple[Form, Atoms, Values]]:
    return [(_POLYNOMIAL, atoms, values)] if any(values) else []


def _fourier(atoms: Atoms, values: Values) -> list[tuple[Form, Atoms, Values]]:
    f1, f2, f3, f4 = values
    return _ryckaert_bellemans(atoms, (f2 + (f1 + f3) / 2, (3 * f3 - f1) / 2, 4 * f4 - f2, -2 * f3, -4 * f4, 0))


_SIDES = "r12=distance(p1,p2); r32=distance(p3,p2)"
_TRIANGLE = f"{_SIDES}; r13=distance(p1,p3)"
_RESTRICTED = "k/2*(cos(theta)-cos(theta0))^2/sin(theta)^2"
_FLAT_BOTTOM = "k/2*select(step(r-low), (min(max(r,up1),up2)-up1)^2 + 2*(up2-up1)*max(r-up2,0), (r-low)^2)"
_BENDING_TORSION = "k*(sin(angle(p1,p2,p3))*sin(angle(p2,p3,p4)))^3*(a0+c*(a1+c*(a2+c*(a3+c*a4)))); c=cos(dihedral(p1,p2,p3,p4))"
_TORSION_WELL = f"k/2*max(abs(d-{2 * pi!r}*floor(d/{2 * pi!r}+0.5))-thetawidth, 0)^2; d=theta-theta0"
_BETWEEN_VECTORS = "k*(1-cos(n*(pointangle(x2-x1,y2-y1,z2-z1, 0,0,0, {})-theta0)))"

_TABULATED = Function("tabulated", 2, 2, refusal="spex does not read the tables of tabulated interactions (mdrun -tableb)")
_PROPER = Function("Proper Dih.", 3, 3, _periodic)

# For each directive, the number of atoms on a line, and the functions by their type.
INTERACTIONS: dict[str, tuple[int, dict[int, Function]]] = {
    "bonds": (
        2,
        {
            1: Function("Bond", 2, 2, _harmonic_bond, connects=True),
            2: Function("G96Bond", 2, 2, _bond("k/4*(r^2-b^2)^2", "b k"), connects=True),
            3: Function("Morse", 3, 3, _bond("d*(1-exp(-beta*(r-b)))^2", "b d beta"), connects=True),
            4: Function("Cubic Bonds", 3, 0, _bond("k*(r-b)^2*(1+cubic*(r-b))", "b k cubic"), connects=True),
            5: Function("connection", 0, connects=True),
            6: Function("Harmonic Pot.", 2, 2, _harmonic_bond),
            7: Function("FENE Bonds", 2, 0, _bond("-k/2*b^2*log(1-(r/b)^2)", "b k"), connects=True),
            8: _TABULATED,
            9: _TABULATED,
            10: Function("Restraint Pot.", 4, 4, _bond(_FLAT_BOTTOM, "low up1 up2 k")),
        },
    ),
    "angles": (
        3,
        {
            1: Function("Angle", 2, 2, _harmonic_angle),
            2: Function("G96Angle", 2, 2, _angle("k/2*(cos(theta)-cos(theta0))^2", "theta0 k")),
            3: Function("Bond-Cross", 3, 0, _compound(f"k*(r12-b1)*(r32-b2); {_SIDES}", "b1 b2 k")),
            4: Function("BA-Cross", 4, 0, _compound(f"k*(r13-b3)*(r12-b1+r32-b2); {_TRIANGLE}", "b1 b2 b3 k")),
            5: Function("U-B", 4, 4, _urey_bradley),
            6: Function("Quartic Angles", 6, 0, _angle("c0+d*(c1+d*(c2+d*(c3+d*c4))); d=theta-theta0", "theta0 c0 c1 c2 c3 c4")),
            8: _TABULATED,
            # This is k/2·|x₂ − a·x₁ − (1 − a)·x₃|², by Stewart's theorem.
            9: Function("Lin. Angle", 2, 2, _compound(f"k/2*(a*r12^2+(1-a)*r32^2-a*(1-a)*r13^2); {_TRIANGLE}", "a k")),
            10: Function("Restr. Angles", 2, 2, _angle(_RESTRICTED, "theta0 k")),
        },
    ),
    "dihedrals": (
        4,
        {
            1: _PROPER,
            2: Function("Improper Dih.", 2, 2, _improper),
            3: Function("Ryckaert-Bell.", 6, 6, _ryckaert_bellemans),
            4: Function("Per. Imp. Dih.", 3, 3, _periodic),
            5: Function("Fourier Dih.", 4, 4, _fourier),
            8: _TABULATED,
            9: _PROPER,
            10: Function("Restr. Dih.", 2, 2, _torsion(_RESTRICTED, "theta0 k")),
            11: Function("CBT Dih.", 6, 6, _compound(_BENDING_TORSION, "k a0 a1 a2 a3 a4")),
        },
    ),
    "dihedral_restraints": (4, {1: Function("Dih. Rest.", 3, 3, _torsion(_TORSION_WELL, "theta0 thetawidth k"))}),
    "angle_restraints": (
        4,
        {1: Function("Angle Rest.", 3, 3, _compound(_BETWEEN_VECTORS.format("x4-x3,y4-y3,z4-z3"), "theta0 k n"))},
    ),
    "angle_restraints_z": (
        2,
        {1: Function("Angle Rest. Z", 3, 3, _compound(_BETWEEN_VECTORS.format("0,0,0.1"), "theta0 k n"))},
    ),
    "cmap": (5, {1: Function("CMAP Dih.", 0)}),
    "pairs": (2, {1: Function("LJ-14", 2, 2), 2: Function("LJC-14 q", 5)}),
    "pairs_nb": (2, {1: Function("LJC Pairs NB", 4)}),
    "constraints": (2, {1: Function("constraint", 1, 1, connects=True), 2: Function("unconnected constraint", 1, 1)}),
    "settles": (1, {1: Function("SETTLE", 2, connects=True)}),
    "virtual_sites1": (2, {1: Function("1", 0)}),
    "virtual_sites2": (3, {1: Function("2", 1), 2: Function("2fd", 1)}),
    "virtual_sites3": (4, {1: Function("3", 2), 2: Function("3fd", 2), 3: Function("3fad", 2), 4: Function("3out", 3)}),
    "virtual_sites4": (5, {1: Function("4fd", 3), 2: Function("4fdn", 3)}),
    "virtual_sitesn": (1, dict.fromkeys((1, 2, 3), Function("n", 0))),
}

_OWN_RESTRAINT = "Take it out; molecule.restraint can restrain any collective variable"
_POLARISABLE = "spex does not relax the shell particles of a polarisable model"

# The directives that are refused, with the reason.
REFUSED = {
    "position_restraints": f"it needs reference coordinates (grompp -r), which are not in the topology. {_OWN_RESTRAINT}",
    "distance_restraints": "its energy depends on the disre settings of an mdp file. Bonds of type 10 have the same form",
    "orientation_restraints": f"its energy depends on the orire settings of an mdp file. {_OWN_RESTRAINT}",
    "polarization": _POLARISABLE,
    "water_polarization": _POLARISABLE,
    "thole_polarization": _POLARISABLE,
}
