"""The force field of a GROMACS topology: its defaults and types, and how grompp looks parameters up in them."""

from dataclasses import dataclass, field
from itertools import product
from math import isqrt, sqrt

from top_functions import INTERACTIONS, Atoms, Function, Values
from top_lines import Line

Names = tuple[str, ...]

_TYPED = {"bondtypes": "bonds", "angletypes": "angles", "dihedraltypes": "dihedrals", "constrainttypes": "constraints"}
# GROMACS itself ignores these, since it no longer has an implicit solvent.
_IGNORED = ("implicit_genborn_params", "implicit_surface_params")
PARAMETER_DIRECTIVES = ("defaults", "atomtypes", "pairtypes", "nonbond_params", "cmaptypes", *_TYPED, *_IGNORED)

_IMPROPERS = ("Improper Dih.", "Per. Imp. Dih.")
_WITH_WILDCARDS = ("Proper Dih.", "Ryckaert-Bell.", *_IMPROPERS)
_COMBINATION_RULES = {"1": 1, "geometric": 1, "2": 2, "arithmetic": 2, "3": 3, "geomsigeps": 3}


@dataclass
class AtomType:
    line: Line
    name: str
    bonded: str
    atomic_number: int  # 0 if the file gives none
    mass: float
    charge: float
    particle: str
    # C6 and C12 under combination rule 1; otherwise σ and ε.
    v: float
    w: float


@dataclass
class _Entry:
    """The parameters for some bonded types, read in one direction. Only a dihedral of type 9 has several sets."""

    rank: int
    names: Names
    sets: list[Values]


@dataclass
class _Table:
    entries: dict[Names, _Entry] = field(default_factory=dict)
    last: Names = ()
    # The impropers that came first among those of their types, whose atoms LEaP leaves in order.
    first_types: set[Names] = field(default_factory=set)
    first_atoms: set[Atoms] = field(default_factory=set)


@dataclass
class Cmap:
    types: Names
    residues: Names  # "*" matches any
    energies: Values

    def openmm_map(self) -> tuple[int, list[float]]:
        """GROMACS starts at −180° and varies the second angle fastest; OpenMM starts at 0° and varies the first."""
        size = isqrt(len(self.energies))
        shifted = [(i + size // 2) % size for i in range(size)]
        return size, [self.energies[size * phi + psi] for psi in shifted for phi in shifted]


def function_of(line: Line, directive: str, word: str) -> Function:
    functions = INTERACTIONS[directive][1]
    number = line.integer(word, "the function type")
    if number not in functions:
        raise line.error(f"there is no function type {number}; the types are {', '.join(map(str, functions))}")
    return functions[number]


class Parameters:
    def __init__(self) -> None:
        self.rule = 0  # the combination rule; 0 before [ defaults ]
        self.generates_pairs = False
        self.fudge_lj = self.fudge_qq = 1.0
        self.atom_types: dict[str, AtomType] = {}
        self.cmaps: list[Cmap] = []
        self._bonded_types: dict[str, int] = {}
        self._tables: dict[str, _Table] = {}
        self._pairs: dict[str, dict[frozenset[str], Values]] = {"pairtypes": {}, "nonbond_params": {}}

    def read(self, line: Line) -> None:
        if line.directive == "defaults":
            self._read_defaults(line)
        elif not self.rule:
            raise line.error("[ defaults ] must come first; the topology may lack the #include of its force field")
        elif line.directive == "atomtypes":
            self._read_atom_type(line)
        elif line.directive == "cmaptypes":
            self._read_cmap(line)
        elif line.directive in self._pairs:
            self._read_pair(line)
        elif line.directive in _TYPED:
            self._read_bonded(line)

    def _read_defaults(self, line: Line) -> None:
        if self.rule:
            raise line.error("a topology has only one [ defaults ]; it may include two force fields")
        words = line.words(2, "a nonbonded function type and a combination rule")
        if words[0].lower() not in ("1", "lj"):
            raise line.error(f"the nonbonded function type is {words[0]}, but spex has only type 1, Lennard-Jones")
        if words[1].lower() not in _COMBINATION_RULES:
            raise line.error(f'the combination rule must be 1, 2 or 3, but is "{words[1]}"')
        self.rule = _COMBINATION_RULES[words[1].lower()]
        self.generates_pairs = len(words) > 2 and words[2][0] in "yY"
        given = [line.real(word, "each value after gen-pairs") for word in words[3:6]]
        self.fudge_lj, self.fudge_qq, power = given + [1, 1, 12][len(given) :]
        if power != 12:
            raise line.error(f"the power of the repulsion is {power:g}, but spex has only 12")

    def _read_atom_type(self, line: Line) -> None:
        expected = "a name, a mass, a charge, a particle type and two Lennard-Jones parameters"
        words = line.words(6, expected)
        # The bonded type and the atomic number are optional, so the place of the particle type tells the columns.
        at = next((i for i in (5, 3, 4) if len(words[i]) == 1 and words[i].isalpha()), 0)
        if not at or words[at].upper() not in "ANSBVD" or len(words) < at + 3:
            raise line.error(f'expected {expected}, but the line is "{line.text[:80]}"')
        numbered = at == 5 or (at == 4 and words[1].lstrip("+-").isdecimal())
        bonded = words[1] if at - numbered == 4 else words[0]
        number = line.integer(words[at - 3], "the atomic number") if numbered else 0
        mass, charge = line.real(words[at - 2], "the mass"), line.real(words[at - 1], "the charge")
        v, w = (line.real(word, "a Lennard-Jones parameter") for word in words[at + 1 : at + 3])
        if w < 0 or (v < 0 and self.rule == 1):
            raise line.error("the combination rule would take the square root of a negative Lennard-Jones parameter")
        self.atom_types[words[0]] = AtomType(line, words[0], bonded, number, mass, charge, words[at].upper(), v, w)
        self._bonded_types.setdefault(bonded, len(self._bonded_types))

    def _read_pair(self, line: Line) -> None:
        words = line.words(5, "two atom types, a function type and two Lennard-Jones parameters")
        if words[2] != "1" and (words[2], line.directive) != ("2", "pairtypes"):
            raise line.error(f"the function type is {words[2]}, but spex has only type 1, Lennard-Jones")
        for name in words[:2]:
            self.atom_type(line, name)
        self._pairs[line.directive][frozenset(words[:2])] = [line.real(word, "a Lennard-Jones parameter") for word in words[3:5]]

    def _read_bonded(self, line: Line) -> None:
        directive = _TYPED[line.directive]
        count = INTERACTIONS[directive][0]
        words = line.words(3, "atom types and a function type")
        if directive == "dihedrals" and len(words[2]) == 1 and words[2].isdigit():
            # Two types name the outer atoms of an improper, and the inner ones of any other dihedral.
            words[:2] = [words[0], "X", "X", words[1]] if words[2] == "2" else ["X", words[0], words[1], "X"]
        if len(words) <= count:
            raise line.error(f"expected {count} atom types and a function type")
        names, function = tuple(words[:count]), function_of(line, directive, words[count])
        for name in names:
            if name not in self._bonded_types and (name, directive) != ("X", "dihedrals"):
                raise line.error(f"{name} is not in [ atomtypes ]")
        values = line.reals(words[count + 1 :])[: function.parameters]
        if len(values) < function.parameters:
            raise line.error(f"function type {words[count]} has {function.parameters} parameters, but the line has {len(values)}")
        self._store(line, function, names, values, adds=(directive, words[count]) == ("dihedrals", "9"))

    def _store(self, line: Line, function: Function, names: Names, values: Values, adds: bool) -> None:
        """A later line replaces an earlier one, except that adjacent dihedrals of type 9 add up."""
        table = self._tables.setdefault(function.name, _Table())
        known = table.entries.get(names)
        if known is None:
            sets = [values]
            mirrored: list[Values] = [[1 - values[0], values[1]]] if function.name == "Lin. Angle" else sets
            table.entries[names] = _Entry(len(table.entries), names, sets)
            table.entries.setdefault(names[::-1], _Entry(len(table.entries), names[::-1], mirrored))
            table.last = names
        elif not adds:
            for entry in (known, table.entries[names[::-1]]):
                entry.sets[:] = [values] * len(entry.sets)
        elif names == table.last:
            known.sets.append(values)
        elif values not in known.sets:
            raise line.error(f"{' '.join(names)} already has other parameters of type 9, whose lines must be adjacent")

    def _read_cmap(self, line: Line) -> None:
        words = line.words(8, "five atom types, a function type, the size of the grid and its energies")
        function_of(line, "cmap", words[5])
        rows, columns = (line.integer(word, "the size of the grid") for word in words[6:8])
        if rows != columns or rows < 2 or rows % 2:
            raise line.error(f"the grid is {rows} by {columns}, but must be a square of even size")
        if len(words) - 8 != rows * columns:
            raise line.error(f"a grid of {rows} by {columns} has {rows * columns} energies, but there are {len(words) - 8}")
        types, _, residues = zip(*(word.partition("-") for word in words[:5]), strict=True)
        self.cmaps.append(Cmap(types, tuple(name or "*" for name in residues), [line.real(w, "an energy") for w in words[8:]]))

    def atom_type(self, line: Line, name: str) -> AtomType:
        if name not in self.atom_types:
            raise line.error(f"the atom type {name} is not in [ atomtypes ]")
        return self.atom_types[name]

    def bonded(self, function: Function, names: Names) -> list[Values]:
        entry = self._find(function, names)
        return entry.sets if entry else []

    def _find(self, function: Function, names: Names) -> _Entry | None:
        """Of the dihedral types that match, the first with the fewest wildcards counts."""
        entries = self._tables[function.name].entries if function.name in self._tables else {}
        if names in entries or function.name not in _WITH_WILDCARDS:
            return entries.get(names)
        matches = (entries[key] for key in product(*((name, "X") for name in names)) if key in entries)
        return min(matches, key=lambda entry: (entry.names.count("X"), entry.rank), default=None)

    def in_leap_order(self, function: Function, names: Names, atoms: Atoms) -> Atoms:
        """Orders an improper's atoms as grompp does for force fields that define _FF_AMBER_LEAP_ATOM_REORDERING."""
        entry = self._find(function, names) if function.name in _IMPROPERS else None
        if entry is None:
            return atoms
        # grompp takes the number of a bonded type for that of an atom type. A wildcard sorts first.
        type_names = list(self.atom_types)
        labels = tuple(" " if name == "X" else type_names[self._bonded_types[name]] for name in entry.names)
        if entry.sets[0][1] != 0 and labels[:2] > labels[:1:-1]:
            labels, atoms = labels[::-1], atoms[::-1]
        table = self._tables[function.name]
        if labels not in table.first_types and atoms not in table.first_atoms:
            table.first_types.add(labels)
            table.first_atoms.add(atoms)
            return atoms
        first, second, last = (atom for _, atom in sorted((labels[i], atoms[i]) for i in (0, 1, 3)))
        return first, second, atoms[2], last

    def cmap(self, names: Names, residues: Names) -> int | None:
        for index, cmap in enumerate(self.cmaps):
            if cmap.types == names and all(wanted in ("*", name) for wanted, name in zip(cmap.residues, residues, strict=True)):
                return index
        return None

    def nonbonded(self, a: AtomType, b: AtomType) -> Values:
        """V and W of two types, as in an AtomType. A negative σ means that there is no dispersion."""
        if listed := self._pairs["nonbond_params"].get(frozenset((a.name, b.name))):
            return listed
        v = (abs(a.v) + abs(b.v)) / 2 if self.rule == 2 else sqrt(abs(a.v * b.v))
        return -v if min(a.v, b.v) < 0 else v, sqrt(a.w * b.w)

    def pair(self, a: AtomType, b: AtomType) -> Values | None:
        listed = self._pairs["pairtypes"].get(frozenset((a.name, b.name)))
        if listed or not self.generates_pairs:
            return listed
        v, w = self.nonbonded(a, b)
        return self.fudge_lj * v if self.rule == 1 else v, self.fudge_lj * w

    def coefficients(self, v: float, w: float) -> tuple[float, float]:
        """Converts V and W to C6 and C12."""
        return (v, w) if self.rule == 1 else (4 * w * max(v, 0) ** 6, 4 * w * v**12)
