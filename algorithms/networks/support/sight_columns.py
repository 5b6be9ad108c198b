"""The columns of a table of sights: which holds what, in what unit, and the heights left blank."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

import numpy as np

from ....core.angles import AngleUnit
from ....core.errors import InputError, PointError
from ....core.messages import Message
from ....core.networks import vocabulary
from ....core.networks.fieldwork.typed_sights import (
    carried_down,
    is_other_unit,
    look_like_elevations,
)
from ....core.networks.model import ANGLES, LENGTHS, Kind, listed
from ....core.networks.vocabulary import KINDS
from ....core.numerics.arrays import Array
from ....core.text import AngleFormat, parse_angle
from ....core.text.numbers import parse_number
from ....core.text.titles import Quantity, read_title, stated_unit
from ...bridge import tables
from ...bridge.batch import Batch
from ...bridge.run import Run
from ...bridge.tables import Table

_TALLEST_M = 10  # Over any tripod or pole.

PICKERS = {
    Kind.DIRECTION: "DIRECTION_FIELD",
    Kind.ANGLE: "ANGLE_FIELD",
    Kind.AZIMUTH: "AZIMUTH_FIELD",
    Kind.BEARING: "BEARING_FIELD",
    Kind.ZENITH: "ZENITH_FIELD",
    Kind.DISTANCE: "HORIZONTAL_FIELD",
    Kind.SLOPE: "SLOPE_FIELD",
    Kind.HEIGHT: "DH_FIELD",
}


def measurement_fields(
    table: Table, kinds: Iterable[Kind] = KINDS, has_backsights: bool = False
) -> dict[Kind, str]:
    """The fields that each hold one kind of observation."""
    kinds, columns = list(kinds), table.columns
    meanings = {kind: KINDS[kind] for kind in kinds}
    if not has_backsights:  # An angle from no named point is a reading of the circle.
        meanings[Kind.DIRECTION] += f" {KINDS[Kind.ANGLE]}"
    if columns.best("va"):  # Beside any other title, “ha” is the *hauteur d'appareil*.
        meanings[Kind.DIRECTION] += " ha"
    bare = columns.best("horizontal horizontale")
    if bare and (columns.best("vertical") or stated_unit(bare, Quantity.ANGLE, strict=False)):
        meanings[Kind.DIRECTION] += " horizontal horizontale"
    fields = {kind: field for kind in kinds if (field := table.find(meanings[kind], PICKERS[kind]))}
    is_complete = Kind.ZENITH in fields and Kind.SLOPE in fields
    doubtful = "" if is_complete else columns.best(vocabulary.AMBIGUOUS)
    vague = read_title(fields.get(Kind.DISTANCE, "")).means("distance dist")
    if vague and Kind.ZENITH in fields and not is_complete and not table.field("HORIZONTAL_FIELD"):
        doubtful = fields[Kind.DISTANCE]
    if doubtful:
        raise InputError(
            "The field name “{field}” can mean several things. Rename it to horizontal, slope, "
            "zenith or levelling, or say what it is by picking it in the advanced parameters.",
            field=doubtful,
        )
    if not fields:
        raise InputError(
            "No field is recognised as holding observations, among: {fields}. Name them after "
            "what they hold (direction, azimuth, zenith, horizontal, slope), or pick them in the "
            "advanced parameters.",
            fields=tuple(table.fields.names()),
        )
    return fields


def height_fields(table: Table) -> tuple[str, str]:
    """Of the instrument and of the target. “ht” and “hs” are whichever has no plainer title:
    *hauteur des tourillons* or target height, *hauteur station* or *hauteur signal*."""
    instrument = table.find(vocabulary.INSTRUMENT_HEIGHT, "HI_FIELD")
    target = table.find(vocabulary.TARGET_HEIGHT, "HT_FIELD") or table.find("ht")
    instrument = instrument or table.find("ht hs")
    return instrument, target or table.find("hs")


def angle_format(run: Run, fields: Sequence[str]) -> AngleFormat:
    """The format of the angles whose title states none: that of the others, if they agree, or
    else the parameter's. The log gives the unit of each field."""
    stated = [stated_unit(field, Quantity.ANGLE, strict=False) for field in fields]
    forms = {unit.form for unit in stated if unit and unit.form is not None}
    form = forms.pop() if len(forms) == 1 else AngleFormat(run.angle_unit())
    origin = Message("as “Angle unit” says")
    if any(unit and unit.form == form for unit in stated):
        origin = Message("like the other angles")
    for field, unit in zip(fields, stated):
        own = form if unit is None else unit.form
        run.say(
            Message(
                "Angles of “{field}” are read in {unit}, {origin}.",
                field=field,
                unit=unit.symbol if unit and own is None else _name_of(own),
                origin=Message("as its title says") if unit else origin,
            )
        )
    if fields and form != AngleFormat(run.angle_unit()):
        run.say(
            Message(
                "The results, and the standard deviations of the parameters, follow “Angle unit”: "
                "{unit}.",
                unit=_name_of(AngleFormat(run.angle_unit())),
            )
        )
    return form


def _name_of(form: AngleFormat | None) -> Message:
    if form == AngleFormat.DD_MMSS:
        return Message("degrees, minutes and seconds (DD.MMSS)")
    return Message("grads") if form == AngleFormat.GRADS else Message("degrees")


def check_zeniths(table: Table, field: str, cells: Sequence[str], form: AngleFormat) -> None:
    """Sights are seldom far from level, so their zenith angles give a wrong unit away."""
    stated, run = stated_unit(field, Quantity.ANGLE, strict=False), table.run
    written = np.array(list(map(parse_number, cells)))
    if not stated and form == AngleFormat.GRADS and is_other_unit(written, AngleUnit.GRADS):
        raise InputError(
            "The zenith angles of “{field}” are near 90, as they are in degrees, yet they would be "
            "read in grads. Set “Angle unit” to degrees or, if they are grads, add “(gr)” to the "
            "title.",
            field=field,
        )
    if not stated and form != AngleFormat.GRADS and is_other_unit(written, AngleUnit.DEGREES):
        raise InputError(
            "The zenith angles of “{field}” are near 100, as they are in grads, yet they would be "
            "read in degrees. Set “Angle unit” to grads or, if they are degrees, add “(deg)” to "
            "the title.",
            field=field,
        )
    degrees = np.array([parse_angle(cell, form) for cell in cells[:1000]])
    if (not stated or stated.form == form) and look_like_elevations(degrees):
        run.warn(
            Message(
                "Most angles of “{field}” point nearly straight up or down. They are read from "
                "the zenith: if they are counted from the horizon, convert them.",
                field=field,
            )
        )


def has_hemisphere(cell: str) -> bool:
    """No reading has one: 5O is a slip for 50, and not 5° west (*ouest*)."""
    return bool(re.search(r"^[NSEWO]|(?<![A-Za-z])[NSEWOo]$", cell))


def directions(batch: Batch, field: str, form: AngleFormat, strict: bool = True) -> Array:
    """Degrees, or NaN. A value past a full turn gives a wrong unit away."""
    cells = tables.texts(batch, field)
    if any(lettered := list(map(has_hemisphere, cells))):
        raise PointError(
            "“{value}”, in “{field}”, is no measurement.",
            lettered,
            value=np.array(cells, dtype=object),
            field=field,
        )
    degrees = tables.degrees(batch, field, form, strict=strict)
    if (np.abs(degrees) > 360).any():
        raise PointError(
            "The angle in the field “{field}” is more than a full turn. Check the angle unit: "
            "a turn is 360 degrees, or 400 grads.",
            np.abs(degrees) > 360,
            field=field,
        )
    return degrees


def without_nil_distances(values: dict[Kind, Array]) -> dict[Kind, Array]:
    """Instruments write a distance of 0 on a sight that has only angles. Beside it and a
    horizontal reading, a zenith angle of 0 is a blank too."""
    angled = np.any([~np.isnan(values[kind]) for kind in values if kind in ANGLES], axis=0)
    nil = {kind: (values[kind] == 0) & angled for kind in values if kind in LENGTHS}
    if {Kind.DIRECTION, Kind.ZENITH, Kind.SLOPE} <= values.keys():
        aimed = np.isfinite(values[Kind.DIRECTION])
        nil[Kind.ZENITH] = (values[Kind.ZENITH] == 0) & nil[Kind.SLOPE] & aimed
    return {kind: np.where(nil.get(kind, False), np.nan, column) for kind, column in values.items()}


def completed_stations(run: Run, written: list[str]) -> list[str]:
    """Each blank takes the name above it."""
    stations = written[:1]
    for name in written[1:]:
        stations.append(name or stations[-1])
    if stations != written:
        run.say(Message("Where the station is blank, it is that of the row above."))
    return stations


def completed_heights(
    run: Run, fields: Sequence[str], given: Array, stations: Array, needed: Array
) -> Array:
    """The instrument's and the target's heights, as two rows like ``given``, with no blank left.
    ``needed`` is the mask of the sights on which they weigh."""
    heights = np.array([carried_down(given[0], stations, True), carried_down(given[1], stations)])
    if not needed.any():
        return np.nan_to_num(heights)
    if np.isnan(given).all():
        run.say(Message("The table has no instrument or target height: both are taken as 0."))
        return np.nan_to_num(heights)
    labels = Message("instrument height"), Message("target height")
    for what, field, before, after in zip(labels, fields, given, heights):
        if field:
            run.say(Message("The {what} is read in “{field}”.", what=what, field=field))
        if count := int((np.isnan(before) & ~np.isnan(after) & needed).sum()):
            run.say(
                Message(
                    "Where the {what} is blank, it is carried down within the set-up. Sights: "
                    "{count}.",
                    what=what,
                    count=count,
                )
            )
        if (tall := (np.abs(after) > _TALLEST_M) & needed).any():
            run.warn(
                Message(
                    "The {what} reaches {height:g} m in sights from: {names}. Look for a missing "
                    "decimal mark, or add the unit to the title, as in “{field} (mm)”.",
                    what=what,
                    height=np.abs(after[tall]).max(),
                    names=listed(list(dict.fromkeys(stations[tall].tolist()))),
                    field=field,
                )
            )
        if (missing := np.isnan(after) & needed).any():
            (run.say if run.raw("DIMENSION") and run.choice("DIMENSION") else run.warn)(
                Message(
                    "No {what} is given for sights from: {names}. It is taken as 0, so heights "
                    "may be off by as much. Fill it in, with 0 if it is nil, or pick its column "
                    "in the advanced parameters.",
                    what=what,
                    names=listed(list(dict.fromkeys(stations[missing].tolist()))),
                )
            )
    return np.nan_to_num(heights)
