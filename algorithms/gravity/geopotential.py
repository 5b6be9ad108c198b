"""Geopotential numbers, and dynamic, normal and orthometric altitudes."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from ...core.errors import InputError, PointError
from ...core.gravity import AltitudeKind, Altitudes, altitudes_from, levelled_altitudes
from ...core.gravity.altitudes import (
    GPU,
    normal_orthometric_altitude,
    normal_orthometric_number,
    spheroidal_altitudes,
)
from ...core.gravity.anomalies import excess_gravity
from ...core.messages import Message
from ...core.numerics.arrays import Array
from ...core.text.help_table import HelpTable
from ...core.text.titles import Quantity
from ..bridge import parameters
from ..bridge.algorithm import Algorithm
from ..bridge.batch import Batch
from ..bridge.layer import Layer
from ..bridge.outputs.fields import Field
from ..bridge.outputs.sink import Sink
from ..bridge.run import Run
from ..bridge.streaming import Rejects, Result, stream
from ..bridge.translation import tr
from ..presentation.starting_values import by_name
from .support import stations

# In the order of the options, each with the size of its unit. KIND has two more: levelling, and
# normal-orthometric altitudes.
_KINDS = (
    (AltitudeKind.NORMAL, 1.0),
    (AltitudeKind.HELMERT, 1.0),
    (AltitudeKind.DYNAMIC, 1.0),
    (AltitudeKind.GEOPOTENTIAL, 1.0),
    (AltitudeKind.GEOPOTENTIAL, GPU),
)


def _kind_names() -> list[str]:
    return [
        tr("Normal altitude (m)"),
        tr("Helmert orthometric altitude (m)"),
        tr("Dynamic altitude (m)"),
        tr("Geopotential number (m²/s²)"),
        tr("Geopotential number (GPU)"),
    ]


class Geopotential(Algorithm):
    ID = "geopotential"

    def displayName(self) -> str:
        return tr("Geopotential numbers and kinds of altitude")

    def keywords(self) -> str:
        return tr("geopotential,gpu,dynamic,normal,orthometric,helmert,altitude,levelling,gravity")

    def paragraphs(self) -> Iterable[str]:
        yield tr(
            "Gives geopotential numbers and dynamic, normal and Helmert orthometric altitudes, "
            "from any one of them or from a levelled line with gravity."
        )
        yield tr(
            "Along a line, the geopotential number C grows by ḡ δh: each benchmark holds its "
            "levelled difference δh from the one before, positive uphill, and ḡ is the mean of "
            "gravity at the two. The first benchmark holds 0 or nothing, and you give its level. "
            "The misclosure of a loop is reported, not spread."
        )
        yield HelpTable.parse(tr("name | dh | gravity\nR1 | 0 | 980650.2\nR2 | 12.345 | 980647.6"))
        yield tr(
            "“geopot” is C in m²/s², and “geopot_gpu” is C / 10. In metres, “h_dynamic” is C / "
            "γ45; “h_normal”, the kind of NGF-IGN69, is C over the mean of normal gravity up to "
            "that height; “h_helmert” is C / (g + 0.0424 mGal/m × H), and is empty without "
            "gravity. The zero stays that of your values."
        )
        yield tr(
            "“h_northo”, the normal-orthometric altitude, is Helmert's with the gradient of normal "
            "gravity: C / (g + 0.1543 mGal/m × H). A levelled line also gets “h_spheroid”, the "
            "kind that old networks used, with normal gravity in place of g all along the line. "
            "Neither converts NGF-Lallemand's altitudes."
        )
        yield tr(
            "Example: a normal altitude of 1000 m at 45° N is C = 9804.657 m²/s², and a dynamic "
            "altitude of 999.843 m."
        )

    def declarations(self) -> Iterable[Any]:
        yield parameters.layer(
            "INPUT", tr("Benchmarks"), tr("Points in any CRS."), parameters.POINTS
        )
        yield parameters.choice(
            "KIND",
            tr("Kind of value"),
            tr("What the field, or Z, holds."),
            [
                *_kind_names(),
                tr("Levelled difference from the previous benchmark (m)"),
                tr("Normal-orthometric altitude, with measured gravity (m)"),
            ],
        )
        yield parameters.field(
            "VALUE_FIELD",
            tr("Value field, if not Z"),
            tr("Z can serve only for altitudes."),
            optional=True,
        )
        yield by_name(
            parameters.field(
                "GRAVITY_FIELD",
                tr("Gravity (mGal)"),
                tr("Gravity on the ground, needed for levelled differences and Helmert altitudes."),
                optional=True,
            ),
            stations.GRAVITY,
        )
        yield stations.declare_order()
        yield parameters.number(
            "START",
            tr("Level of the first benchmark"),
            tr("For levelled differences only."),
            optional=True,
            decimals=4,
        )
        yield parameters.choice(
            "START_KIND",
            tr("Kind of that level"),
            tr("NGF-IGN69 gives normal altitudes."),
            _kind_names(),
        )
        yield from parameters.crs_checks()
        yield parameters.sink(
            "OUTPUT",
            tr("With altitudes"),
            tr("The layer with six more fields, or seven for a levelled line."),
        )
        yield parameters.rejected()

    def compute(self, run: Run) -> None:
        index = run.choice("KIND")
        names = _kind_names()
        fields = [
            Field("geopot", names[3]),
            Field("geopot_gpu", names[4]),
            Field("h_dynamic", names[2]),
            Field("h_normal", names[0]),
            Field("h_helmert", names[1]),
            Field("h_northo", tr("Normal-orthometric altitude, with measured gravity (m)")),
        ]
        run.say(
            Message(
                "Normal field of GRS80; Helmert altitudes with the gradient of Poincaré and Prey, "
                "−0.0848 mGal/m."
            )
        )
        if index == len(_KINDS):
            _level(stations.Stations(run), fields)
        elif index > len(_KINDS):
            run.say(Message("The values are taken as: {kind}.", kind=fields[-1].alias))
            _convert(Layer(run), fields, None, 1.0)
        else:
            run.say(Message("The values are taken as: {kind}.", kind=names[index]))
            _convert(Layer(run), fields, *_KINDS[index])


def _columns(levels: Altitudes, gravity: Array | None) -> list[Array]:
    number = levels.geopotential
    orthometric = normal_orthometric_altitude(number, np.nan if gravity is None else gravity)
    return [number, number / GPU, *levels[1:], orthometric]


def _convert(layer: Layer, fields: list[Field], kind: AltitudeKind | None, unit: float) -> None:
    """With no ``kind``, the values are normal-orthometric altitudes."""
    gravity = layer.field("GRAVITY_FIELD")
    if kind is AltitudeKind.GEOPOTENTIAL and not layer.field("VALUE_FIELD"):
        raise InputError("Name the field that holds the geopotential numbers (VALUE_FIELD).")
    if kind is AltitudeKind.HELMERT and not gravity:
        raise InputError("Helmert altitudes need gravity. Name its field (GRAVITY_FIELD).")
    if kind is None and not gravity:
        raise InputError(
            "Normal-orthometric altitudes need gravity. Name its field (GRAVITY_FIELD)."
        )
    if not gravity:
        layer.run.say(Message("There is no gravity, so the Helmert altitude is left empty."))
    locate, values = stations.positions(layer), stations.heights(layer, "VALUE_FIELD", False)

    def add_kinds(batch: Batch) -> Result:
        measured = batch.numbers(gravity) if gravity else None
        given = values(batch) * unit
        if kind is None and measured is not None:
            excess_gravity(locate(batch)[1], given, measured)
            given = normal_orthometric_number(given, measured)
        levels = altitudes_from(
            kind or AltitudeKind.GEOPOTENTIAL, given, locate(batch)[1], measured
        )
        return Result(_columns(levels, measured))

    stream(layer, add_kinds, fields)


def _level(layer: stations.Stations, fields: list[Field]) -> None:
    run = layer.run
    field = layer.find("denivelee|denivele|dh|dn|dz height|levelled+difference", "VALUE_FIELD")
    gravity = layer.find("g|pesanteur|gravite|gravity g|pesanteur|gravity+mgal", "GRAVITY_FIELD")
    start, (kind, unit) = run.optional_number("START"), _KINDS[run.choice("START_KIND")]
    if start is None or not (field and gravity):
        raise InputError(
            "A levelled line needs its differences (VALUE_FIELD), gravity (GRAVITY_FIELD) and the "
            "level of its first benchmark (START)."
        )
    layer.find("", "ORDER_FIELD")
    layer.tell(Message("Benchmarks"))
    line, undo = stations.along_line(layer)
    with line.naming_feature():
        lon, lat = stations.positions(layer)(line)
        rises, measured = _rises(layer, line, field), line.numbers(gravity)
        levels = levelled_altitudes(kind, start * unit, rises, lat, measured)
    run.say(
        Message(
            "A line of {count} benchmarks, from {start:.4f}: {kind}.",
            count=len(line),
            start=start,
            kind=_kind_names()[run.choice("START_KIND")],
        )
    )
    if stations.is_loop(lon, lat):
        run.say(
            Message(
                "The loop closes to {raw:+.1f} mm as levelled, and to {true:+.1f} mm with gravity. "
                "This is not spread.",
                raw=1000 * rises.sum(),
                true=1000 * (levels.dynamic[-1] - levels.dynamic[0]),
            )
        )
    usual = Field("h_spheroid", tr("Normal-orthometric altitude, with normal gravity (m)"))
    columns = [*_columns(levels, measured), spheroidal_altitudes(levels.normal[0], rises, lat)]
    output = Sink(run, "OUTPUT", layer.type_for("OUTPUT"), layer.crs, [*fields, usual], layer)
    output.write(line.only(undo).features, [column[undo] for column in columns])
    Rejects(layer).report()  # None can be set aside: it would break the line.


def _rises(layer: stations.Stations, line: Batch, field: str) -> Array:
    first = line.only(np.arange(1))
    if str(first.values(field)[0] or "").strip() and first.numbers(field)[0]:
        raise PointError(
            "It starts the line, so its difference must be 0 or empty. Each benchmark holds its "
            "difference from the one before."
        )
    rest = np.arange(1, len(line))
    with line.errors_by_feature(rest):
        return np.append(0.0, layer.measures(line.only(rest), field, Quantity.LENGTH))
