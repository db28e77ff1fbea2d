"""Reads structures. The current folder is a scratch folder, for the readers that take only a path."""

import base64
import importlib.util
import io
from collections.abc import Callable
from pathlib import Path

import numpy as np
from openmm import app
from openmm.app.internal.pdbx.reader.PdbxReader import PdbxReader

from columns import check_inpcrd, read_crd, read_gro
from modelling import Model, atom_name, box_of, in_nanometres, names_in
from reading import first_of_frames, why_unreadable
from wire import Header, InputError
from xyz import read_xyz

# An amino acid with one of these ends its chain.
_LAST_OXYGENS = {"OXT", "OC2", "OT2", "O2"}


def read_coordinates(file: Header, key: str) -> Model:
    path = Path("coordinates")
    path.write_bytes(base64.b64decode(file["content"]))
    try:
        model = read_xyz(path, file["legacy"]) if file["format"] == "xyz" else _READERS[file["format"]](path)
    except Exception as error:
        raise InputError(key, f"{file['name']} cannot be read as {file['format']}: {why_unreadable(error)}") from error
    if len(model.positions) == 0 or not (np.abs(model.positions) < 1e5).all():
        raise InputError(key, f"{file['name']} has no atoms, or a position that is not finite")
    model.warnings = [f"{file['name']} {warning}" for warning in model.warnings]
    return model


def read_pdb(text: str) -> Model:
    """Takes the strict form that spex has made of it. There is no topology if a residue has a name twice."""
    lines = [line for line in text.splitlines() if line.startswith(("ATOM", "HETATM"))]
    names = [
        atom_name(line[12:16].strip(), line[17:21].strip(), line[22:27].strip(), line[21].strip(), place)
        for place, line in enumerate(lines, 1)
    ]
    try:
        pdb = app.PDBFile(io.StringIO(text))
    except Exception as error:
        raise InputError("molecule.structure", f"OpenMM cannot read it: {why_unreadable(error)}") from error
    box = box_of(pdb.topology.getPeriodicBoxVectors())
    if pdb.topology.getNumAtoms() == len(names):
        return Model(in_nanometres(pdb.positions), box, names, pdb.topology)
    angstroms = np.array([[float(line[column : column + 8]) for column in (30, 38, 46)] for line in lines])
    return Model(angstroms / 10, box, names)


def _read_mmcif(path: Path) -> Model:
    cif = app.PDBxFile(str(path))
    names = names_in(cif.topology)
    # OpenMM may letter the chains anew, but users know them by the authors' letters, as in a PDB file.
    blocks: list[app.internal.pdbx.reader.PdbxContainers.DataContainer] = []
    PdbxReader(io.StringIO(path.read_text("utf-8"))).read(blocks)
    sites = blocks[0].getObj("atom_site")
    serial, chain = sites.getAttributeIndex("id"), sites.getAttributeIndex("auth_asym_id")
    if chain >= 0:
        chains = {row[serial]: row[chain] for row in sites.getRowList()}
        for name, atom in zip(names, cif.topology.atoms(), strict=True):
            name["chain"] = chains[atom.id]
    box = box_of(cif.topology.getPeriodicBoxVectors())
    return Model(in_nanometres(cif.positions), box, names, cif.topology, warnings=first_of_frames(cif.getNumFrames()))


def _read_inpcrd(path: Path) -> Model:
    if not path.read_bytes().startswith(b"CDF"):
        check_inpcrd(path)
    elif importlib.util.find_spec("scipy") is None:
        raise ValueError("OpenMM needs scipy for a NetCDF restart; install it beside OpenMM, or have Amber write text (ntxo=1)")
    inpcrd = app.AmberInpcrdFile(str(path))
    return Model(in_nanometres(inpcrd.positions), box_of(inpcrd.boxVectors), [])


_READERS: dict[str, Callable[[Path], Model]] = {
    "pdb": lambda path: read_pdb(path.read_text("utf-8")),
    "mmcif": _read_mmcif,
    "gro": read_gro,
    "inpcrd": _read_inpcrd,
    "crd": read_crd,
}


def topology_from_names(model: Model) -> app.Topology | None:
    """Has OpenMM's PDB reader give elements and standard bonds. None if a residue has a name twice."""
    lines = []
    residues = 0
    chain_ends = False
    for index, (name, position) in enumerate(zip(model.names, model.positions, strict=True)):
        before = model.names[index - 1]
        if index == 0 or any(name[part] != before[part] for part in ("residue", "number", "chain")):
            residues += 1
            if index > 0 and (chain_ends or name["chain"] != before["chain"] or before["residue"] in ("NME", "NH2", "NAC")):
                lines.append("TER")
            chain_ends = False
        chain_ends = chain_ends or name["name"] in _LAST_OXYGENS
        label = f"{name['name'][:4]:<4} {name['residue'][:4]:<4}A{residues % 10000:4d}"
        x, y, z = np.clip(10 * position, -999, 9999)
        lines.append(f"ATOM  {index % 99999 + 1:5d} {label}    {x:8.3f}{y:8.3f}{z:8.3f}")
    return read_pdb("\n".join([*lines, "END"])).topology


def topology_without_bonds(model: Model, masses: np.ndarray) -> app.Topology:
    topology = app.Topology()
    chain = topology.addChain()
    residue, label = None, None
    for name, mass in zip(model.names, masses, strict=True):
        if label != (name["residue"], name["number"], name["chain"]):
            label = (name["residue"], name["number"], name["chain"])
            residue = topology.addResidue(name["residue"], chain)
        topology.addAtom(name["name"], app.Element.getByMass(mass) if mass > 0 else None, residue)
    return topology
