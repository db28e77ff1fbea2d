"""Atoms and centres, and forces that act on them."""

from collections.abc import Sequence
from typing import TypeAlias

import openmm

from imaging import AXES
from wire import Header

# The atoms of a point in one molecule, and their shares of the point.
Piece: TypeAlias = tuple[tuple[int, ...], tuple[float, ...]]
# An atom, or a centre with a piece for each of its molecules.
Point: TypeAlias = tuple[Piece, ...]

# Defines the vector that Images works on, as that from a bond's first member to its second.
RAW_VECTOR = "".join(f"; raw_{axis} = {axis}2 - {axis}1" for axis in AXES)


def points_of(measure: Header) -> list[Point]:
    centres = [tuple((tuple(p["atoms"]), tuple(p["shares"])) for p in centre) for centre in measure["centres"] or []]
    return [(((point,), (1.0,)),) if point >= 0 else centres[-1 - point] for point in measure["atoms"]]


def on_pieces(
    expression: str, bonds: Sequence[Sequence[Piece]], parameter: str = "", values: Sequence[float] = ()
) -> openmm.CustomCentroidBondForce:
    """The sum of an expression of g1, x1, y1, z1, g2 and so on, each bond with its value of the parameter."""
    force = openmm.CustomCentroidBondForce(len(bonds[0]), expression)
    if parameter:
        force.addPerBondParameter(parameter)
    groups: dict[Piece, int] = {}
    for i, bond in enumerate(bonds):
        for piece in bond:
            if piece not in groups:
                groups[piece] = force.addGroup(*piece)
        force.addBond([groups[piece] for piece in bond], values[i : i + 1])
    return force
