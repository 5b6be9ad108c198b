"""A table of total-station observations: one a row, or one sight a row as in a field book."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import compress, islice
from typing import NamedTuple

import numpy as np

from ....core.angles import AngleUnit
from ....core.errors import InputError, PointError
from ....core.messages import Message
from ....core.networks import vocabulary
from ....core.networks.fieldwork.typed_sights import derived_kinds
from ....core.networks.model import (
    ANGLES,
    LENGTHS,
    MAX_OBSERVATIONS,
    Kind,
    among,
    observation_table,
    require_size,
)
from ....core.networks.vocabulary import KINDS, kind_of, sigma_of, word_of
from ....core.numerics.arrays import Array
from ....core.text import AngleFormat, parse_angle
from ....core.text.numbers import parse_number
from ....core.text.titles import Quantity, read_title, stated_unit
from ...bridge import tables
from ...bridge.batch import Batch
from ...bridge.tables import Table
from . import sight_columns
from .points import Points
from .survey.fieldwork import Aside
from .table import MM, end_fields, fine_unit, tell_columns

_PEEKED_ROWS = 50


class Sightings(NamedTuple):
    """Observations in the order of the book, each on its own face, and codes by ``source``.
    ``blanks`` are the rows that name a target and give no measurement."""

    rows: Array
    codes: Mapping[int, str]
    blanks: Sequence[Aside] = ()


def read_sights(table: Table, points: Points, planned: bool = False) -> Sightings:
    """The observations. Those that are only ``planned`` have a type and need no value."""
    run = table.run
    ends = end_fields(table)
    type_field = table.find(vocabulary.TYPE, "TYPE_FIELD") if planned or _is_typed(table) else ""
    back_field = table.find(vocabulary.BACKSIGHT, "BACK_FIELD", text=True)
    round_field = table.find(vocabulary.ROUND, "ROUND_FIELD", text=True)
    code_field = table.find(f"{vocabulary.CODE} {vocabulary.TYPE}", "CODE_FIELD", text=True)
    measured, value_field = {}, ""
    if not type_field:
        measured = sight_columns.measurement_fields(table, has_backsights=bool(back_field))
    elif not planned:
        value_field = table.require(vocabulary.VALUE, "VALUE_FIELD")
    heights = sight_columns.height_fields(table)
    batch = tables.without_blank_rows(
        table.whole(MAX_OBSERVATIONS), *ends, value_field, *measured.values()
    )
    run.check_cancelled()
    with batch.naming_feature():
        stations = _stations(table, batch, ends[0], carry=bool(measured))
        given = np.array([tables.numbers(batch, field) for field in heights])
        rows = np.zeros((len(batch), len(measured) or 1), dtype=observation_table([]).dtype)
        targets, slips = tables.texts(batch, ends[1]), {}
        if measured:
            slips = _blank_slips(batch, measured, _are_details(points, stations, targets))
            _read_sight_values(rows, table, batch, measured, given)
        else:
            _read_typed_values(rows[:, 0], table, batch, type_field, value_field)
        run.check_cancelled()
        present = ~np.isnan(rows["value"]) | planned
        sighted = present.any(axis=1)
        with batch.errors_by_feature(np.flatnonzero(sighted)):
            tables.require_filled(batch.only(np.flatnonzero(sighted)), ends[1])
        # A row that measures nothing makes no point, but may give the heights of its set-up.
        for end, named in (("start", stations), ("end", targets)):
            points.find(list(compress(named, sighted)))
            rows[end] = np.array(list(map(points.look_up, named)), dtype=int)[:, None]
        _read_backsights(rows, batch, back_field, points, present)
    needed = (np.isin(rows["kind"], (Kind.ZENITH, Kind.SLOPE)) & present).any(axis=1)
    names = np.array([*points.names, ""], dtype=object)[rows["start"][:, 0]]
    completed = sight_columns.completed_heights(run, heights, given, names, needed & (not planned))
    rows["instrument"], rows["target"] = completed[:, :, None]
    rounds: dict[tuple[int, str], int] = {}
    keys = zip(rows["start"][:, 0].tolist(), tables.texts(batch, round_field))
    rows["round"] = np.array([rounds.setdefault(key, len(rounds)) for key in keys])[:, None]
    sources = [feature.id() for feature in batch.features]
    rows["source"] = np.array(sources)[:, None]
    require_size(0, int(present.sum()))
    tell_columns(table, Message("Observations"), batch)
    if len(batch) and not sighted.any():
        raise InputError(
            "No row of “{layer}” holds a measurement.", layer=table.source.sourceName()
        )
    codes = {row: code for row, code in zip(sources, tables.texts(batch, code_field)) if code}
    reason = Message("It holds no measurement.")
    unsighted = compress(zip(sources, stations, targets), ~sighted)
    blanks = [
        Aside(row, start, end, slips.get(row, reason))
        for row, start, end in unsighted
        if row in slips or end not in ("", start)
    ]
    return Sightings(rows[present], codes, blanks)


def _are_details(points: Points, stations: list[str], targets: list[str]) -> Array:
    """The rows on which nothing else depends: their target is not known, nor named again."""
    uses = Counter(name.casefold() for name in (*stations, *targets, *points.names))
    return np.array([uses[name.casefold()] == 1 for name in targets], dtype=bool)


def _blank_slips(batch: Batch, fields: dict[Kind, str], details: Array) -> dict[int, Message]:
    """Empty the detail shots that have a cell which is no measurement, and say why, by row.
    A column that is mostly so is left as it is, to be refused."""
    slips = {}
    for kind, field in fields.items():
        cells = tables.texts(batch, field)
        numbers = np.array(list(map(parse_number, cells)))
        bad = numbers < 0 if kind in LENGTHS else np.zeros(len(cells), dtype=bool)
        for row in np.flatnonzero(np.isnan(numbers) & tables.filled(batch, field)):
            is_angle = kind in ANGLES and not sight_columns.has_hemisphere(cells[row])
            bad[row] = not is_angle or math.isnan(parse_angle(cells[row]))
        if 2 * bad.sum() <= np.count_nonzero(cells):
            for row in np.flatnonzero(bad & details).tolist():
                slips[row] = Message(
                    "“{value}”, in “{field}”, is no measurement.", value=cells[row], field=field
                )
    for row in slips:
        for field in fields.values():
            batch.features[row].setAttribute(field, None)
    return {batch.features[row].id(): reason for row, reason in slips.items()}


def _is_typed(table: Table) -> bool:
    """Whether it has one observation a row. In a field book, a column “Type” holds codes."""
    if table.field("TYPE_FIELD"):
        return True
    field, free = table.columns.best(vocabulary.TYPE), table.columns.best
    if not field or any(map(table.field, sight_columns.PICKERS.values())):
        return False
    if not any(map(free, KINDS.values())):
        return True
    words = tables.texts(Batch(list(islice(table.features(), _PEEKED_ROWS)), []), field)
    has_values = table.field("VALUE_FIELD") or free(vocabulary.VALUE)
    return bool(has_values) and 2 * sum(kind_of(word) is not None for word in words) > len(words)


def _stations(table: Table, batch: Batch, field: str, carry: bool) -> list[str]:
    """A field book may name its station only on the first row of each set-up."""
    written = tables.texts(batch, field)
    if not (carry and written and written[0]):
        tables.require_filled(batch, field)
    return sight_columns.completed_stations(table.run, written)


def _read_sight_values(
    rows: Array, table: Table, batch: Batch, fields: dict[Kind, str], heights: Array
) -> None:
    form = sight_columns.angle_format(table.run, [fields[k] for k in fields if k in ANGLES])
    if field := fields.get(Kind.ZENITH):
        sight_columns.check_zeniths(table, field, tables.texts(batch, field), form)
    values = {
        kind: sight_columns.directions(batch, field, form)
        if kind in ANGLES
        else tables.numbers(batch, field)
        for kind, field in fields.items()
    }
    values = _without_derived(table, sight_columns.without_nil_distances(values), fields, heights)
    for index, (kind, column) in enumerate(values.items()):
        table.run.check_cancelled()
        field = _sigma_field(table, kind, fields)
        rows["kind"][:, index], rows["value"][:, index] = kind, column
        rows["sigma"][:, index] = (
            tables.numbers(batch, field, _fine_size(fields[kind], form), Quantity.ANGLE)
            if kind in ANGLES
            else tables.numbers(batch, field, MM)
        )


def _without_derived(
    table: Table, values: dict[Kind, Array], fields: dict[Kind, str], heights: Array
) -> dict[Kind, Array]:
    """Office software adds such columns. They would pass for checks, and flatter the precision."""
    values = dict(values)
    for kind in derived_kinds(values, heights):
        if not table.field(sight_columns.PICKERS[kind]):
            repeats = np.isfinite(values[Kind.SLOPE] + values[Kind.ZENITH])
            values[kind] = np.where(repeats, np.nan, values[kind])
            table.run.say(
                Message(
                    "“{field}” follows from the slope distance and the zenith angle, so it is not "
                    "used beside them. If it was measured apart, pick it as “{label}”.",
                    field=fields[kind],
                    label=table.label(sight_columns.PICKERS[kind]),
                )
            )
    return values


def _sigma_field(table: Table, kind: Kind, fields: dict[Kind, str]) -> str:
    words = [word for word in KINDS[kind].split() if word.isalnum()]
    meaning = sigma_of("".join(read_title(fields[kind]).words), word_of(fields[kind]), *words)
    if kind in LENGTHS:
        field = table.find(f"{meaning} {sigma_of('d', 'dist', 'distance')}", "SIGMA_D_FIELD")
    else:
        name = {Kind.ZENITH: "V", Kind.HEIGHT: "DH"}.get(kind, "HZ")
        field = table.find(meaning, f"SIGMA_{name}_FIELD")
    return field or (table.find(vocabulary.SIGMA, "SIGMA_FIELD") if len(fields) == 1 else "")


def _fine_size(field: str, form: AngleFormat) -> float:
    """Standard deviations are in dmgr beside grads, and in seconds of arc otherwise."""
    stated = stated_unit(field, Quantity.ANGLE, strict=False)
    in_grads = (stated.form if stated else form) == AngleFormat.GRADS
    return fine_unit(AngleUnit.GRADS if in_grads else AngleUnit.DEGREES)[0]


def _read_typed_values(rows: Array, table: Table, batch: Batch, types: str, field: str) -> None:
    """Angles and lengths share their columns, so a unit in a title is for those that it suits."""
    rows["kind"] = _kinds(batch, types)
    sigma_field = table.find(vocabulary.SIGMA, "SIGMA_FIELD")
    angles, lengths = np.flatnonzero(among(rows, *ANGLES)), np.flatnonzero(~among(rows, *ANGLES))
    form = sight_columns.angle_format(table.run, [field] * bool(field and angles.size))
    zeniths = batch.only(np.flatnonzero(among(rows, Kind.ZENITH)))
    sight_columns.check_zeniths(table, field, tables.texts(zeniths, field), form)
    with batch.errors_by_feature(angles):
        part, size = batch.only(angles), _fine_size(field, form)
        rows["value"][angles] = sight_columns.directions(part, field, form, strict=False)
        rows["sigma"][angles] = tables.numbers(part, sigma_field, size, Quantity.ANGLE, False)
    with batch.errors_by_feature(lengths):
        part = batch.only(lengths)
        rows["value"][lengths] = tables.numbers(part, field, strict=False)
        rows["sigma"][lengths] = tables.numbers(part, sigma_field, MM, strict=False)


def _kinds(batch: Batch, field: str) -> list[Kind | None]:
    words = tables.texts(batch, field)
    known = {word: kind_of(word) for word in set(words)}
    kinds = [known[word] for word in words]
    if None in kinds:
        raise PointError(
            "“{word}” is not a type of observation, or is an ambiguous one. Write direction, "
            "angle, azimuth, bearing, zenith, horizontal, slope or levelling.",
            [kind is None for kind in kinds],
            word=np.array(words, dtype=object),
        )
    return kinds


def _read_backsights(rows: Array, batch: Batch, field: str, points: Points, present: Array) -> None:
    is_angle = (rows["kind"] == Kind.ANGLE) & present
    needed = is_angle.any(axis=1)
    rows["back"] = -1
    rows["back"][is_angle] = points.find(tables.texts(batch.only(np.flatnonzero(needed)), field))
    if (missing := (is_angle & (rows["back"] < 0)).any(axis=1)).any():
        raise PointError("An angle needs its backsight. Name it in a field “back”.", missing)
