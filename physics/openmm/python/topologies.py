"""Makes a System from the topology of Amber, GROMACS or CHARMM. The current folder is a scratch folder."""

import base64
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import openmm
from openmm import app

from matching import adopt_topology
from modelling import Model, as_vectors, atom_name, box_of, names_in
from options import GENERALISED_BORN, add_obc, system_options
from reading import why_unreadable
from water import contents_of, standardise_water
from wire import Header, InputError

_KEY = "molecule.topology"

# OpenMM passes over these sections of a GROMACS topology without a word, or misreads them.
_UNREAD_SECTIONS = {
    *(f"{kind}_restraints" for kind in ("position", "distance", "dihedral", "orientation", "angle")),
    *("angle_restraints_z", "polarization", "water_polarization", "thole_polarization", "pairs_nb"),
}


@dataclass
class _Parameters:
    topology: app.Topology
    names: list[Header]
    create: Callable[..., openmm.System]


def from_topology(recipe: Header, model: Model) -> openmm.System:
    file = recipe["topology"]
    path = Path("topology")
    path.write_bytes(base64.b64decode(file["content"]))
    try:
        parameters = {"prmtop": _amber, "top": _gromacs, "psf": _charmm}[file["format"]](recipe, path, model)
    except InputError:
        raise
    except Exception as error:
        raise InputError(_KEY, f"OpenMM cannot read {file['name']}: {why_unreadable(error)}") from error
    adopt_topology(model, parameters.topology, parameters.names)
    standardise_water(model.topology, add_bonds=False)
    options = system_options(recipe, _is_periodic(recipe, model))
    solvent = recipe["solvent"]
    models = ["obc"] if file["format"] == "top" else list(GENERALISED_BORN)
    if solvent not in ("", "vacuum", "explicit", *models):
        raise InputError(
            "molecule.solvent", f"name one of the implicit solvents that this topology can have: {', '.join(models)}"
        )
    if solvent in models and file["format"] != "top":
        options["implicitSolvent"] = GENERALISED_BORN[solvent]
    try:
        system = parameters.create(**options)
    except Exception as error:
        raise InputError(_KEY, f"OpenMM cannot make a system of {file['name']}: {why_unreadable(error)}") from error
    if solvent == "obc" and file["format"] == "top":
        add_obc(system, model.topology)
    return system


def _amber(_: Header, path: Path, model: Model) -> _Parameters:
    prmtop = app.AmberPrmtopFile(str(path))
    raw = prmtop._prmtop  # the topology has OpenMM's own names
    if int(raw._raw_data.get("IPOL", ["0"])[0]) != 0:
        raise InputError(_KEY, "it is polarisable (IPOL), and OpenMM would leave the induced dipoles out")
    if model.box is None:
        model.box = box_of(prmtop.topology.getPeriodicBoxVectors())
        if model.box is not None:
            model.warnings.append("the coordinates have no box, so it is that of the prmtop, which no barostat has updated")
    prmtop.topology.setPeriodicBoxVectors(as_vectors(model.box))
    names = [
        atom_name(raw.getAtomName(i).strip(), raw.getResidueLabel(iAtom=i).strip(), str(raw.getResidueNumber(i)), "", i + 1)
        for i in range(raw.getNumAtoms())
    ]
    return _Parameters(prmtop.topology, names, prmtop.createSystem)


class _StrictTopFile(app.GromacsTopFile):  # type: ignore[misc]
    def _processLine(self, line: str, file: str) -> None:  # noqa: N802
        words = line.split(";")[0].split()
        active = all(self._ifStack)
        if active and words[:1] == ["#include"]:
            # spex has put each file that it found in the place of its line.
            way_out = "Copy it beside the topology, or set GMXLIB to the folder of GROMACS's force fields"
            raise InputError(_KEY, f"it includes {' '.join(words[1:])}, which is not found, or includes itself. {way_out}")
        super()._processLine(line, file)
        section = self._currentCategory
        is_entry = active and words and words[0][0] not in "[#*"
        if section == "intermolecular_interactions" or (is_entry and section in _UNREAD_SECTIONS):
            way_out = "Take it out; molecule.restraint can hold the place of a restraint"
            raise InputError(_KEY, f"OpenMM would not apply its section [ {section} ]. {way_out}")

    def _processAtomType(self, line: str) -> None:  # noqa: N802
        """OpenMM would take a charge of one digit, such as 0, for the letter that follows it."""
        words = line.split()
        if len(words) > 5 and words[-3] in ("A", "S", "V", "D"):
            words[-4] = repr(float(words[-4]))
        super()._processAtomType(" ".join(words))


def _gromacs(_: Header, path: Path, model: Model) -> _Parameters:
    top = _StrictTopFile(str(path), periodicBoxVectors=as_vectors(model.box), includeDir=".")
    names = [{**name, "chain": ""} for name in names_in(top.topology)]
    return _Parameters(top.topology, names, top.createSystem)


def _charmm(recipe: Header, path: Path, model: Model) -> _Parameters:
    psf = app.CharmmPsfFile(str(path))
    psf.box_vectors = as_vectors(model.box)
    paths = []
    for number, file in enumerate(recipe["forcefields"]):
        paths.append(Path(f"{number}-{Path(file['name']).name.lower()}"))  # OpenMM tells their kinds by their names
        paths[-1].write_text(file["content"], "ascii", "replace")
    try:
        parameters = app.CharmmParameterSet(*map(str, paths))
        psf.loadParameters(parameters)
    except Exception as error:
        cause = "list all of CHARMM's files that the psf needs: .rtf or .top, .prm or .par, and .str"
        raise InputError("molecule.forcefield", f"{cause}. OpenMM says: {why_unreadable(error)}") from error
    return _Parameters(psf.topology, names_in(psf.topology), partial(psf.createSystem, parameters))


def _is_periodic(recipe: Header, model: Model) -> bool:
    """A gro file always has a box, if only one drawn around a protein, so the box alone does not tell."""
    contents = contents_of(model)
    periodic = bool(recipe["solvent"] == "explicit")
    if not recipe["solvent"]:
        periodic = contents.molecules > 0 and (contents.share > 0.5 or contents.density > 0.8)
    if periodic and model.box is None:
        way_out = 'Give its edges in molecule.box, or say solvent = "vacuum" if that is meant'
        if not contents.molecules:
            way_out = 'spex adds no water to a topology: solvate it where you made it, or say solvent = "obc"'
        raise InputError("molecule.structure", f"explicit solvent needs a box, and these coordinates have none. {way_out}")
    if periodic or recipe["solvent"]:
        return periodic
    if contents.molecules or contents.density > 0.1:
        choice = '"explicit" for periodic boundaries, or "vacuum" or "obc" for none'
        raise InputError("molecule.solvent", f"{contents}, which leaves open what is meant: say solvent = {choice}")
    if model.box is not None:
        model.warnings.append('the box holds no solvent, so this is a vacuum without it; solvent = "explicit" keeps the box')
    return False
