"""The body that ``BODY`` stands for: the Sun, Polaris, or a star in each feature's fields."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ....core.angles import AngleUnit
from ....core.astronomy import POLARIS, SUN, Star
from ....core.astronomy.bodies import Body, parse_right_ascension
from ....core.errors import InputError, PointError
from ....core.messages import Message
from ....core.numerics.arrays import Array
from ....core.text.numbers import parse_number
from ...bridge import parameters, tables
from ...bridge.angle_fields import angles
from ...bridge.batch import Batch
from ...bridge.layer import Layer
from ...bridge.translation import tr
from .sight_columns import title_unit

_IN_HOURS = re.compile(r"[\W_](?:h|heures?|hours?)\W*$", re.IGNORECASE)


def declare_body() -> Iterator[Any]:
    yield parameters.choice(
        "BODY",
        tr("Body"),
        tr(
            "For other stars, put their catalogue coordinates (ICRS, epoch J2000.0) in fields of "
            "the layer, and choose those in the advanced parameters. Each row may have its own."
        ),
        [tr("Sun"), tr("Polaris"), tr("Stars, from catalogue fields")],
    )
    for name, label, help_text in (
        (
            "RA_FIELD",
            tr("Right ascension field"),
            tr("A number is in degrees. Text such as 18h36m56.34s or 18 36 56.34 is in hours."),
        ),
        ("DEC_FIELD", tr("Declination field"), tr("In degrees, or as text such as +38 47 01.3.")),
        (
            "PM_RA_FIELD",
            tr("Field of the proper motion in right ascension"),
            tr("μα cos δ in milliarcseconds a year, as in Hipparcos and Gaia."),
        ),
        (
            "PM_DEC_FIELD",
            tr("Field of the proper motion in declination"),
            tr("In milliarcseconds a year."),
        ),
        ("PARALLAX_FIELD", tr("Parallax field"), tr("The annual parallax, in milliarcseconds.")),
    ):
        yield parameters.advanced(parameters.field(name, label, help_text, optional=True))


def chosen_body(layer: Layer) -> Callable[[Batch], Body]:
    run, choice = layer.run, layer.run.choice("BODY")
    ra, dec = layer.field("RA_FIELD"), layer.field("DEC_FIELD")
    run.say(
        Message(
            "Body: {body}. Precession IAU 2006, nutation, aberration and parallax, within 0.1″ of "
            "ERFA.",
            body=(Message("Sun"), Message("Polaris"), Message("Stars, from catalogue fields"))[
                choice
            ],
        )
    )
    if choice < 2:
        if ra or dec:
            raise InputError(
                "Catalogue fields are chosen, but the body is the Sun or Polaris. Choose stars as "
                "the body (BODY), or clear those fields."
            )
        return lambda batch: (SUN, POLARIS)[choice]
    if not (ra and dec):
        raise InputError(
            "Stars need a right ascension field (RA_FIELD) and a declination field (DEC_FIELD). "
            "Choose them in the advanced parameters."
        )
    others = [layer.field(name) for name in ("PM_RA_FIELD", "PM_DEC_FIELD", "PARALLAX_FIELD")]
    if not all(others[:2]):
        run.warn(
            Message("No proper motion is given. Some bright stars have moved by 30″ since 2000.")
        )
    return lambda batch: Star(
        _right_ascensions(batch, ra),
        (tables.degrees if title_unit(dec) else angles)(batch, dec, AngleUnit.DEGREES, False),
        *(batch.numbers(field) if field else 0.0 for field in others),
    )


def _right_ascensions(batch: Batch, field: str) -> Array:
    texts = ["NULL" if value is None else str(value) for value in batch.values(field)]
    degrees = np.array([parse_right_ascension(text) for text in texts])
    unit, bare = title_unit(field), np.isfinite(list(map(parse_number, texts)))
    degrees[bare] *= 15 if _IN_HOURS.search(field) else unit.size if unit else 1
    if np.isnan(degrees).any():
        raise PointError(
            "The field “{field}” holds “{value}”, which is not a right ascension. Write degrees, "
            "or hours as in 18h36m56.34s.",
            np.isnan(degrees),
            field=field,
            value=np.array(texts, dtype=object),
        )
    return degrees
