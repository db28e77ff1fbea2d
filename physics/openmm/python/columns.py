"""Reads or checks the coordinate files of GROMACS, Amber and CHARMM, whose readers in OpenMM do not say where they fail."""

from pathlib import Path

import numpy as np
from openmm.app.internal.unitcell import reducePeriodicBoxVectors

from modelling import Model, as_vectors, atom_name, box_of
from reading import FormatError, first_of_frames, lines_of, quoted, read_count, read_number, require_lines

_GRO_COLUMNS = (
    "a gro file has fixed columns: five each for the residue's number and name and the atom's name and number, then x, y and z"
)


def read_gro(path: Path) -> Model:
    lines = lines_of(path)
    count = read_count(lines, 1)
    require_lines(lines, count + 3, f"a title, {count} atoms and their box")
    width = _gro_width(lines[2])
    names, positions = [], []
    for place, line in enumerate(lines[2 : 2 + count], 1):
        number = place + 2
        if not line[:5].strip().lstrip("-").isdecimal() or len(line.rstrip()) <= 20 + 2 * width:
            raise FormatError(number, f"{quoted(line)} should be atom {place} of {count}, but {_why_no_gro_atom(line)}")
        names.append(atom_name(line[10:15].strip(), line[5:10].strip(), str(int(line[:5])), "", place))
        starts = zip("xyz", range(20, 20 + 3 * width, width), strict=True)
        positions.append([read_number(line[at : at + width], number, f"{name}, from column {at + 1},") for name, at in starts])
    box = _gro_box(lines[2 + count], count + 3, count)
    return Model(np.array(positions), box, names, warnings=first_of_frames(len(lines) // (count + 3)))


def _why_no_gro_atom(line: str) -> str:
    return f"it has tabs, and {_GRO_COLUMNS}" if "\t" in line else _GRO_COLUMNS


def _gro_width(line: str) -> int:
    """As in GROMACS, the width of a coordinate is the distance between the decimal points of the first atom."""
    points = [column for column in range(20, len(line)) if line[column] == "."][:3]
    if len(points) < 3 or points[1] - points[0] != points[2] - points[1]:
        raise FormatError(3, f"{quoted(line)} should be the first atom, but {_why_no_gro_atom(line)}, with decimal points")
    return points[1] - points[0]


def _gro_box(line: str, number: int, atoms: int) -> np.ndarray | None:
    words = line.split()
    if len(words) not in (3, 9) or words[0][-1].isalpha():
        raise FormatError(
            number, f"after the {atoms} atoms that line 2 counts comes the box, of 3 or 9 numbers, but this is {quoted(line)}"
        )
    box = np.zeros((3, 3))
    places = [(0, 0), (1, 1), (2, 2), (0, 1), (0, 2), (1, 0), (1, 2), (2, 0), (2, 1)]
    for place, word in zip(places, words, strict=False):
        box[place] = read_number(word, number, "a part of the box")
    if np.triu(box, 1).any():
        raise FormatError(number, "as in GROMACS, the box's first vector must lie along x and its second in the xy plane")
    return None if box_of(as_vectors(box)) is None else box_of(reducePeriodicBoxVectors(as_vectors(box)))


def check_inpcrd(path: Path) -> None:
    """It has six numbers of twelve columns on each line. Velocities and a box may follow the positions."""
    lines = lines_of(path)
    count = read_count(lines, 1)
    block = (count + 1) // 2
    require_lines(lines, block + 2, f"a title and {count} atoms")
    if len(lines) - 2 not in (block, block + 1, 2 * block, 2 * block + 1):
        parts = f"the positions of {count} atoms take {block} lines, their velocities as many, and a box one"
        raise FormatError(len(lines), f"the file ends here, but after the first two lines {parts}; it may be cut short")
    fields = [(2 + i // 6, i % 6) for i in range(3 * count)]
    if len(lines) - 2 >= 2 * block and block > 1:
        fields += [(index + block, field) for index, field in fields]
    if len(lines) - 2 in (block + 1, 2 * block + 1) and block > 1:
        fields += [(len(lines) - 1, field) for field in range(6)]
    for index, field in fields:
        read_number(lines[index][12 * field :][:12], index + 1, f"the number in columns {12 * field + 1} to {12 * field + 12}")


def read_crd(path: Path) -> Model:
    lines = lines_of(path)
    first = next((index for index, line in enumerate(lines) if line.strip()[:1] not in ("", "*")), len(lines))
    count = read_count(lines, first)
    require_lines(lines, first + 1 + count, f"its title and {count} atoms")
    names, positions = [], []
    for place, line in enumerate(lines[first + 1 : first + 1 + count], 1):
        number, words = first + 1 + place, line.split()
        if len(words) < 9:
            parts = "two counts, the residue's and the atom's names, x, y, z, the segment and the residue's number"
            raise FormatError(number, f"an atom needs {parts}, separated by spaces, but this is {quoted(line)}")
        names.append(atom_name(words[3], words[2], words[8], words[7], place))
        positions.append([read_number(word, number, name) for name, word in zip("xyz", words[4:7], strict=True)])
    return Model(np.array(positions) * 0.1, None, names)
