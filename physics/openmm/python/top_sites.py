"""The virtual sites of a GROMACS topology."""

from math import cos, radians, sin

import openmm

from top_functions import Atoms, Values
from top_molecules import Interaction, Molecule

# These sites lie at a fixed distance from their first constructing atom.
_FIXED_DISTANCE = ("3fd", "3fad", "4fd", "4fdn")
_PRUNED_BONDS = ("Bond", "G96Bond", "Morse", "Cubic Bonds", "constraint", "unconnected constraint")
_PRUNED_ANGLES = ("Angle", "G96Angle", "Restr. Angles", "Lin. Angle", "U-B", "Quartic Angles")
_PRUNED_DIHEDRALS = ("Proper Dih.", "Improper Dih.")


def sites_of(molecule: Molecule) -> dict[int, Interaction]:
    """Also checks that just the sites have no mass."""
    sites: dict[int, Interaction] = {}
    for term in molecule.interactions:
        if term.is_site() and sites.setdefault(term.atoms[0], term) is not term:
            raise term.line.error(f"atom {term.atoms[0] + 1} is constructed twice")
    for index, atom in enumerate(molecule.atoms):
        if atom.type.particle in "SB":
            raise atom.line.error(f"{atom.name} is a shell particle, and spex does not relax those of a polarisable model")
        if index in sites and atom.mass != 0:
            raise atom.line.error(f"{atom.name} is a virtual site, so its mass must be 0, but it is {atom.mass:g}")
        if index not in sites and (atom.mass <= 0 or atom.type.particle in "VD"):
            raise atom.line.error(f"{atom.name} has no mass or has the type of a virtual site, but no directive constructs it")
    for site in sites.values():
        _refuse_cycles(site, sites, ())
    return sites


def _refuse_cycles(site: Interaction, sites: dict[int, Interaction], dependants: Atoms) -> None:
    if site.atoms[0] in dependants:
        raise site.line.error(f"atom {site.atoms[0] + 1} is constructed from itself")
    for atom in sites.keys() & site.atoms[1:]:
        _refuse_cycles(sites[atom], sites, (*dependants, site.atoms[0]))


def openmm_site(site: Interaction, offset: int) -> openmm.VirtualSite:
    atoms = [offset + atom for atom in site.atoms[1:]]
    kind, values = site.function.name, site.values
    if kind in ("1", "2", "3"):
        return _average(atoms, [1 - sum(values), *values])
    if kind == "n":
        return _average(atoms, values)
    if kind == "3out":
        return openmm.OutOfPlaneSite(*atoms, *values)
    # The others lie in a frame at the first atom, whose x axis and xy plane are given by weighted sums of the atoms.
    x: Values
    y: Values = [0] * len(atoms)
    position = (values[-1], 0.0, 0.0)
    if kind == "3fad":
        angle, distance = radians(values[0]), values[1]
        x, y, position = [-1, 1, 0], [0, -1, 1], (distance * cos(angle), distance * sin(angle), 0)
    elif kind == "4fdn":
        a, b, distance = values
        x, y, position = [1 - a, -1, a, 0], [1 - b, -1, 0, b], (0, 0, distance)
    else:
        x = [-1, 1 - sum(values[:-1]), *values[:-1]]
    return openmm.LocalCoordinatesSite(atoms, [1] + [0] * (len(atoms) - 1), x, y, openmm.Vec3(*position))


def _average(atoms: list[int], weights: Values) -> openmm.VirtualSite:
    if len(atoms) == 1:
        return openmm.TwoParticleAverageSite(atoms[0], atoms[0], 1, 0)
    if len(atoms) == 2:
        return openmm.TwoParticleAverageSite(*atoms, *weights)
    if len(atoms) == 3:
        return openmm.ThreeParticleAverageSite(*atoms, *weights)
    return openmm.LocalCoordinatesSite(atoms, weights, [0] * len(atoms), [0] * len(atoms), openmm.Vec3(0, 0, 0))


def without_constant_terms(terms: list[Interaction], sites: dict[int, Interaction]) -> list[Interaction]:
    """grompp drops the bonded terms that it takes to be fixed by the construction of their virtual sites."""
    if not sites:
        return terms
    rigid = {frozenset(term.atoms[:2]) for term in terms if "constraint" in term.function.name or term.function.name == "SETTLE"}
    return [term for term in terms if not _is_constant(term, sites, rigid)]


def _is_constant(term: Interaction, sites: dict[int, Interaction], rigid: set[frozenset[int]]) -> bool:
    name = term.function.name
    own = [sites[atom] for atom in term.atoms if atom in sites and sites[atom].function.name != "n"]
    if not own or name not in (*_PRUNED_BONDS, *_PRUNED_ANGLES, *_PRUNED_DIHEDRALS):
        return False
    kinds = {site.function.name for site in own}
    real = set(term.atoms) - sites.keys()
    frame = own[0].atoms[1:]
    if name in _PRUNED_BONDS and real == {frame[0]}:  # noqa: SIM102
        if kinds <= set(_FIXED_DISTANCE) or (kinds == {"3out"} and "constraint" in name):
            return True
    if not real <= set(frame) or any(set(site.atoms[1:]) != set(frame) for site in own):
        return False
    if name in _PRUNED_DIHEDRALS:
        return True
    if real <= set(frame[:2]) and kinds <= set(_FIXED_DISTANCE if name in _PRUNED_BONDS else ["3fad"]):
        return True
    return all(frozenset((atom, frame[i - 1])) in rigid for i, atom in enumerate(frame))
