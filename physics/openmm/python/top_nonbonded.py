"""The nonbonded forces of a GROMACS topology."""

import numpy as np
import openmm

from top_functions import Atoms, Form
from top_molecules import Atom, Interaction
from top_parameters import Parameters

_COULOMB = 138.93545764438198  # kJ/mol·nm/e²
# For the listed pairs that no exception of a NonbondedForce can stand for.
LISTED_PAIR = Form(openmm.CustomBondForce, "coulomb/r + c12/r^12 - c6/r^6", "coulomb c6 c12")


def _sigma_epsilon(c6: float, c12: float) -> tuple[float, float] | None:
    if c6 > 0 and c12 > 0:
        return (c12 / c6) ** (1 / 6), c6 * c6 / (4 * c12)
    return (1, 0) if c6 == c12 == 0 else None


class ListedPairs:
    """Sorts a molecule's pairs. GROMACS adds them to the nonbonded terms, so only an excluded one can be an exception."""

    def __init__(self, excluded: set[Atoms]) -> None:
        # The product of the charges, σ and ε.
        self.exceptions: dict[Atoms, tuple[float, float, float]] = dict.fromkeys(sorted(excluded), (0, 1, 0))
        self.others: list[tuple[str, Atoms, tuple[float, float, float]]] = []
        self._free = set(excluded)

    def add(self, term: Interaction, atoms: list[Atom], parameters: Parameters) -> None:
        *factors, v, w = term.values
        factors = factors or [parameters.fudge_qq, *(atoms[atom].charge for atom in term.atoms)]
        charges = float(np.prod(factors))
        c6, c12 = parameters.coefficients(v, w)
        pair, well = tuple(sorted(term.atoms)), _sigma_epsilon(c6, c12)
        if pair in self._free and well and term.line.directive == "pairs":
            self._free.remove(pair)
            self.exceptions[pair] = (charges, *well)
        else:
            self.others.append((term.function.name, pair, (_COULOMB * charges, c6, c12)))


class Nonbonded:
    """Lennard-Jones terms that follow the Lorentz-Berthelot rule go in the NonbondedForce, and others in a slower table."""

    def __init__(self, atoms: list[Atom], parameters: Parameters) -> None:
        types = list({atom.type.name: atom.type for atom in atoms}.values())
        table = np.array([[parameters.coefficients(*parameters.nonbonded(a, b)) for b in types] for a in types])
        # Types that differ only in their bonded terms share a row.
        _, kept, rows = np.unique(table.reshape(len(types), -1), axis=0, return_index=True, return_inverse=True)
        c6, c12 = np.moveaxis(table[np.ix_(kept, kept)], 2, 0)
        row_of = dict(zip((kind.name for kind in types), rows.ravel().tolist(), strict=True))
        wells = _lorentz_berthelot(c6, c12)
        self.standard = openmm.NonbondedForce()
        self.tabulated = None if wells else _tabulated(c6, c12)
        for atom in atoms:
            row = row_of[atom.type.name]
            self.standard.addParticle(atom.charge, *(wells[row] if wells else (1, 0)))
            if self.tabulated:
                self.tabulated.addParticle([row])

    def add_exceptions(self, pairs: ListedPairs, offset: int) -> None:
        for (first, second), values in pairs.exceptions.items():
            self.standard.addException(offset + first, offset + second, *values)
            if self.tabulated:
                self.tabulated.addExclusion(offset + first, offset + second)

    def forces(self, cutoff: float | None, switch_distance: float) -> list[openmm.Force]:
        """With a cutoff the system is periodic."""
        forces = [self.standard, self.tabulated] if self.tabulated else [self.standard]
        if cutoff is None:
            return forces
        self.standard.setNonbondedMethod(openmm.NonbondedForce.PME)
        if self.tabulated:
            self.tabulated.setNonbondedMethod(openmm.CustomNonbondedForce.CutoffPeriodic)
            self.tabulated.setUseLongRangeCorrection(True)
        for force in forces:
            force.setCutoffDistance(cutoff)
            if switch_distance:
                force.setUseSwitchingFunction(True)
                force.setSwitchingDistance(switch_distance)
        return forces


def _lorentz_berthelot(c6: np.ndarray, c12: np.ndarray) -> list[tuple[float, float]] | None:
    """Returns σ and ε of each type, if they give the whole table."""
    wells = [well for pair in zip(np.diag(c6).tolist(), np.diag(c12).tolist(), strict=True) if (well := _sigma_epsilon(*pair))]
    if len(wells) < len(c6):
        return None
    sigma, epsilon = np.array(wells).T
    sixth, depth = (np.add.outer(sigma, sigma) / 2) ** 6, 4 * np.sqrt(np.outer(epsilon, epsilon))
    return wells if np.allclose([depth * sixth, depth * sixth**2], [c6, c12], rtol=1e-10, atol=0) else None


def _tabulated(c6: np.ndarray, c12: np.ndarray) -> openmm.CustomNonbondedForce:
    force = openmm.CustomNonbondedForce("acoef(type1, type2)/r^12 - bcoef(type1, type2)/r^6")
    force.addPerParticleParameter("type")
    for name, table in ("acoef", c12), ("bcoef", c6):
        force.addTabulatedFunction(name, openmm.Discrete2DFunction(len(table), len(table), table.ravel().tolist()))
    return force
