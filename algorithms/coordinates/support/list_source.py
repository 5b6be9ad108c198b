"""Opening a list of points: its file or its sheet, and the CRS that it is in."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from qgis.core import QgsCoordinateReferenceSystem

from ....core.errors import CrsError
from ....core.messages import Message
from ....core.text import TextFile
from ....core.text.dialects import Dialect, dialect_of
from ....core.text.notation import Notation
from ....core.text.point_list import PointList, first_lines
from ...bridge.run import Run
from ...bridge.systems.comparing import same_horizontal_crs
from ...bridge.systems.crs import compound_crs, definition_of
from ...bridge.systems.local import system_or_none
from .list_parameters import chosen_options
from .workbook import Sheet, is_workbook


class ListSource:
    """``crs`` is the user's, or else the one that the file states; it is invalid if neither is."""

    def __init__(self, run: Run) -> None:
        self.path, options = Path(run.read("File", "INPUT")), chosen_options(run)
        self.file: Sheet | TextFile
        if is_workbook(self.path):
            self.file = Sheet(run, self.path, run.text("SHEET").strip())
            options = replace(options, separator=self.file.separator or options.separator)
        else:
            self.file = TextFile(run.read("File", "INPUT"), run.text("ENCODING").strip())
        dialect = dialect_of(first_lines(self.file, options.skip), options)
        run.say(*dialect.notes)
        self.crs = _settled_crs(run, dialect)
        self.system = system_or_none(self.crs)
        dialect.check(Notation(self.system))
        self.points = PointList(self.file, replace(dialect.options, system=self.system))


def _settled_crs(run: Run, dialect: Dialect) -> QgsCoordinateReferenceSystem:
    given, text = run.crs("CRS"), dialect.crs
    if not text or (given is not None and dialect.doubts):
        return QgsCoordinateReferenceSystem() if given is None else given
    if text.startswith("+"):
        stated = QgsCoordinateReferenceSystem.fromProj(text)
    else:
        stated = compound_crs(text) or QgsCoordinateReferenceSystem(text)
    if given is not None:
        if stated.isValid() and not same_horizontal_crs(*map(definition_of, (given, stated))):
            run.warn(
                Message(
                    "The file states another CRS, {crs}. The one that you gave prevails.", crs=text
                )
            )
        return given
    if not stated.isValid():
        raise CrsError(
            "The file states the CRS “{crs}”, which QGIS does not know. Give the right one (CRS).",
            crs=text,
        )
    run.say(Message("The file states its CRS: {crs}.", crs=text))
    run.warn(*dialect.doubts)
    return stated
