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
from options import GENERALISED_BORN, add_obc, adjust_forces, system_options
from reading import why_unreadable
from top_legacy import LegacyTopFile
from top_reading import read_top
from top_system import system_of, topology_of
from water import contents_of, make_water_rigid, standardise_water, waters_of
from wire import Header, InputError

_KEY = "molecule.topology"


@dataclass
class _Parameters:
    topology: app.Topology
    names: list[Header]
    create: Callable[..., openmm.System]


def from_topology(recipe: Header, model: Model) -> openmm.System:
    file = recipe["topology"]
    path = Path("topology")
    path.write_bytes(base64.b64decode(file["content"] or ""))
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
    except InputError:
        raise
    except Exception as error:
        raise InputError(_KEY, f"OpenMM cannot make a system of {file['name']}: {why_unreadable(error)}") from error
    if solvent == "obc" and file["format"] == "top":
        add_obc(system, model.topology)
    if file["format"] != "top" and not file["legacy"]:
        make_water_rigid(model.topology, system)
    adjust_forces(recipe, system)
    return system


def _amber(recipe: Header, path: Path, model: Model) -> _Parameters:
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
    if not recipe["topology"]["legacy"]:
        for water in waters_of(prmtop.topology):
            raw._raw_data["RESIDUE_LABEL"][water.index] = "WAT"  # only then does OpenMM make its virtual sites
    return _Parameters(prmtop.topology, names, prmtop.createSystem)


def _gromacs(recipe: Header, path: Path, model: Model) -> _Parameters:
    if recipe["topology"]["legacy"]:
        file = LegacyTopFile(str(path), periodicBoxVectors=as_vectors(model.box), includeDir=".")
        topology, create = file.topology, file.createSystem
    else:
        top = read_top(recipe["topology"]["name"], path.read_text("utf-8", "replace"), len(model.positions))
        model.warnings += top.warnings()
        topology = topology_of(top)
        topology.setPeriodicBoxVectors(as_vectors(model.box))

        def create(**options: object) -> openmm.System:
            return system_of(top, model, recipe, periodic=options["nonbondedMethod"] is app.PME)

    return _Parameters(topology, [{**name, "chain": ""} for name in names_in(topology)], create)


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
