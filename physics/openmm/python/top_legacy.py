"""OpenMM's reader of GROMACS topologies, with which run folders of formats 1 and 2 began, and so continue."""

from openmm import app

from top_lines import KEY
from wire import InputError

# OpenMM passes over these sections of a GROMACS topology without a word, or misreads them.
_UNREAD_SECTIONS = {
    *(f"{kind}_restraints" for kind in ("position", "distance", "dihedral", "orientation", "angle")),
    *("angle_restraints_z", "polarization", "water_polarization", "thole_polarization", "pairs_nb"),
}


class LegacyTopFile(app.GromacsTopFile):  # type: ignore[misc]
    def _processLine(self, line: str, file: str) -> None:  # noqa: N802
        words = line.split(";")[0].split()
        active = all(self._ifStack)
        if active and words[:1] == ["#include"]:
            # spex has put each file that it found in the place of its line.
            way_out = "Copy it beside the topology, or set GMXLIB to the folder of GROMACS's force fields"
            raise InputError(KEY, f"it includes {' '.join(words[1:])}, which is not found, or includes itself. {way_out}")
        super()._processLine(line, file)
        section = self._currentCategory
        is_entry = active and words and words[0][0] not in "[#*"
        if section == "intermolecular_interactions" or (is_entry and section in _UNREAD_SECTIONS):
            way_out = "Take it out; molecule.restraint can hold the place of a restraint"
            raise InputError(KEY, f"OpenMM would not apply its section [ {section} ]. {way_out}")

    def _processAtomType(self, line: str) -> None:  # noqa: N802
        """OpenMM would take a charge of one digit, such as 0, for the letter that follows it."""
        words = line.split()
        if len(words) > 5 and words[-3] in ("A", "S", "V", "D"):
            words[-4] = repr(float(words[-4]))
        super()._processAtomType(" ".join(words))
