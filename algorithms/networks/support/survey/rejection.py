"""The detail shots that were set aside: in ``REJECTED`` or in warnings, and in the report."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from qgis.core import QgsWkbTypes

from .....core.errors import InputError
from .....core.io import wkb
from .....core.messages import Message
from .....core.networks.adjusting import Adjustment
from .....core.networks.fieldwork.screening import Screening
from .....core.networks.model import ANGLES, COORDINATES, Kind, among, listed
from .....core.networks.spaces import Space
from ....bridge.outputs.fields import Field, angle_field
from ....bridge.outputs.loading import when_loaded
from ....bridge.outputs.report import Column, Report
from ....bridge.outputs.sink import Sink
from ....bridge.outputs.styles import ORANGE, Rule, by_rules, labelled
from ....bridge.translation import render, tr
from ..points import Points
from .fieldwork import Aside

_EXPLAINED, _REPORTED = 10, 200


def set_aside(screening: Screening, blanks: Sequence[Aside] = ()) -> list[Aside]:
    """The rejected shots, then the rows that measure nothing."""
    names, heads = screening.network.names, screening.rejected.heads[["source", "start", "end"]]
    shots = zip(heads.tolist(), screening.reasons)
    return [*(Aside(row, names[a], names[b], why) for (row, a, b), why in shots), *blanks]


def refuse_if_nothing_is_left(screening: Screening) -> None:
    if screening.reasons and among(screening.network.observations, *COORDINATES).all():
        raise InputError(
            "No point can be computed. {cause}", cause=_described(set_aside(screening)[0])
        )


def _described(aside: Aside) -> Message:
    return Message(
        "The shot {station} → {target} (row {row}) is set aside. {reason}", **aside._asdict()
    )


def write_rejected(
    points: Points,
    screening: Screening,
    asides: list[Aside],
    result: Adjustment,
    space: Space,
    codes: Mapping[int, str],
) -> None:
    """A shot that has a place is drawn there, so that a number used twice loses no point."""
    run, (heads, values) = points.run, screening.rejected
    run.results["REJECTED_COUNT"] = count = len(asides)
    if not run.wants("REJECTED"):
        run.warn(*map(_described, asides[:_EXPLAINED]))
        if others := [aside.target for aside in asides[_EXPLAINED:]]:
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
    numbers = np.full((count, len(Kind) + 5), np.nan)
    numbers[: len(heads)] = np.column_stack([values, heads["instrument"], heads["target"], xyz])
    *by_kind, hi, ht, east, north, up = numbers.T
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
        (Field("row", tr("Row"), int), [aside.row for aside in asides]),
        (Field("from", tr("From"), str), [aside.station for aside in asides]),
        (Field("to", tr("To"), str), [aside.target for aside in asides]),
        (Field("code", tr("Code"), str), [codes.get(aside.row) for aside in asides]),
        (Field("reason", tr("Reason"), str), [render(aside.reason) for aside in asides]),
        *(
            (field, by_kind[kind] / (unit.degrees if kind in ANGLES else 1))
            for kind, field in measured.items()
        ),
        (Field("hi", tr("Instrument height (m)")), hi),
        (Field("ht", tr("Target height (m)")), ht),
        (Field("z", "Z (m)"), up),
    ]
    places = wkb.encode_points(east, north) if count else []
    places = [place if np.isfinite(x) else b"" for place, x in zip(places, east)]
    fields, cells = zip(*columns)
    sink = Sink(run, "REJECTED", QgsWkbTypes.Type.Point, points.layer.stated_crs, fields)
    sink.write(None, cells, places)
    when_loaded(run, "REJECTED", by_rules(Rule(tr("Rejected shots"), ORANGE, "", 2)))
    when_loaded(run, "REJECTED", labelled('"to"'))


def report_rejected(report: Report, asides: list[Aside]) -> None:
    if not asides:
        return
    report.heading(tr("Rejected shots"))
    if len(asides) > _REPORTED:
        report.paragraph(tr("The first {count} are listed.", count=_REPORTED))
    report.table(
        [Column(tr("Row"), "d"), Column(tr("From")), Column(tr("To")), Column(tr("Reason"))],
        ((row, start, end, render(reason)) for row, start, end, reason in asides[:_REPORTED]),
    )
