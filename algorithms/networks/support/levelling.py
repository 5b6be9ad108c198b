"""A levelling job: a table of sections, a typed book of staff readings, or a level's own file."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ....core.errors import InputError, PointError
from ....core.fieldbooks.book import RecordedPoint
from ....core.messages import Message
from ....core.networks import vocabulary
from ....core.networks.differences import Differences, levelling_variances
from ....core.networks.fieldwork import levelling_book
from ....core.networks.fieldwork.levelling_book import BookRow, Section
from ....core.networks.model import MAX_OBSERVATIONS, listed, require_size
from ....core.text.tables import TableRow, TextTable
from ....core.text.titles import Quantity, stated_unit
from ...bridge import tables
from ...bridge.outputs.report import number
from ...bridge.run import Run
from ...bridge.tables import Table
from .book_file import read_book
from .links import Links
from .points import Points
from .table import MM, tell_columns

_LONG_SECTION_M = 100_000
_USUAL_SETUP_M = 100
_RESTARTED_NUMBERS = 3


def read_levelling(run: Run) -> tuple[Points, Differences]:
    has_table, has_book = (run.raw(name) is not None for name in ("OBSERVATIONS", "FIELD_BOOK"))
    if has_table == has_book:
        raise InputError("Give either “Levelled sections” or “Field book”, and only one of them.")
    if has_book:
        return _from_file(run)
    if run.raw("INPUT") is None:
        raise InputError("A levelling table needs its known heights. Give “Benchmarks”.")
    points, table = Points(run, in_plan=False), Table(run, "OBSERVATIONS")
    best = table.columns.best
    has_sides = best(vocabulary.STAFF_BACK) and best(vocabulary.STAFF_FORE)
    # Beside a height difference, “arrière” and “avant” may well be the names of its ends.
    is_book = has_sides and not (table.field("VALUE_FIELD") or _names_ends(table))
    if is_book or table.field("BACKSIGHT_FIELD") or table.field("FORESIGHT_FIELD"):
        sections = _told_apart(run, _typed_sections(table), points.names, is_typed=True)
        return points, _differences(run, points, sections)
    return points, _listed_sections(table, points)


def _names_ends(table: Table) -> bool:
    best = table.columns.best
    return bool(best(vocabulary.LEVELLED) and not best(vocabulary.NAME))


def _listed_sections(table: Table, points: Points) -> Differences:
    run = table.run
    links = Links(table, f"{vocabulary.STATION} arriere back", f"{vocabulary.TARGET} avant fore")
    batch, values = links.read(table.require(vocabulary.LEVELLED, "VALUE_FIELD"))
    length_field = table.find(vocabulary.LENGTH, "LENGTH_FIELD")
    with batch.naming_feature(), np.errstate(all="ignore"):
        lengths = tables.numbers(batch, length_field, (1000, 1)[run.choice("LENGTH_UNIT")])
        sigma = tables.numbers(batch, table.find(vocabulary.SIGMA, "SIGMA_FIELD"), MM)
        by_length = lengths if length_field else np.full(len(batch), 1000.0)
        variances = levelling_variances(by_length, MM * run.number("SIGMA_LEVELLING"))
        variances = np.where(np.isnan(sigma), variances, sigma * np.abs(sigma))
        if not (variances > 0).all():
            raise PointError(
                "Its length or its standard deviation is missing, zero or negative. Correct it.",
                ~(variances > 0),
            )
    if length_field:
        stated = stated_unit(length_field, Quantity.LENGTH)
        unit = stated.symbol if stated else ("km", "m")[run.choice("LENGTH_UNIT")]
        run.say(Message("Lengths of “{field}” are read in {unit}.", field=length_field, unit=unit))
    elif np.isnan(sigma).any():
        run.warn(Message("There is no length field, so each section weighs as one of 1 km."))
    if (lengths > _LONG_SECTION_M).any():
        run.warn(Message("A section is over 100 km long. Check the unit of lengths (LENGTH_UNIT)."))
    return links.differences(batch, points, values, variances[:, None, None], lengths)


def _typed_sections(table: Table) -> list[Section]:
    """One row a point, with its readings; or one row a set-up, with both of its points."""
    sides = (
        table.require(vocabulary.STAFF_BACK, "BACKSIGHT_FIELD"),
        table.require(vocabulary.STAFF_FORE, "FORESIGHT_FIELD"),
        table.find(vocabulary.STAFF_INTERMEDIATE, "INTERMEDIATE_FIELD"),
    )
    origin = table.find("from de depuis point|pt+arriere|back|depart", "FROM_FIELD", text=True)
    name = table.require(f"{vocabulary.TARGET} point|pt+avant {vocabulary.NAME}", "TO_FIELD", True)
    distances = (
        table.find(vocabulary.DISTANCE_BACK, "BACK_DISTANCE_FIELD"),
        table.find(vocabulary.DISTANCE_FORE, "FORE_DISTANCE_FIELD"),
    )
    whole = "" if any(distances) else table.find(vocabulary.LENGTH, "LENGTH_FIELD")
    batch = tables.without_blank_rows(table.whole(MAX_OBSERVATIONS), *sides)
    with batch.naming_feature():
        back, fore, between = (tables.numbers(batch, field) for field in sides)
        behind, ahead = (tables.numbers(batch, field) for field in distances)
        if whole:  # The length of the section that ends on the row.
            ahead = tables.numbers(batch, whole)
            behind = np.where(np.isnan(fore), np.nan_to_num(ahead), 0)
        if (negative := (behind < 0) | (ahead < 0)).any():
            raise PointError("A distance must be positive. Correct it.", negative)
    # These follow from the readings and their order.
    table.columns.set_aside(f"{vocabulary.LEVELLED} {vocabulary.HEIGHT} station setup")
    tell_columns(table, Message("Observations"), batch)
    lines, nan = [feature.id() for feature in batch.features], np.nan
    rows = list(map(BookRow, lines, tables.texts(batch, name), back, fore, between, behind, ahead))
    starts = dict(zip(lines, tables.texts(batch, origin)))
    rows, totals = levelling_book.without_totals(rows)
    if totals:
        table.run.say(
            Message(
                "Rows that hold the sums of the readings, left out: {lines}.",
                lines=listed(list(map(str, totals))),
            )
        )
    if origin:
        rows = [
            part
            for row in rows
            for part in (
                row._replace(point=starts[row.line], fore=nan, intermediate=nan),
                row._replace(back=nan),
            )
        ]
    sections, doubts = levelling_book.sections_of(levelling_book.typed_readings(rows))
    table.run.warn(*doubts)
    return sections


def _from_file(run: Run) -> tuple[Points, Differences]:
    book = read_book(run)
    if not book.readings:
        raise InputError(
            "This file holds no staff reading. If it is a total station's, give it to “Adjust a "
            "network” (adjustnetwork)."
        )
    sections, doubts = levelling_book.sections_of(book.readings)
    run.warn(*doubts, *levelling_book.check_against_level(book, sections))
    points = None if run.raw("INPUT") is None else Points(run, in_plan=False)
    sections = _told_apart(run, sections, points.names if points else (), is_typed=False)
    if points is None:
        points = _recorded_points(run, *levelling_book.recorded_benchmarks(book, sections))
    elif book.points:
        run.say(Message("The level's own heights are not used, since “Benchmarks” is given."))
    return points, _differences(run, points, sections)


def _told_apart(
    run: Run, sections: list[Section], benchmarks: Sequence[str], is_typed: bool
) -> list[Section]:
    """One or two numbers that come back at another height may be blunders, not a new count."""
    apart, split = levelling_book.with_turning_points_apart(sections, benchmarks)
    is_clear = len(split) >= _RESTARTED_NUMBERS
    if not split or (is_typed and not is_clear):
        return sections
    (run.say if is_clear else run.warn)(
        Message(
            "The level used these numbers again for other turning points, which are told "
            "apart as “{example} (2)” and so on: {names}.",
            example=split[0],
            names=listed(split),
        )
    )
    return apart


def _recorded_points(run: Run, heights: dict[str, float], left_out: list[RecordedPoint]) -> Points:
    if not heights:
        raise InputError("The file records no height to start from. Give “Benchmarks”.")
    run.operations.say(
        Message(
            "No benchmarks are given, so the heights that were typed into the level serve: "
            "{heights}.",
            heights=listed([f"{name} = {number(z, '.5f')} m" for name, z in heights.items()]),
        )
    )
    if restarts := dict.fromkeys(point.name for point in left_out if point.z == 0):
        run.operations.say(
            Message(
                "Other lines start from 0: {names}. They are tied to those benchmarks instead, so "
                "their heights are not the level's.",
                names=listed(list(restarts)),
            )
        )
    if second := [f"{point.name} = {point.z:.5f} m" for point in left_out if point.z]:
        run.warn(
            Message(
                "A second height was typed for these points, and is not used: {heights}. Give "
                "“Benchmarks” to say which is right.",
                heights=listed(second),
            )
        )
    if len(heights) > 1 and (zeros := [name for name, z in heights.items() if z == 0]):
        run.warn(
            Message(
                "The file holds networks that no section joins, so their heights cannot be "
                "compared. Each of these points is the 0 of its own: {names}. Give “Benchmarks”.",
                names=listed(zeros),
            )
        )
    rows = [TableRow(i, i, (name, repr(z))) for i, (name, z) in enumerate(heights.items(), 1)]
    run.parameters = {**run.parameters, "NEW_POINTS": True}
    return Points(run, in_plan=False, cells=TextTable(("name", "z"), rows, [], 0))


def _differences(run: Run, points: Points, sections: Sequence[Section]) -> Differences:
    if not sections:
        raise InputError("The book has no backsight that a foresight follows. Complete it.")
    require_size(0, len(sections))
    lines, starts, ends, values, lengths = map(np.array, zip(*sections))
    run.say(Message("Sections made from the staff readings: {count}.", count=len(sections)))
    if not (known := lengths > 0).all():
        usual = float(np.median(lengths[known])) if known.any() else _USUAL_SETUP_M
        run.say(
            Message(
                "Set-ups with no distance weigh as a section of {length:.0f} m: {count}.",
                length=usual,
                count=int((~known).sum()),
            )
        )
        lengths = np.where(known, lengths, usual)
    variances = levelling_variances(lengths, MM * run.number("SIGMA_LEVELLING"))
    start, end = points.find(np.column_stack([starts, ends]).ravel().tolist()).reshape(-1, 2).T
    return Differences(start, end, values[:, None], variances[:, None, None], lengths, lines)
