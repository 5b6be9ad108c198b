"""The misclosures of traverses, in the log, in a table and in the report."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsWkbTypes

from .....core.adjustment.laws import normal_limit
from .....core.angles import AngleUnit
from .....core.messages import Message
from .....core.networks.differences import TOLERANCE
from .....core.networks.fieldwork.traverses import TOLERANCE_FACTOR, Traverse
from ....bridge.outputs.fields import Field
from ....bridge.outputs.report import Column, Report
from ....bridge.outputs.sink import Sink
from ....bridge.run import Run
from ....bridge.translation import render, tr
from ..table import MM, fine_unit

_LOGGED, _REPORTED, _NAMED_STATIONS = 10, 100, 12


def list_traverses(run: Run, names: Sequence[str], traverses: list[Traverse]) -> None:
    """Tell the worst and write them all. Among many, a few pass their tolerance by chance: only
    those that chance does not explain are warned of."""
    unit = run.angle_unit()
    if traverses:
        run.say(_summary(traverses))
    alarm = normal_limit((1 - TOLERANCE) / max(len(traverses), 1)) / TOLERANCE_FACTOR
    for traverse in traverses[:_LOGGED]:
        (run.warn if traverse.ratio > alarm else run.say)(_described(traverse, names, unit))
    if traverses and traverses[0].ratio > alarm and not run.number("SIGMA_CENTRING"):
        run.say(
            Message(
                "These tolerances allow nothing for centring or for the heights of instrument and "
                "target. To do so, give the standard deviation of a set-up (SIGMA_CENTRING)."
            )
        )
    if run.wants("TRAVERSES"):
        kind, crs = QgsWkbTypes.Type.NoGeometry, QgsCoordinateReferenceSystem()
        rows = [_row(traverse, [names[p] for p in traverse.points], unit) for traverse in traverses]
        Sink(run, "TRAVERSES", kind, crs, _fields(unit)).write(None, list(zip(*rows)) or [()])


def report_traverses(
    report: Report, names: Sequence[str], traverses: list[Traverse], unit: AngleUnit
) -> None:
    if not traverses:
        return
    report.heading(tr("Misclosures before adjustment"))
    report.paragraph(render(_summary(traverses)))
    shown, symbol = traverses[:_REPORTED], fine_unit(unit)[1]
    if len(shown) < len(traverses):
        report.paragraph(tr("The worst {count} are listed.", count=len(shown)))
    columns = [Column(tr("Traverse")), Column(tr("Legs"), "d"), Column(tr("Length (m)"), ".0f")]
    for title, form in (
        (f"{tr('Angular')} ({symbol})", "+.1f"),
        (tr("Plane (mm)"), ".1f"),
        (tr("Height (mm)"), "+.1f"),
    ):
        columns += [Column(title, form), Column(tr("Tolerance"), ".1f")]
    report.table(
        columns,
        (_row(traverse, _short_path(traverse, names), unit)[:-1] for traverse in shown),
        [index for index, traverse in enumerate(shown) if traverse.ratio > 1],
    )


def _summary(traverses: list[Traverse]) -> Message:
    return Message(
        "Traverses: {count}, of which {failed} out of tolerance. A tolerance is {factor:.2f} times "
        "the standard deviation of the misclosure ({level:g} %), propagated from those of the "
        "observations and of weighted control. Fixed control counts as exact.",
        count=len(traverses),
        failed=sum(traverse.ratio > 1 for traverse in traverses),
        factor=TOLERANCE_FACTOR,
        level=100 * TOLERANCE,
    )


def _short_path(traverse: Traverse, names: Sequence[str]) -> list[str]:
    path, half = [names[point] for point in traverse.points], _NAMED_STATIONS // 2
    return path if len(path) <= _NAMED_STATIONS else [*path[:half], "…", *path[-half:]]


def _described(traverse: Traverse, names: Sequence[str], unit: AngleUnit) -> Message:
    closures = (
        (Message("angular"), traverse.angle, *fine_unit(unit)),
        (Message("plane"), traverse.plane, MM, "mm"),
        (Message("height"), traverse.height, MM, "mm"),
    )
    return Message(
        "Misclosures of {path} ({length:.0f} m): {closures}.",
        path=" → ".join(_short_path(traverse, names)),
        length=traverse.length,
        closures=tuple(
            Message(
                "{what} {value:.1f} {unit} ({verdict} {tolerance:.1f})",
                what=what,
                value=round(closure.value / size, 1) + 0.0,
                unit=symbol,
                verdict=Message("over its tolerance of")
                if closure.ratio > 1
                else Message("tolerance"),
                tolerance=closure.tolerance / size,
            )
            for what, closure, size, symbol in closures
            if not math.isnan(closure.value)
        ),
    )


def _fields(unit: AngleUnit) -> list[Field]:
    symbol = fine_unit(unit)[1]
    return [
        Field("path", tr("Traverse"), str),
        Field("legs", tr("Legs"), int),
        Field("length_m", tr("Length (m)")),
        Field("angular", tr("Angular misclosure ({unit})", unit=symbol)),
        Field("tol_ang", tr("Angular tolerance ({unit})", unit=symbol)),
        Field("plane_mm", tr("Plane misclosure (mm)")),
        Field("tol_pl_mm", tr("Plane tolerance (mm)")),
        Field("height_mm", tr("Height misclosure (mm)")),
        Field("tol_h_mm", tr("Height tolerance (mm)")),
        Field("passed", tr("Within tolerance"), int),
    ]


def _row(traverse: Traverse, path: list[str], unit: AngleUnit) -> list[Any]:
    closures = ((traverse.angle, fine_unit(unit)[0]), (traverse.plane, MM), (traverse.height, MM))
    return [
        " → ".join(path),
        len(traverse.points) - 1,
        traverse.length,
        *(None if math.isnan(part) else part / size for both, size in closures for part in both),
        int(traverse.ratio <= 1),
    ]
