"""Reads xyz and extended xyz files, for which OpenMM has no reader. They have elements and positions, and perhaps a lattice."""

import re
from collections import Counter
from itertools import product
from pathlib import Path

import numpy as np
from openmm import app

from bonds import Pair, wrapped
from lattices import in_box, in_box_as_first_released, is_flat
from modelling import Model, names_in
from reading import FormatError, first_of_frames, lines_of, quoted, read_count, read_number, require_lines

# Covalent radii in nm. Other elements are taken for ions, which have no bonds.
_RADII = {"H": 0.031, "B": 0.084, "C": 0.076, "N": 0.071, "O": 0.066, "F": 0.057, "Si": 0.111, "P": 0.107, "S": 0.105}
_RADII |= {"D": 0.031, "Cl": 0.102, "Se": 0.120, "Br": 0.120, "I": 0.139}
_SLACK = 1.2
_LONGEST = 2 * _SLACK * max(_RADII.values())

_COMMENT_LINE = 2
_LIKE_AN_ATOM = re.compile(r"\s*\w+(\s+[-+]?[\d.][-+\d.eEdD]*){3}(\s|$)")
_FLAGS = {"T": True, "TRUE": True, "1": True, "F": False, "FALSE": False, "0": False}


def read_xyz(path: Path, legacy: bool) -> Model:
    lines = lines_of(path)
    count = read_count(lines, 0)
    require_lines(lines, count + 2, f"a comment and {count} atoms")
    elements, positions = _read_atoms(lines[2 : 2 + count], *_columns(lines[1]))
    model = Model(positions, None, [], made_up_names=True)
    if legacy:
        if re.search('Lattice="', lines[1], re.IGNORECASE) and 'pbc="F F F"' not in lines[1]:
            model.positions, model.box = in_box_as_first_released(positions, _vectors(lines[1]))
    else:
        model.warnings += first_of_frames(_count_frames(lines, count))
        _read_lattice(lines[1], model)
    if re.search(r"\bbohrs?\b|\{(atomic_unit|nanometer)\}", lines[1], re.IGNORECASE):
        model.warnings.append("names another unit of length in its comment, but its positions are read as ångströms")
    model.topology = _topology(elements, bonds_by_distance(elements, model.positions, model.box))
    model.names = [{**name, "chain": ""} for name in names_in(model.topology)]
    return model


def _values(comment: str, key: str) -> list[str] | None:
    """The words of a key's value, which may stand in quotes or brackets."""
    found = re.search(rf"""(?<![\w-])"?{key}"?\s*=\s*("[^"]*"|'[^']*'|\{{[^}}]*\}}|\[[^=]*\]|\S+)""", comment, re.IGNORECASE)
    return re.findall(r"""[^\s,"'\[\]{}]+""", found[1]) if found else None


def _columns(comment: str) -> tuple[int, int]:
    """Those of the element and of x."""
    properties = _values(comment, "Properties")
    if not properties:
        return 0, 1
    columns, column = {}, 0
    for name, width in re.findall(r"([^:]+):[SRIL]:(\d+)", properties[0]):
        columns[name] = column
        column += int(width)
    element, position = columns.get("species", columns.get("Z")), columns.get("pos", columns.get("positions"))
    if element is None or position is None:
        raise FormatError(_COMMENT_LINE, "its Properties must have species or Z, and pos, as in Properties=species:S:1:pos:R:3")
    return element, position


def _read_atoms(lines: list[str], element_column: int, x_column: int) -> tuple[list[app.Element], np.ndarray]:
    elements, positions = [], []
    for number, line in enumerate(lines, 3):
        words = line.split()
        if len(words) <= max(element_column, x_column + 2):
            found = f"it is {quoted(line)}" if words else "it is empty"
            raise FormatError(number, f"an atom needs its element and three coordinates, separated by spaces, but {found}")
        elements.append(_element(words[element_column], number))
        positions.append([read_number(words[x_column + axis], number, name) for axis, name in enumerate("xyz")])
    return elements, np.array(positions) / 10


def _element(word: str, line: int) -> app.Element:
    try:
        return app.Element.getByAtomicNumber(int(word)) if word.isdigit() else app.Element.getBySymbol(word.rstrip("0123456789"))
    except KeyError:
        raise FormatError(line, f"{quoted(word)} is not an element") from None


def _count_frames(lines: list[str], count: int) -> int:
    """Also refuses atoms beyond those that the first line counts, which would be lost."""
    frames, index = 1, count + 2
    while index < len(lines):
        line = lines[index].strip()
        if frames == 1 and re.match(r"(VEC\d|Tv)\s", line, re.IGNORECASE):
            raise FormatError(index + 1, 'a cell is read only from the comment line, as Lattice="…" with nine numbers')
        if frames == 1 and _LIKE_AN_ATOM.match(line):
            raise FormatError(index + 1, f"this is a further atom, but line 1 counts only {count}")
        if line.isdecimal():
            frames += 1
            index += int(line) + 1
        index += 1
    return frames


def _vectors(comment: str) -> np.ndarray:
    words = _values(comment, "Lattice") or []
    if len(words) != 9:
        raise FormatError(_COMMENT_LINE, f"its Lattice needs nine numbers within straight quotes, and has {len(words)}")
    return np.array([read_number(word, _COMMENT_LINE, "a part of its Lattice") / 10 for word in words]).reshape(3, 3)


def _read_lattice(comment: str, model: Model) -> None:
    """ASE writes a vector of zeros for a direction in which a slab or a wire has no cell."""
    if not any(re.search(r"\d", word) for word in _values(comment, "Lattice") or []):
        return  # any other is a remark, such as lattice=fcc
    vectors = _vectors(comment)
    flags = [word.upper() for word in _values(comment, "pbc") or ["T"]]
    if len(flags) not in (1, 3) or not set(flags) <= set(_FLAGS):
        raise FormatError(_COMMENT_LINE, 'its pbc must be T or F for each vector, as in pbc="T T F"')
    periodic = np.array([_FLAGS[flag] for flag in flags]) & vectors.any(axis=1)
    if not periodic.any():
        return
    if is_flat(vectors[periodic]):
        raise FormatError(_COMMENT_LINE, "the periodic vectors of its Lattice depend on each other, so they make no cell")
    model.positions, model.box, model.lattice = in_box(model.positions, vectors, periodic)


def bonds_by_distance(elements: list[app.Element], positions: np.ndarray, box: np.ndarray | None) -> list[Pair]:
    """Looks for each atom's partners in the cells of a grid around it."""
    radii = np.array([_RADII.get(element.symbol, -1) for element in elements])
    shape = np.full(3, 1 << 30)
    places = np.floor(positions / _LONGEST)
    if box is not None:
        inverse = np.linalg.inv(box)
        shape = np.maximum(1 / np.linalg.norm(inverse, axis=0) // _LONGEST, 1).astype(int)
        places = np.floor(positions @ inverse * shape)
    around = np.array(list(product((-1, 0, 1), repeat=3)))
    cells: dict[tuple[int, ...], list[int]] = {}
    bonds = []
    for atom, place in enumerate(places.astype(int)):
        near = sorted({other for cell in ((place + around) % shape).tolist() for other in cells.get(tuple(cell), [])})
        lengths = np.linalg.norm(wrapped(positions[near] - positions[atom], box), axis=1)
        bonds += [(near[i], atom) for i in np.flatnonzero(lengths < _SLACK * (radii[near] + radii[atom]))]
        cells.setdefault(tuple((place % shape).tolist()), []).append(atom)
    return bonds


def _topology(elements: list[app.Element], bonds: list[Pair]) -> app.Topology:
    """A residue ends wherever no bond leads on. Its atoms are named C1, C2, H1 and so on."""
    furthest = list(range(len(elements)))
    for earlier, later in bonds:
        furthest[earlier] = max(furthest[earlier], later)
    topology = app.Topology()
    chain = topology.addChain()
    atoms = []
    end = -1
    for index, element in enumerate(elements):
        if index > end:
            residue = topology.addResidue("MOL", chain)
            counts: Counter[str] = Counter()
        end = max(end, furthest[index])
        counts[element.symbol] += 1
        atoms.append(topology.addAtom(f"{element.symbol}{counts[element.symbol]}", element, residue))
    for earlier, later in bonds:
        topology.addBond(atoms[earlier], atoms[later])
    return topology
