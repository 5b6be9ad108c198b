"""A table of sights, one pointing a row: reading it, and writing it back with its results."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ....core.astronomy import Horizontal, Sights, Weather
from ....core.astronomy.sights import parse_face, parse_limb
from ....core.errors import InputError, PointError
from ....core.messages import Message
from ....core.numerics.arrays import Array
from ...bridge import parameters
from ...bridge.batch import Batch
from ...bridge.compat import is_null
from ...bridge.layer import Layer
from ...bridge.outputs.fields import Field, angle_field
from ...bridge.outputs.sink import Sink
from ...bridge.translation import tr
from .bodies import chosen_body
from .conditions import chosen_orientation, chosen_times, chosen_weather
from .sight_columns import SightTable

MAX_SIGHTS = 1000


def declare_sights() -> Any:
    return parameters.layer(
        "INPUT",
        tr("Sights"),
        tr(
            "A table, a workbook or a point layer with one row for each pointing on the body, "
            "from one station. Its columns are found by their titles, unless you pick them."
        ),
        parameters.TABLE,
    )


def declare_pointing() -> Iterator[Any]:
    yield parameters.field(
        "ZENITH_FIELD",
        tr("Field of the vertical reading on the body"),
        tr("The zenith distance as read, with no correction. Over half a turn, it is face right."),
        optional=True,
    )
    yield parameters.choice(
        "LIMB",
        tr("Sun's limb"),
        tr(
            "The edges that touch the cross hairs, as they are in the sky, even if the telescope "
            "or a screen reverses them."
        ),
        [
            *(tr("Centre"), tr("Left"), tr("Right"), tr("Upper"), tr("Lower")),
            *(tr("Upper left"), tr("Upper right"), tr("Lower left"), tr("Lower right")),
        ],
    )
    yield parameters.field(
        "LIMB_FIELD",
        tr("Limb field, if it changes"),
        tr(
            "Words such as “left”, “lower right”, “centre” or “haut gauche”, or the French "
            "initials G, D, H, B, HG, HD, BG, BD and C."
        ),
        optional=True,
    )
    yield parameters.advanced(
        parameters.field(
            "FACE_FIELD",
            tr("Face field"),
            tr(
                "1, I, left or CG; 2, II, right or CD. Only for readings that do not show the face."
            ),
            optional=True,
        )
    )


def rows_of(layer: SightTable) -> Batch:
    """Every sight. The empty rows that spreadsheets leave are none."""
    batch = layer.whole(MAX_SIGHTS)
    filled = [
        feature.hasGeometry()
        or any(not is_null(value) and str(value).strip() for value in feature.attributes())
        for feature in batch.features
    ]
    if not any(filled):
        raise InputError("There is no sight. Give one row for each pointing on the body.")
    if not all(filled):
        layer.run.say(Message("Empty rows left out: {count}.", count=filled.count(False)))
    batch = batch.only(np.flatnonzero(filled))
    layer.tell_columns(batch)
    return batch


def read_sights(
    layer: SightTable, batch: Batch, *, needs_weather: bool, needs_dut1: bool
) -> Sights:
    """Call it within ``batch.naming``."""
    run = layer.run
    zenith, face, limb = map(layer.field, ("ZENITH_FIELD", "FACE_FIELD", "LIMB_FIELD"))
    faces = Message("1, 2, left, right, CG or CD")
    limbs = Message("centre, left, lower right and so on, or G, D, H, B, HG, BD and so on")
    sights = Sights(
        chosen_body(layer)(batch),
        chosen_times(layer)(batch),
        layer.readings(batch, "ZENITH_FIELD") if zenith else None,
        _coded(batch, face, parse_face, faces) if face else None,
        _coded(batch, limb, parse_limb, limbs) if limb else run.choice("LIMB"),
        chosen_weather(layer)(batch) if needs_weather else Weather(),
        chosen_orientation(run, needs_dut1),
    )
    if np.any(sights.limb):
        run.say(Message("Readings on the Sun's limb are brought to its centre."))
    elif run.choice("BODY") == 0:
        run.say(Message("The readings are taken to be on the Sun's centre."))
    return sights


def _coded(batch: Batch, field: str, parse: Callable[[str], int | None], forms: Message) -> Array:
    texts = ["NULL" if value is None else str(value)[:60] for value in batch.values(field)]
    codes = [parse(text) for text in texts]
    if None in codes:
        raise PointError(
            "The field “{field}” holds “{value}”. Write {forms}.",
            [code is None for code in codes],
            field=field,
            value=np.array(texts, dtype=object),
            forms=forms,
        )
    return np.array(codes)


def declare_results(name: str, optional: bool = False) -> Any:
    return parameters.sink(
        name,
        tr("Sights with residuals"),
        tr("The rows, with the body's direction free of refraction, and their residuals."),
        parameters.TABLE,
        optional,
    )


def write_sights(
    layer: Layer,
    batch: Batch,
    output: str,
    body: Horizontal,
    residuals: Array,
    *others: tuple[Field, Array],
) -> None:
    """The rows, with their rank and their results, which are given in degrees."""
    run, unit = layer.run, layer.run.angle_unit()
    added = [
        (angle_field("body_az", tr("Body's azimuth"), unit), body.azimuth),
        (angle_field("body_zen", tr("Body's zenith distance"), unit), body.zenith),
        *others,
        (angle_field("residual", tr("Residual"), unit), residuals),
    ]
    fields = [Field("sight", tr("Sight number"), int), *(field for field, _ in added)]
    columns = [np.arange(len(batch)) + 1, *(unit.from_degrees(angle) for _, angle in added)]
    crs = layer.stated_crs
    sink = Sink(run, output, layer.type_for(output), crs, fields, layer)
    sink.write(batch.features, columns)
