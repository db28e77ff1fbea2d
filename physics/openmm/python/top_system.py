"""Makes OpenMM's Topology and System from a GROMACS topology."""

from contextlib import suppress
from dataclasses import replace

import openmm
from openmm import app, unit

from bonds import can_be_whole
from modelling import Model
from top_functions import INTERACTIONS, Atoms, Form, Values
from top_molecules import Atom, Interaction, Molecule
from top_nonbonded import LISTED_PAIR, ListedPairs, Nonbonded
from top_reading import Top
from top_sites import openmm_site, sites_of, without_constant_terms
from wire import Header

_CONSTRAINT = INTERACTIONS["constraints"][1][1]
_CONSTRAINABLE = ("Bond", "G96Bond", "Morse", "Cubic Bonds")


def topology_of(top: Top) -> app.Topology:
    """Residues and atoms get OpenMM's standard names, as they do when it reads a structure."""
    app.PDBFile._loadNameReplacementTables()
    topology = app.Topology()
    for molecule, count in top.blocks:
        elements = [_element(atom) for atom in molecule.atoms]
        bonds = molecule.bonds()
        for _ in range(count):
            chain, label, atoms = topology.addChain(), None, []
            for atom, element in zip(molecule.atoms, elements, strict=True):
                if label != (atom.residue_number, atom.residue):
                    label = (atom.residue_number, atom.residue)
                    residue = topology.addResidue(app.PDBFile._residueNameReplacements.get(atom.residue, atom.residue), chain)
                name = app.PDBFile._atomNameReplacements.get(residue.name, {}).get(atom.name, atom.name)
                atoms.append(topology.addAtom(name, element, residue))
            for first, second in bonds:
                topology.addBond(atoms[first], atoms[second])
    return topology


def _element(atom: Atom) -> app.Element | None:
    """Without an atomic number the name tells. Two of its letters count only if the mass agrees, as it does not for CA."""
    with suppress(KeyError):
        return app.Element.getByAtomicNumber(atom.type.atomic_number)
    if atom.mass == 0:
        return None
    letters = atom.name.lstrip("0123456789")
    with suppress(KeyError):
        element = app.Element.getBySymbol(letters[:2])
        if abs(element.mass.value_in_unit(unit.dalton) - atom.mass) < 1:
            return element
    with suppress(KeyError):
        return app.Element.getBySymbol(letters[:1])
    return None


def system_of(top: Top, model: Model, recipe: Header, periodic: bool) -> openmm.System:
    builder = _Builder(top, periodic, whole=not periodic or can_be_whole(model))
    for molecule, count in top.blocks:
        builder.add_molecules(molecule, count, recipe["constraints"])
    if top.intermolecular:
        builder.add_intermolecular(top.intermolecular)
    system = builder.system
    for force in [
        *builder.bonded.values(),
        *builder.nonbonded.forces(recipe["cutoff"] if periodic else None, recipe["switch_distance"]),
    ]:
        system.addForce(force)
    system.addForce(openmm.CMMotionRemover())
    if periodic:
        system.setDefaultPeriodicBoxVectors(*model.topology.getPeriodicBoxVectors())
    if recipe["hydrogen_mass"]:
        _repartition(system, model.topology, recipe["hydrogen_mass"] * unit.dalton)
    return system


class _Builder:
    def __init__(self, top: Top, periodic: bool, whole: bool) -> None:
        self._parameters = top.parameters
        self._periodic = periodic
        self._whole = whole
        self._maps: dict[tuple[int, bool], int] = {}
        self.system = openmm.System()
        # Each force has the name of its energy term in GROMACS.
        self.bonded: dict[tuple[str, Form, bool], openmm.Force] = {}
        self.nonbonded = Nonbonded([atom for molecule, count in top.blocks for atom in molecule.atoms * count], top.parameters)

    def add_molecules(self, molecule: Molecule, count: int, constraints: str) -> None:
        sites = sites_of(molecule)
        terms = without_constant_terms([_constrained(term, molecule, constraints) for term in molecule.interactions], sites)
        lengths = _constraint_lengths(terms, sites)
        pairs = self._pairs(molecule, terms, molecule.excluded_pairs())
        fragments = _fragments(molecule, sites) if self._whole else list(range(len(molecule.atoms)))
        if self._periodic and any(fragments[first] != fragments[second] for first, second in pairs.exceptions):
            self.nonbonded.standard.setExceptionsUsePeriodicBoundaryConditions(True)
        for _ in range(count):
            offset = self.system.getNumParticles()
            for atom in molecule.atoms:
                self.system.addParticle(atom.mass)
            for index, site in sites.items():
                self.system.setVirtualSite(offset + index, openmm_site(site, offset))
            for (first, second), length in lengths.items():
                self.system.addConstraint(offset + first, offset + second, length)
            self.nonbonded.add_exceptions(pairs, offset)
            self._add_terms(terms, pairs, fragments, offset)

    def add_intermolecular(self, whole: Molecule) -> None:
        self._add_terms(whole.interactions, self._pairs(whole, whole.interactions, set()), list(range(len(whole.atoms))), 0)

    def _pairs(self, molecule: Molecule, terms: list[Interaction], excluded: set[Atoms]) -> ListedPairs:
        pairs = ListedPairs(excluded)
        for term in terms:
            if term.line.directive in ("pairs", "pairs_nb"):
                pairs.add(term, molecule.atoms, self._parameters)
        return pairs

    def _add_terms(self, terms: list[Interaction], pairs: ListedPairs, fragments: list[int], offset: int) -> None:
        """Only a term between fragments needs the nearest image. If molecules cannot be whole, each atom is a fragment."""

        def place(name: str, form: Form, atoms: Atoms) -> tuple[openmm.Force, Atoms]:
            wraps = self._periodic and len({fragments[atom] for atom in atoms}) > 1
            if (name, form, wraps) not in self.bonded:
                force = self.bonded[name, form, wraps] = form.create(len(atoms))
                force.setName(name)
                force.setUsesPeriodicBoundaryConditions(wraps)
            return self.bonded[name, form, wraps], tuple(offset + atom for atom in atoms)

        for term in terms:
            if term.function.terms:
                for form, atoms, values in term.function.terms(term.atoms, term.values):
                    form.add(*place(term.function.name, form, atoms), values)
            elif term.line.directive == "cmap":
                self._add_cmap(*place(term.function.name, Form(openmm.CMAPTorsionForce), term.atoms), term.values)
        for name, atoms, values in pairs.others:
            LISTED_PAIR.add(*place(name, LISTED_PAIR, atoms), values)

    def _add_cmap(self, force: openmm.CMAPTorsionForce, atoms: Atoms, values: Values) -> None:
        key = int(values[0]), force.usesPeriodicBoundaryConditions()
        if key not in self._maps:
            self._maps[key] = force.addMap(*self._parameters.cmaps[key[0]].openmm_map())
        force.addTorsion(self._maps[key], *atoms[:4], *atoms[1:])


def _constrained(term: Interaction, molecule: Molecule, constraints: str) -> Interaction:
    """Turns a bond into a constraint as the mdp option does, for which a hydrogen is an atom whose name begins with H."""
    if term.function.name not in _CONSTRAINABLE or constraints == "none":
        return term
    if constraints == "hbonds" and not any(molecule.atoms[atom].name[0] in "Hh" for atom in term.atoms):
        return term
    return replace(term, function=_CONSTRAINT, values=term.values[:1])


def _constraint_lengths(terms: list[Interaction], sites: dict[int, Interaction]) -> dict[Atoms, float]:
    lengths: dict[Atoms, float] = {}
    for term in terms:
        if term.line.directive == "settles":
            sides = [(pair, term.values[0]) for pair in term.links()] + [(term.atoms[1:], term.values[1])]
        elif term.function is _CONSTRAINT or term.line.directive == "constraints":
            sides = [(term.atoms, term.values[0])]
        else:
            continue
        if sites.keys() & term.atoms:
            raise term.line.error("a virtual site cannot be constrained; see also molecule.constraints")
        for pair, length in sides:
            if length <= 0:
                raise term.line.error("a constraint needs a positive length; spex has no flexible constraints")
            if lengths.setdefault(tuple(sorted(pair)), length) != length:
                raise term.line.error("these atoms are already constrained to another length")
    return lengths


def _fragments(molecule: Molecule, sites: dict[int, Interaction]) -> list[int]:
    """Labels each atom with the first of those that bonds and virtual sites join it to."""
    neighbours: list[list[int]] = [[] for _ in molecule.atoms]
    for first, second in molecule.bonds() + [site.atoms[:2] for site in sites.values()]:
        neighbours[first].append(second)
        neighbours[second].append(first)
    labels = [-1] * len(neighbours)
    for start in range(len(labels)):
        waiting = [start]
        while waiting:
            atom = waiting.pop()
            if labels[atom] < 0:
                labels[atom] = start
                waiting += neighbours[atom]
    return labels


def _repartition(system: openmm.System, topology: app.Topology, mass: unit.Quantity) -> None:
    for bond in topology.bonds():
        heavy, light = sorted(bond, key=lambda atom: atom.element is app.element.hydrogen)
        if light.element is not app.element.hydrogen or heavy.element is app.element.hydrogen or light.residue.name == "HOH":
            continue
        if not system.isVirtualSite(heavy.index) and not system.isVirtualSite(light.index):
            taken = mass - system.getParticleMass(light.index)
            system.setParticleMass(light.index, mass)
            system.setParticleMass(heavy.index, system.getParticleMass(heavy.index) - taken)
