"""The points and the sights of a job, from two tables or from an instrument's file."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsGeometry,
    QgsPoint,
    QgsVectorLayer,
    QgsWkbTypes,
)

from .....core.errors import InputError
from .....core.fieldbooks import FieldBook, RecordedPoint
from .....core.messages import Message
from .....core.networks.control import Hold
from .....core.networks.fieldwork import recorded
from .....core.networks.fieldwork.recorded_control import known_points
from .....core.networks.model import LENGTHS, among, listed
from .....core.networks.precision import Precision
from .....core.numerics.arrays import Array
from ....bridge.run import Run
from ....bridge.tables import Table
from ..book_file import read_book
from ..points import Points
from ..sights import Sightings, read_sights


def read_job(run: Run, precision: Precision) -> tuple[Points, Sightings]:
    has_table, has_book = (run.raw(name) is not None for name in ("OBSERVATIONS", "FIELD_BOOK"))
    if has_table == has_book:
        raise InputError("Give either “Observations” or “Field book”, and only one of them.")
    if has_book:
        return _from_book(run, read_book(run), precision)
    if run.raw("INPUT") is None:
        raise InputError("A table of observations needs its control points. Give “Points”.")
    points = Points(run, plumb_lines=True)
    return points, read_sights(Table(run, "OBSERVATIONS"), points)


def _from_book(run: Run, book: FieldBook, precision: Precision) -> tuple[Points, Sightings]:
    found = recorded.book_rows(book, precision)
    if not len(found.rows):
        if book.readings:
            raise InputError(
                "This file holds staff readings, and no total-station sight. Give it to “Adjust "
                "a levelling network” (adjustlevelling)."
            )
        raise InputError("This file holds no sight, so there is nothing to adjust.")
    _tell_gaps(run, found, book)
    has_points, is_local = run.raw("INPUT") is not None, False
    if not has_points:
        is_local = _take_points_from(run, book, found)
    elif book.points:
        run.say(Message("The book's own coordinates are not used, since “Points” is given."))
    points, rows = Points(run, plumb_lines=True), found.rows.copy()
    index = points.find(found.names)
    rows["start"], rows["end"] = index[rows["start"]], index[rows["end"]]
    if not is_local:
        zeros = found.zeros if has_points else recorded.recorded_zeros(book, found)
        rows = _oriented(points, rows, zeros, assume=not has_points)
    return points, Sightings(rows, {s.line: s.code for s in book.sights if s.code})


def _tell_gaps(run: Run, found: recorded.BookRows, book: FieldBook) -> None:
    def lines(numbers: Sequence[int]) -> Message:
        return listed([str(number) for number in numbers])

    if found.empty:
        run.say(Message("Lines with no measurement: {lines}.", lines=lines(found.empty)))
    if found.repeated:
        run.say(
            Message(
                "Lines that only repeat an earlier sight, which counts once: {lines}.",
                lines=lines(found.repeated),
            )
        )
    if all(math.isnan(s.instrument_height) and math.isnan(s.target_height) for s in book.sights):
        run.say(Message("The book has no instrument or target height: both are taken as 0."))
        return
    for what, missing in (
        (Message("instrument height"), found.no_instrument_height),
        (Message("target height"), found.no_target_height),
    ):
        if missing and run.choice("DIMENSION") == 0:
            run.warn(
                Message(
                    "No {what} is recorded for these lines: {lines}. It is taken as 0, so heights "
                    "may be off by as much. Import the field book to complete it.",
                    what=what,
                    lines=lines(missing),
                )
            )


def _take_points_from(run: Run, book: FieldBook, found: recorded.BookRows) -> bool:
    """Put the book's control in the place of ``INPUT``. True if it has none, and is free."""
    known, observed = known_points(book, found), set(found.names)
    if control := [point.name for point in known if point.name in observed]:
        run.operations.say(
            Message(
                "The control is taken from the coordinates that the book records: {names}.",
                names=listed(control),
            )
        )
        run.parameters = {**run.parameters, "INPUT": _layer_of(known)}
        return False
    if run.crs("SOURCE_CRS") is not None:
        raise InputError(
            "The book records no control point, so it cannot be placed in a CRS. Give “Points”, "
            "or no source CRS for a local network."
        )
    if not among(found.rows, *LENGTHS).any():
        raise InputError(
            "The book has neither a control point nor a distance, so nothing sets its scale. "
            "Give “Points”."
        )
    places = recorded.local_places(found, run.check_cancelled)
    run.operations.say(
        Message(
            "The book records no control point, so this is a free network in a local grid: "
            "{name} is near {origin}, and the zero of its circle points north.",
            name=places[0].name,
            origin=tuple(map(int, recorded.LOCAL_ORIGIN)),
        )
    )
    run.parameters = {**run.parameters, "INPUT": _layer_of(places), "DATUM": int(Hold.FREE)}
    return True


def _layer_of(points: Sequence[RecordedPoint]) -> Any:
    layer = QgsVectorLayer("PointZ?field=name:string", "", "memory")
    layer.setCrs(QgsCoordinateReferenceSystem())
    features, solid = [QgsFeature() for _ in points], QgsWkbTypes.Type.PointZ
    for feature, point in zip(features, points):
        feature.setAttributes([point.name])
        feature.setGeometry(QgsGeometry(QgsPoint(point.x, point.y, point.z, wkbType=solid)))
    layer.dataProvider().addFeatures(features)
    return layer


def _oriented(points: Points, rows: Array, zeros: dict[int, float], assume: bool) -> Array:
    """With a bearing for each set-up that has no backsight, from the instrument's orientation."""
    added, stated, assumed = [], list[str](), list[str]()
    for index in recorded.unoriented_setups(rows, points.xyz[:, :2]):
        setup = int(rows["round"][index])
        if setup in zeros or assume:
            added.append(recorded.bearing_row(rows, index, zeros.get(setup, 0.0)))
            (stated if setup in zeros else assumed).append(points.names[rows["start"][index]])
    if stated:
        points.run.operations.say(
            Message(
                "These set-ups sight no known point, and keep the instrument's orientation: "
                "{names}.",
                names=listed(stated),
            )
        )
    if assumed:
        points.run.warn(
            Message(
                "These set-ups sight no known point, and the book does not give their "
                "orientation: {names}. Their readings are taken as bearings. If they are not, "
                "give “Points” with a backsight.",
                names=listed(assumed),
            )
        )
    return np.concatenate([rows, *added])
