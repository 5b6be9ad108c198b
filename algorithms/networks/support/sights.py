"""A table of total-station observations: one a row, or one sight a row as in a field book."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from ....core.angles import AngleUnit
from ....core.errors import InputError, PointError
from ....core.messages import Message
from ....core.networks.model import ANGLES, MAX_OBSERVATIONS, Kind, observation_table, require_size
from ....core.networks.vocabulary import AMBIGUOUS, KINDS, kind_of, word_of
from ....core.numerics.arrays import Array
from ...bridge.batch import Batch
from ...bridge.layer import Layer
from . import table
from .points import Points
from .table import Columns

TYPE = "type kind nature typeobs observationtype"

_VALUE = "value valeur val mesure measurement observation obs"
_BACK = "back backsight bs arriere reference ref"
_ROUND = "round tour set serie sequence setup"


class Sightings(NamedTuple):
    """Observations in the order of the book, each on its own face, and codes by ``source``."""

    rows: Array
    codes: Mapping[int, str]


def measurement_fields(columns: Columns, kinds: Iterable[Kind] = KINDS) -> dict[Kind, str]:
    """The fields that are named after a kind of observation."""
    fields = {kind: field for kind in kinds if (field := columns.find(KINDS[kind]))}
    doubtful = columns.find(AMBIGUOUS)
    vague = word_of(fields.get(Kind.DISTANCE, "")) in ("distance", "dist")
    if vague and Kind.ZENITH in fields and Kind.SLOPE not in fields:
        doubtful = fields[Kind.DISTANCE]
    if doubtful:
        raise InputError(
            "The field name “{field}” can mean several things. Rename it to horizontal, slope, "
            "zenith or levelling.",
            field=doubtful,
        )
    if not fields:
        raise InputError(
            "No field holds observations. Name the fields after what they hold: direction, "
            "azimuth, zenith, horizontal, slope."
        )
    return fields


def read_sights(layer: Layer, points: Points, planned: bool = False) -> Sightings:
    """The observations. Those that are only ``planned`` have a type and need no value."""
    run, columns = layer.run, Columns(layer)
    unit = run.angle_unit()
    ends = columns.require(table.STATION, "FROM_FIELD"), columns.require(table.TARGET, "TO_FIELD")
    type_field = columns.find(TYPE, "TYPE_FIELD")
    back_field, round_field = columns.find(_BACK), columns.find(_ROUND)
    fields: dict[Kind | None, str] = {None: ""}
    if not type_field:
        fields = dict(measurement_fields(columns).items())
    elif not planned:
        fields = {None: columns.require(_VALUE, "VALUE_FIELD")}
    batch = table.without_blank_rows(layer.whole(MAX_OBSERVATIONS), *ends, *fields.values())
    run.check_cancelled()
    with batch.naming_feature():
        table.require_filled(batch, *ends)
        rows = np.zeros(len(batch), dtype=observation_table([]).dtype)
        for column, field in zip(("start", "end"), ends):
            rows[column] = points.find(table.texts(batch, field))
        for column, field in zip(("instrument", "target"), columns.setup_heights()):
            run.check_cancelled()
            rows[column] = table.numbers(batch, field, 0)
        rounds: dict[tuple[int, str], int] = {}
        keys = zip(rows["start"].tolist(), table.texts(batch, round_field))
        rows["round"] = [rounds.setdefault(key, len(rounds)) for key in keys]
        rows["source"] = [feature.id() for feature in batch.features]
        parts = []
        for kind, field in fields.items():
            run.check_cancelled()
            part = rows.copy()
            part["kind"] = _kinds(batch, type_field) if kind is None else kind
            if kind is None:
                sigma_field = columns.find(table.SIGMA, "SIGMA_FIELD")
            else:
                sigma_field = columns.find("sigma" + word_of(field))
            _read_values(part, batch, field, sigma_field, unit)
            _read_backsights(part, batch, back_field, points, planned)
            parts.append(part)
        rows = np.stack(parts, axis=1)
        present = ~np.isnan(rows["value"]) | planned
        if not present.any(axis=1).all():
            raise PointError("It has no value. Give it one, or remove it.", ~present.any(axis=1))
    require_size(0, int(present.sum()))
    columns.tell(Message("Observations"))
    return Sightings(rows[present], {})


def _kinds(batch: Batch, field: str) -> list[Kind | None]:
    words = table.texts(batch, field)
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


def _read_values(rows: Array, batch: Batch, field: str, sigma_field: str, unit: AngleUnit) -> None:
    is_angle = np.isin(rows["kind"], ANGLES)
    angles, lengths = np.flatnonzero(is_angle), np.flatnonzero(~is_angle)
    with batch.errors_by_feature(angles):
        rows["value"][angles] = table.directions(batch.only(angles), field, unit)
    with batch.errors_by_feature(lengths):
        rows["value"][lengths] = table.numbers(batch.only(lengths), field)
    size = np.where(is_angle, table.fine_unit(unit)[0], table.MM)
    rows["sigma"] = size * table.numbers(batch, sigma_field)


def _read_backsights(rows: Array, batch: Batch, field: str, points: Points, planned: bool) -> None:
    needed = (rows["kind"] == Kind.ANGLE) & (~np.isnan(rows["value"]) | planned)
    rows["back"] = -1
    rows["back"][needed] = points.find(table.texts(batch.only(np.flatnonzero(needed)), field))
    if (needed & (rows["back"] < 0)).any():
        raise PointError(
            "An angle needs its backsight. Name it in a field “back”.", needed & (rows["back"] < 0)
        )
