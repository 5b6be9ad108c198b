"""The detail shots that were set aside: in ``REJECTED`` or in warnings, and in the report."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from qgis.core import QgsWkbTypes

from ....core.errors import InputError
from ....core.io import wkb
from ....core.messages import Message
from ....core.networks.adjusting import Adjustment
from ....core.networks.model import ANGLES, COORDINATES, Kind, among, listed
from ....core.networks.screening import Screening
from ....core.networks.spaces import Space
from ...bridge.outputs.fields import Field, angle_field
from ...bridge.outputs.loading import when_loaded
from ...bridge.outputs.report import Column, Report
from ...bridge.outputs.sink import Sink
from ...bridge.outputs.styles import ORANGE, Rule, by_rules, labelled
from ...bridge.translation import render, tr
from .points import Points

_EXPLAINED, _REPORTED = 10, 200


def refuse_if_nothing_is_left(screening: Screening) -> None:
    if screening.reasons and among(screening.network.observations, *COORDINATES).all():
        raise InputError("No point can be computed. {cause}", cause=_described(screening, 0))


def _described(screening: Screening, index: int) -> Message:
    shot, names = screening.rejected.heads[index], screening.network.names
    return Message(
        "The shot {station} → {target} (row {row}) is set aside. {reason}",
        station=names[shot["start"]],
        target=names[shot["end"]],
        row=int(shot["source"]),
        reason=screening.reasons[index],
    )


def write_rejected(
    points: Points, screening: Screening, result: Adjustment, space: Space, codes: Mapping[int, str]
) -> None:
    """A shot that has a place is drawn there, so that a number used twice loses no point."""
    run, (heads, values), names = points.run, screening.rejected, screening.network.names
    run.results["REJECTED_COUNT"] = count = len(heads)
    if not run.wants("REJECTED"):
        run.warn(*(_described(screening, index) for index in range(min(count, _EXPLAINED))))
        if others := [names[point] for point in heads["end"][_EXPLAINED:]]:
            run.warn(
                Message(
                    "More shots are set aside: {names}. “Rejected shots” (REJECTED) lists them "
                    "all.",
                    names=listed(others),
                )
            )
        return
    if count:
        run.warn(Message("Shots set aside, in “Rejected shots”: {count}.", count=count))
    unit, rounds = run.angle_unit(), result.network.observations["round"][result.rounds].tolist()
    zeros, scale = dict(zip(rounds, result.orientations)), space.scale(result.estimates)
    xyz = result.xyz[heads["start"]] + screening.rejected.offsets(zeros, scale, space.refraction)
    measured = {
        Kind.DIRECTION: angle_field("direction", tr("Direction"), unit),
        Kind.BEARING: angle_field("bearing", tr("Bearing"), unit),
        Kind.AZIMUTH: angle_field("azimuth", tr("Azimuth"), unit),
        Kind.ZENITH: angle_field("zenith", tr("Zenith angle"), unit),
        Kind.SLOPE: Field("slope", tr("Slope distance (m)")),
        Kind.DISTANCE: Field("horizontal", tr("Horizontal distance (m)")),
        Kind.HEIGHT: Field("levelling", tr("Height difference (m)")),
    }
    columns: list[tuple[Field, Any]] = [
        (Field("row", tr("Row"), int), heads["source"]),
        (Field("from", tr("From"), str), [names[point] for point in heads["start"]]),
        (Field("to", tr("To"), str), [names[point] for point in heads["end"]]),
        (Field("code", tr("Code"), str), [codes.get(row) for row in heads["source"].tolist()]),
        (Field("reason", tr("Reason"), str), [render(reason) for reason in screening.reasons]),
        *(
            (field, values[:, kind] / (unit.degrees if kind in ANGLES else 1))
            for kind, field in measured.items()
        ),
        (Field("hi", tr("Instrument height (m)")), heads["instrument"]),
        (Field("ht", tr("Target height (m)")), heads["target"]),
        (Field("z", "Z (m)"), xyz[:, 2]),
    ]
    places = wkb.encode_points(*xyz[:, :2].T) if count else []
    places = [place if np.isfinite(x) else b"" for place, x in zip(places, xyz[:, 0])]
    fields, cells = zip(*columns)
    sink = Sink(run, "REJECTED", QgsWkbTypes.Type.Point, points.layer.stated_crs, fields)
    sink.write(None, cells, places)
    when_loaded(run, "REJECTED", by_rules(Rule(tr("Rejected shots"), ORANGE, "", 2)))
    when_loaded(run, "REJECTED", labelled('"to"'))


def report_rejected(report: Report, screening: Screening) -> None:
    if not screening.reasons:
        return
    report.heading(tr("Rejected shots"))
    names, heads = screening.network.names, screening.rejected.heads[:_REPORTED]
    if len(heads) < len(screening.reasons):
        report.paragraph(tr("The first {count} are listed.", count=len(heads)))
    report.table(
        [Column(tr("Row"), "d"), Column(tr("From")), Column(tr("To")), Column(tr("Reason"))],
        (
            (int(shot["source"]), names[shot["start"]], names[shot["end"]], render(reason))
            for shot, reason in zip(heads, screening.reasons)
        ),
    )
