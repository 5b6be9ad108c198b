"""What a dialog starts from. Scripts and stored models never depend on it."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication, QgsCoordinateReferenceSystem, QgsProject
from qgis.PyQt.QtCore import QThread

from ...core.datums import SUCCESSORS
from ...core.errors import MeridienneError
from ..bridge.systems.crs import system_of, without_heights

#: Keys of a parameter's metadata, which ``dialog`` reads.
MEANING, BROWSE = "meridienne_meaning", "meridienne_browse"


def working_crs(crs: QgsCoordinateReferenceSystem) -> QgsCoordinateReferenceSystem | None:
    """A project's CRS if one would survey in it: a conformal projection of a current frame.

    A project is often in WGS 84, Pseudo-Mercator or NTF only because its first layer was.
    """
    if not crs.isValid() or crs.isGeographic():
        return None
    try:
        system = system_of(crs)
        system.conformal_projection()
    except MeridienneError:
        return None
    return None if system.frame in SUCCESSORS else without_heights(crs)


def from_project(parameter: Any) -> Any:
    """A CRS of results, which starts as the project's. That of an input is never guessed."""
    application = QgsApplication.instance()
    # A running model makes its algorithms in another thread, where the project must not be read.
    if application is not None and QThread.currentThread() == application.thread():
        crs = working_crs(QgsProject.instance().crs())
        if crs is not None:
            parameter.setGuiDefaultValueOverride(crs)
    return parameter


def by_name(parameter: Any, meaning: str) -> Any:
    """A field or an expression that starts as the field whose name spells ``meaning``, written as
    ``core.text.titles`` describes, or else empty. A required layer starts as the one that has one
    of these words in its name."""
    parameter.setMetadata({**parameter.metadata(), MEANING: meaning})
    if parameter.type() == "field" and not parameter.flags() & parameter.Flag.FlagOptional:
        # Without it, a batch row would take the layer's first field.
        parameter.setGuiDefaultValueOverride(meaning.split()[0])
    return parameter


def browsable(parameter: Any) -> Any:
    """A text that may be the path of a folder or a file."""
    parameter.setMetadata({**parameter.metadata(), BROWSE: True})
    return parameter
