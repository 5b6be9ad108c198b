"""The rounds of a job: new set-ups and the errors of the instrument, in the log and the report."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from .....core.angles import AngleUnit
from .....core.messages import Message
from .....core.networks.fieldwork.faces import Calibration, Faces, pair_faces
from .....core.networks.fieldwork.setups import Evidence, split_setups
from .....core.networks.model import listed
from .....core.networks.precision import Precision
from .....core.numerics.arrays import Array
from ....bridge.outputs.report import Column, Report
from ....bridge.translation import render, tr
from ..points import Points
from ..table import fine_unit


def corrected_rounds(points: Points, rows: Array, precision: Precision) -> Faces:
    """Observations with a round for each set-up, and free of collimation and index errors."""
    run = points.run
    rows, changes = split_setups(rows, np.isfinite(points.xyz[:, 0]), precision.direction)
    places: dict[Evidence, list[str]] = {}
    for index, evidence in changes:
        station, row = points.names[rows["start"][index]], int(rows["source"][index])
        places.setdefault(evidence, []).append(tr("{what} (row {row})", what=station, row=row))
    for evidence, names in places.items():
        (run.say if evidence is Evidence.NEW else run.warn)(_change(evidence, listed(names)))
    faces = pair_faces(rows, precision)
    run.say(*_errors(faces, run.angle_unit()))
    return faces


def _change(evidence: Evidence, names: Message) -> Message:
    if evidence is Evidence.NEW:
        return Message("New set-ups, each with its own orientation: {names}.", names=names)
    if evidence is Evidence.LIKELY_NEW:
        return Message(
            "A backsight reads differently from before, so a new orientation starts at: {names}. "
            "If the instrument was not set up again, that reading is wrong, and so are the shots "
            "after it. A field “round” settles this.",
            names=names,
        )
    return Message(
        "The instrument comes back to a station or changes height, and no backsight checks its "
        "orientation: {names}. The earlier one is kept. If the circle was turned, these shots are "
        "wrong: give them another “round”.",
        names=names,
    )


def _errors(faces: Faces, unit: AngleUnit) -> Iterator[Message]:
    size, symbol = fine_unit(unit)
    for label, found in (
        (Message("Collimation error"), faces.collimation),
        (Message("Index error"), faces.index_error),
    ):
        if found:
            yield Message(
                "{label}: {value:+.1f} ± {sigma:.1f} {unit} (pairs of faces: {count}). {effect}",
                label=label,
                value=round(found.whole.value / size, 1) + 0.0,
                sigma=found.whole.sigma / size,
                unit=symbol,
                count=found.whole.pairs,
                effect=_effect(found),
            )


def _effect(found: Calibration) -> Message:
    if found.own:
        return Message(
            "Set-ups that show another value, and are corrected by their own: {count}.",
            count=len(found.own),
        )
    if found.common:
        return Message("Every reading is corrected for it, on one face or on two.")
    if found.whole.sound:
        return Message("It is not significant, so no reading is corrected.")
    return Message("Too few pairs agree to tell it from a blunder, so no reading is corrected.")


def report_faces(report: Report, faces: Faces, names: Sequence[str], unit: AngleUnit) -> None:
    if not (faces.collimation or faces.index_error):
        return
    report.heading(tr("Errors of the instrument"))
    report.paragraph(" ".join(map(render, _errors(faces, unit))))
    size, symbol = fine_unit(unit)
    first: Array = faces.rows[np.sort(np.unique(faces.rows["round"], return_index=True)[1])]
    rounds = first["round"]
    columns = [Column(tr("Station")), Column(tr("Row"), "d")]
    cells: list[list[Any]] = [[names[point] for point in first["start"]], first["source"].tolist()]
    for label, found in ((tr("Collimation"), faces.collimation), (tr("Index"), faces.index_error)):
        if found:
            own = [found.by_round.get(key) for key in rounds.tolist()]
            columns += [
                Column(f"{label} ({symbol})", "+.1f"),
                Column(tr("Pairs"), "d"),
                Column(f"{tr('Taken out')} ({symbol})", "+.1f"),
            ]
            cells += [
                [error and error.value / size for error in own],
                [error.pairs if error else 0 for error in own],
                (found.applied(rounds) / size).tolist(),
            ]
    report.table(columns, zip(*cells))
