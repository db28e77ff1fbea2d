"""Matches the atoms of a structure with those of a topology, which other programs do by their order alone."""

from openmm import app

from coordinates import topology_from_names
from modelling import Model
from wire import Header, InputError


def adopt_topology(model: Model, topology: app.Topology, names: list[Header]) -> None:
    """The structure keeps its own names, if it has any."""
    if len(names) != len(model.positions):
        raise InputError("molecule.topology", f"it has {len(names)} atoms, and the structure {len(model.positions)}")
    if model.names and not model.made_up_names:
        _reorder(model, model.topology or topology_from_names(model), topology)
    for own, theirs, atom in zip(model.names, names, topology.atoms(), strict=False):
        letters = {_letter(own["name"]), _letter(theirs["name"])}
        if len(letters) == 2 and letters <= set("CHNOS") and len(atom.residue) > 1:
            cause = f"{model.describe(atom.index)} is {theirs['name']} in the topology"
            way_out = "Give the coordinates that were written with the topology"
            raise InputError("molecule.structure", f"its atoms are not in the topology's order: {cause}. {way_out}")
    if not model.names or model.made_up_names:
        model.names = names
    model.topology = topology


def _letter(name: str) -> str:
    return name.lstrip("0123456789")[:1].upper()


def _reorder(model: Model, own: app.Topology | None, theirs: app.Topology) -> None:
    """Sorts each residue that has the topology's atoms in another order.

    Hydrogens alone do not count, for programs number those on one carbon differently.
    """
    if own is None:
        return
    own_names = [atom.name for atom in own.atoms()]
    order = list(range(len(own_names)))
    moved = []
    for residue in theirs.residues():
        atoms = list(residue.atoms())
        places = {own_names[atom.index]: atom.index for atom in atoms}
        if len(places) < len(atoms) or places.keys() != {atom.name for atom in atoms}:
            continue
        if any(places[atom.name] != atom.index and _letter(atom.name) != "H" for atom in atoms):
            moved.append(model.describe_residue(atoms[0].index))
            for atom in atoms:
                order[atom.index] = places[atom.name]
    if moved:
        model.positions = model.positions[order]
        model.names = [model.names[atom] for atom in order]
        where = moved[0] + (f" and {len(moved) - 1} more residues" if len(moved) > 1 else "")
        model.warnings.append(f"the atoms of {where} are not in the topology's order, so they are matched by name")
