"""A molecule type of a GROMACS topology: its atoms, and its interactions with their parameters filled in."""

import re
from dataclasses import dataclass, field

from top_functions import INTERACTIONS, Atoms, Function, Values
from top_lines import Line
from top_parameters import AtomType, Parameters, function_of
from wire import InputError

_WITH_MULTIPLICITY = ("Proper Dih.", "Per. Imp. Dih.", "Angle Rest.", "Angle Rest. Z")


@dataclass
class Atom:
    line: Line
    type: AtomType
    name: str
    residue: str
    residue_number: str
    charge: float
    mass: float


@dataclass
class Interaction:
    """For a virtual site, the site is the first atom. The one value of a CMAP is the index of its grid."""

    line: Line
    function: Function
    atoms: Atoms
    values: Values

    def is_site(self) -> bool:
        return self.line.directive.startswith("virtual_sites")

    def links(self) -> list[Atoms]:
        """Its first atom, paired with each other one."""
        return [(self.atoms[0], other) for other in self.atoms[1:]]


@dataclass
class Molecule:
    name: str
    nrexcl: int
    parameters: Parameters
    atoms: list[Atom] = field(default_factory=list)
    interactions: list[Interaction] = field(default_factory=list)
    exclusions: list[Atoms] = field(default_factory=list)
    # The first thing in it that spex cannot treat. That matters only if the system has this molecule.
    refusal: InputError | None = None

    def read_atom(self, line: Line) -> None:
        words = line.words(6, "a number, a type, a residue number, a residue name, an atom name and a charge group")
        if line.integer(words[0], "the atom's number") != len(self.atoms) + 1:
            raise line.error(f"atoms must be numbered consecutively from 1, so this one must be {len(self.atoms) + 1}")
        if not re.fullmatch(r"-?\d+\D?", words[2]):
            raise line.error(f'the residue number must be a whole number, but is "{words[2]}"')
        line.integer(words[5], "the charge group")
        kind = self.parameters.atom_type(line, words[1])
        charge = line.real(words[6], "the charge") if len(words) > 6 else kind.charge
        mass = line.real(words[7], "the mass") if len(words) > 7 else kind.mass
        self.atoms.append(Atom(line, kind, words[4], words[3], words[2], charge, mass))

    def read_exclusions(self, line: Line) -> None:
        first, *others = self._indices(line, line.text.split())
        self.exclusions += [(first, other) for other in others if other != first]

    def read_interaction(self, line: Line, leap_order: bool) -> None:
        count = INTERACTIONS[line.directive][0]
        words = line.words(count, f"{count} atoms")
        number = words[count] if len(words) > count else "1"
        function = function_of(line, line.directive, number.removeprefix("-") if line.directive == "virtual_sites3" else number)
        if function.refusal:
            self.refusal = self.refusal or line.error(f"function type {number}: {function.refusal}")
            return
        atoms = self._indices(line, words[:count])
        if line.directive == "virtual_sitesn":
            self._read_centre(line, function, atoms[0], int(number), words[2:])
            return
        if line.directive == "settles":
            atoms = self._indices(line, [str(atoms[0] + i) for i in (1, 2, 3)])
        if len(set(atoms)) < len(atoms) and line.directive != "angle_restraints":
            raise line.error("an atom is named twice")
        given = line.reals(words[count + 1 :])
        if given and len(given) not in (function.parameters, function.parameters + function.perturbed):
            raise line.error(f"function type {number} has {function.parameters} parameters, but the line has {len(given)}")
        sets = [given[: function.parameters]] if given else self._look_up(line, function, atoms, words[count + 1 :])
        if function.name in _WITH_MULTIPLICITY and any(s[1] and abs(s[2] - round(s[2])) > 0.01 for s in sets):
            raise line.error("the multiplicity must be a whole number")
        if leap_order:
            atoms = self.parameters.in_leap_order(function, self._bonded_types(atoms), atoms)
        self.interactions += [Interaction(line, function, atoms, values) for values in sets]

    def _indices(self, line: Line, words: list[str]) -> Atoms:
        numbers = [line.integer(word, "an atom's number") for word in words]
        for number in numbers:
            if not 1 <= number <= len(self.atoms):
                raise line.error(f"there is no atom {number}, since {self.name} has {len(self.atoms)} atoms")
        return tuple(number - 1 for number in numbers)

    def _bonded_types(self, atoms: Atoms) -> tuple[str, ...]:
        return tuple(self.atoms[atom].type.bonded for atom in atoms)

    def _look_up(self, line: Line, function: Function, atoms: Atoms, rest: list[str]) -> list[Values]:
        """Finds the parameters of a line that has none."""
        members = [self.atoms[atom] for atom in atoms]
        names = self._bonded_types(atoms)
        sets: list[Values]
        if line.directive == "cmap":
            grid = self.parameters.cmap(names, tuple(atom.residue for atom in members))
            sets = [] if grid is None else [[grid]]
        elif not function.parameters:
            sets = [[]]
        elif function.name == "LJC-14 q":
            raise line.error("a pair of type 2 needs its five parameters; without them grompp drops its Lennard-Jones term")
        elif line.directive == "pairs":
            names = tuple(atom.type.name for atom in members)
            pair = self.parameters.pair(members[0].type, members[1].type)
            sets = [pair] if pair else []
        else:
            sets = self.parameters.bonded(function, names)
        if sets:
            return sets
        if line.directive.startswith("virtual_sites"):
            cause = "the site has no parameters, and spex does not derive them from bonds and angles as grompp does"
            self.refusal = self.refusal or line.error(f"{cause}. Give them on the line, or run pdb2gmx without -vsite")
            return []
        macro = f', and "{rest[0]}" is neither a number nor a defined macro' if rest else ""
        raise line.error(f"the force field has no parameters for the atom types {' '.join(names)}{macro}")

    def _read_centre(self, line: Line, function: Function, site: int, number: int, words: list[str]) -> None:
        """Types 1, 2 and 3 are the centres of geometry, of mass and of given weights."""
        atoms = self._indices(line, words[::2] if number == 3 else words)
        weights = [1.0 if number == 1 else self.atoms[atom].mass for atom in atoms]
        if number == 3:
            weights = [line.real(word, "a weight") for word in words[1::2]]
        if len(weights) != len(atoms) or sum(weights) <= 0 or min(weights) < 0:
            raise line.error("the site needs constructing atoms, whose weights must not be negative or all zero")
        self.interactions.append(Interaction(line, function, (site, *atoms), [weight / sum(weights) for weight in weights]))

    def bonds(self) -> list[Atoms]:
        return [link for term in self.interactions if term.function.connects for link in term.links()]

    def excluded_pairs(self) -> set[Atoms]:
        """The pairs within nrexcl bonds, and those of [ exclusions ]. SETTLE counts as no bond here."""
        neighbours: list[set[int]] = [set() for _ in self.atoms]
        for term in self.interactions:
            if term.function.connects and term.line.directive != "settles":
                neighbours[term.atoms[0]].add(term.atoms[1])
                neighbours[term.atoms[1]].add(term.atoms[0])
        pairs = {tuple(sorted(pair)) for pair in self.exclusions}
        for atom in range(len(self.atoms)):
            reached = shell = {atom}
            for _ in range(min(self.nrexcl, len(self.atoms))):
                shell = {further for near in shell for further in neighbours[near]} - reached
                reached = reached | shell
            pairs |= {(atom, other) for other in reached if other > atom}
        return pairs
