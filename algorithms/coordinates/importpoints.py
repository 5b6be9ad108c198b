"""Import a surveyor's list of points."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem, QgsWkbTypes

from ...core.errors import InputError
from ...core.heights.marks import read_side_file
from ...core.io.wkb import encode_points
from ...core.messages import Message
from ...core.text.ambiguities import likely_systems
from ...core.text.layout import Layout
from ...core.text.point_list import BadLine, PointBlock
from ..bridge import parameters
from ..bridge.algorithm import Algorithm
from ..bridge.outputs.fields import Field
from ..bridge.outputs.sink import Sink
from ..bridge.run import Run
from ..bridge.systems.crs import states_heights
from ..bridge.translation import render, tr
from .support.list_parameters import declare_layout
from .support.list_source import ListSource

_TYPES = QgsWkbTypes.Type


class ImportPoints(Algorithm):
    ID = "importpoints"

    def displayName(self) -> str:
        return tr("Import a list of points")

    def keywords(self) -> str:
        return tr("import,csv,txt,xyz,text,list,points,coordinates,dms,grads,circé,survey")

    def paragraphs(self) -> Iterable[str]:
        yield tr(
            "Reads a text file or a workbook of coordinates as it was saved, and says what it "
            "found in it. It knows RTKLIB's solutions and OpenDroneMap's control files."
        )
        yield tr(
            "The encoding, separator, decimal mark, titles, header and columns are detected, and "
            "each can be given instead. Names and other columns stay text: 007 keeps its zeros."
        )
        yield tr(
            "Coordinates are in the unit of the CRS, unless their title states another, and are "
            "not reprojected. Angles may also be in degrees, grads, D°M′S″ or Circé's DD.MMSS, "
            "counted from the CRS's meridian. S, W and O are negative. For geocentric X, Y, Z, "
            "choose a CRS such as EPSG:4964."
        )
        yield tr(
            "Z is chosen by its title: the altitude or the ellipsoidal height, as the CRS calls "
            "for, and never the height of a pole. A height such as −9999 stands for none."
        )
        yield tr(
            "A file that can be read in two ways is refused, with the line and the cause. A bad "
            "line stops the run, or goes to the rejected lines with its number."
        )
        yield tr(
            "Example: the line “007;48°51′24″N;2°21′03″E;35,2” gives the point 007 at "
            "(2.350833°, 48.856667°), with Z = 35.2."
        )

    def declarations(self) -> Iterable[Any]:
        yield parameters.file(
            "INPUT", tr("List of points"), tr("A text file or a workbook, one point a line.")
        )
        yield parameters.crs(
            "CRS",
            tr("CRS of the coordinates"),
            tr(
                "It also helps to find the columns and to catch mistakes. Leave it empty for a "
                "local or unknown system, or if the file states its own."
            ),
            optional=True,
        )
        yield from declare_layout()
        yield parameters.check_area()
        yield parameters.sink(
            "OUTPUT",
            tr("Imported points"),
            tr("The points, with their name and the file's other columns."),
            parameters.POINTS,
        )
        yield parameters.sink(
            "REJECTED",
            tr("Rejected lines"),
            tr(
                "A table of the lines that cannot be read, with their number, text and cause. "
                "Without this output, the first of them stops the run."
            ),
            parameters.TABLE,
            optional=True,
        )

    def compute(self, run: Run) -> None:
        none = QgsCoordinateReferenceSystem()
        source = ListSource(run)
        crs, file, points = source.crs, source.file, source.points
        layout = points.layout
        run.say(*layout.describe())
        run.warn(*layout.doubts)
        kind = _TYPES.Point if layout.z is None else _TYPES.PointZ
        output = Sink(run, "OUTPUT", kind, crs, _fields(layout))
        rejected = Sink(run, "REJECTED", _TYPES.NoGeometry, none, _rejected_fields())
        if layout.z is not None and not states_heights(crs):
            marks = read_side_file(source.path)
            output.mark(marks.get(layout.titles[layout.z] or "?") or layout.heights)
        count = bad = flat = 0
        for block in points.blocks():
            _reject(rejected, block.bad)
            if block.lines:
                if source.system is None and not count:
                    _suggest(run, block)
                axes = (block.x, block.y) if layout.z is None else (block.x, block.y, block.z)
                columns = [[text or None for text in c] for c in (block.names, *block.others)]
                output.write(None, columns, encode_points(*axes))
                flat += int(np.isnan(axes[-1]).sum())
            count, bad = count + len(block.lines), bad + len(block.bad)
            run.progress(file.fraction)
        run.say(Message("Points read: {count}. Encoding: {name}.", count=count, name=file.encoding))
        run.results["REJECTED_COUNT"] = bad
        if bad:
            run.warn(Message("Rejected lines: {count}. See their field “reason”.", count=bad))
        if points.no_data:
            run.warn(
                Message(
                    "These heights are taken to stand for none: {values}. If one is a true "
                    "height, list those that stand for none (NO_DATA).",
                    values=tuple(points.no_data)[:10],
                )
            )
        if flat:
            run.warn(Message("Points with no height, whose Z is NaN: {count}.", count=flat))
        if points.commented:
            run.warn(
                Message(
                    "Some comments hold a point, and were skipped: lines {lines}. To import them, "
                    "change the comment marks (COMMENT_MARKS).",
                    lines=tuple(points.commented),
                )
            )


def _fields(layout: Layout) -> list[Field]:
    fields = [Field("name", tr("Point name"), str)]
    for column in layout.others:
        title = " ".join(layout.titles[column].split()) or f"col_{column + 1}"
        # A GeoPackage keeps these two for itself.
        name = f"{title}_" if title.lower() in ("fid", "geom") else title
        fields.append(Field(name, title, str))
    return fields


def _rejected_fields() -> list[Field]:
    return [
        Field("line", tr("Line number"), int),
        Field("text", tr("Text of the line"), str),
        Field("reason", tr("Cause of rejection"), str),
    ]


def _reject(rejected: Sink, bad: list[BadLine]) -> None:
    if bad and not rejected:
        raise InputError(
            "Line {line} (“{text}”): {cause} The output is incomplete, and was not kept. To set "
            "such lines aside and go on, ask for the output “Rejected lines” (REJECTED).",
            line=bad[0].line,
            text=bad[0].text[:80],
            cause=bad[0].reason,
        )
    if bad:
        lines, texts, reasons = zip(*bad)
        rejected.write(None, [lines, texts, map(render, reasons)])


def _suggest(run: Run, block: PointBlock) -> None:
    run.warn(Message("No CRS is given, so the coordinates are not checked."))
    if likely := likely_systems(block.x, block.y, block.z):
        run.say(Message("They would be in France in: {likely}.", likely=likely))
