"""Reads a GROMACS topology, directive by directive, as grompp does.

OpenMM's own reader gives other energies for ordinary files, and grompp may be absent where a run is continued.
"""

from dataclasses import dataclass, field

from top_functions import INTERACTIONS, REFUSED
from top_lines import KEY, Line, Preprocessor
from top_molecules import Molecule
from top_parameters import PARAMETER_DIRECTIVES, Parameters
from wire import InputError

_INTERMOLECULAR = "intermolecular_interactions"
_OF_MOLECULES = ("atoms", "exclusions", *INTERACTIONS, *REFUSED)


def _plain(name: str) -> str:
    """GROMACS compares the names of directives without case, hyphens and underscores."""
    return name.lower().replace("-", "").replace("_", "")


_DIRECTIVES = {
    _plain(name): name for name in (*PARAMETER_DIRECTIVES, *_OF_MOLECULES, "moleculetype", "system", "molecules", _INTERMOLECULAR)
}
_DIRECTIVES |= {f"dummies{kind}": f"virtual_sites{kind}" for kind in "1234n"}


@dataclass
class Top:
    parameters: Parameters = field(default_factory=Parameters)
    # The lines of [ molecules ], each with its count.
    blocks: list[tuple[Molecule, int]] = field(default_factory=list)
    # All atoms of the system as one molecule, with the interactions between molecules.
    intermolecular: Molecule | None = None

    def warnings(self) -> list[str]:
        """Only the name of its file tells that a force field is Martini."""
        for molecule, _ in self.blocks:
            for atom in molecule.atoms:
                if atom.charge and "martini" in atom.type.line.file.lower():
                    cause = "Martini expects a reaction field and screened charges (epsilon-r = 15), and spex has neither"
                    return [f"{cause}, so charged beads such as {atom.name} of {molecule.name} interact too strongly"]
        return []


def read_top(name: str, text: str, atoms: int) -> Top:
    """The system must have so many atoms."""
    return _Reader(atoms).read(name, text)


class _Reader:
    def __init__(self, atoms: int) -> None:
        self._expected_atoms = atoms
        self._top = Top()
        self._preprocessor = Preprocessor()
        self._types: dict[str, Molecule] = {}
        self._molecule: Molecule | None = None

    def read(self, name: str, text: str) -> Top:
        directive = ""
        for line in self._preprocessor.lines(name, text):
            if line.text.startswith("["):
                directive = self._begin(line)
            elif directive:  # a force field may begin with a banner
                line.directive = directive
                self._read_entry(line)
        if not self._top.blocks:
            raise InputError(KEY, f"{name} lists no molecules under [ molecules ]; it may be an itp file, or be cut short")
        self._check_size()
        for molecule in [molecule for molecule, _ in self._top.blocks] + [self._top.intermolecular]:
            if molecule and molecule.refusal:
                raise molecule.refusal
        return self._top

    def _check_size(self) -> None:
        atoms = sum(len(molecule.atoms) * count for molecule, count in self._top.blocks)
        if atoms != self._expected_atoms:
            raise InputError(KEY, f"it has {atoms} atoms, and the structure {self._expected_atoms}; check its [ molecules ]")

    def _begin(self, line: Line) -> str:
        name = line.text[1:].partition("]")[0].strip()
        line.directive = _DIRECTIVES.get(_plain(name), name)
        if _plain(name) not in _DIRECTIVES:
            raise line.error("GROMACS has no such directive")
        if line.directive in PARAMETER_DIRECTIVES and self._types:
            raise line.error("it must come before the first [ moleculetype ]")
        if line.directive in _OF_MOLECULES and not self._molecule:
            raise line.error("it must come after a [ moleculetype ]")
        if self._top.intermolecular and line.directive not in (*INTERACTIONS, *REFUSED, _INTERMOLECULAR):
            raise line.error(f"it cannot come after [ {_INTERMOLECULAR} ]")
        if line.directive == _INTERMOLECULAR and not self._top.intermolecular:
            if not self._top.blocks:
                raise line.error("it must come after [ molecules ]")
            self._check_size()
            atoms = [atom for molecule, count in self._top.blocks for atom in molecule.atoms * count]
            self._molecule = self._top.intermolecular = Molecule("the system", 0, self._top.parameters, atoms)
        return line.directive

    def _read_entry(self, line: Line) -> None:
        if line.directive in PARAMETER_DIRECTIVES:
            self._top.parameters.read(line)
        elif line.directive == "moleculetype":
            name, nrexcl = line.words(2, "a name and nrexcl")[:2]
            if name in self._types:
                raise line.error(f"{name} is defined twice")
            self._molecule = self._types[name] = Molecule(name, line.integer(nrexcl, "nrexcl"), self._top.parameters)
        elif line.directive == "molecules":
            self._read_block(line)
        elif line.directive == _INTERMOLECULAR:
            raise line.error("a directive such as [ bonds ] must come first")
        elif line.directive in _OF_MOLECULES and self._molecule:
            self._read_part(line, self._molecule)

    def _read_part(self, line: Line, molecule: Molecule) -> None:
        if molecule is not self._top.intermolecular and any(molecule is listed for listed, _ in self._top.blocks):
            raise line.error(f"after [ molecules ], it needs [ {_INTERMOLECULAR} ] before it")
        if line.directive in REFUSED:
            molecule.refusal = molecule.refusal or line.error(REFUSED[line.directive])
        elif line.directive == "atoms":
            molecule.read_atom(line)
        elif line.directive == "exclusions":
            molecule.read_exclusions(line)
        else:
            molecule.read_interaction(line, "_FF_AMBER_LEAP_ATOM_REORDERING" in self._preprocessor.macros)
        if molecule is self._top.intermolecular and molecule.interactions:
            term = molecule.interactions[-1]
            if term.function.connects or term.is_site() or line.directive == "constraints":
                cause = "there can be no chemical bonds, constraints or virtual sites between molecules; bonds of type 6 or 10"
                raise line.error(f"{cause} can join them")

    def _read_block(self, line: Line) -> None:
        name, word = line.words(2, "the name of a molecule type and a count")[:2]
        names = [name] if name in self._types else [known for known in self._types if known.lower() == name.lower()]
        if len(names) != 1:
            raise line.error(f"there is no [ moleculetype ] named {name}; the topology may lack its #include")
        count = line.integer(word, "the count")
        if count < 0 or not self._types[names[0]].atoms:
            raise line.error(f"{name} must have atoms, and a count that is not negative")
        if count:
            self._top.blocks.append((self._types[names[0]], count))
