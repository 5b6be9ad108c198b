"""One point, typed or pasted."""

from __future__ import annotations

import math
import re
from dataclasses import replace
from typing import NamedTuple

from ..errors import InputError
from ..frames import CoordinateSystem
from ..messages import Message
from .angle_text import AngleFormat
from .detection import ANYWHERE, holds_angles
from .layout import AmbiguityError, Options
from .notation import Notation
from .point_list import PointList
from .titles import Quantity, unit_named

MAX_LENGTH = 500

_JOINED = re.compile(r"(?<=[\d.,]{4}[NS])/?(?=\d{5}[\d.,]*[EWO])")  # 484324N0022246E.


class TypedPoint(NamedTuple):
    """If it is ``angular``, x and y are a longitude and a latitude in degrees, from whatever
    meridian the text counts. If not, they are the numbers as they were typed."""

    x: float
    y: float
    z: float | None
    name: str
    angular: bool


def parse_point(
    text: str, system: CoordinateSystem | None = None, form: AngleFormat | None = None
) -> TypedPoint:
    """Read one line in any format of a list of points, or raise an ``InputError``.

    The point is angular if its marks say so, or if ``system`` is geographic and ``form`` says how
    to read bare numbers. ``system`` also tells a number that is a name from a coordinate, and
    the order of the axes. Where nothing does, the order is x, y, z. Its area is not checked.

    >>> parse_point("007 ; 48°30'N ; 2°15'O ; 35,2")
    TypedPoint(x=-2.25, y=48.5, z=35.2, name='007', angular=True)
    """
    return read_point(text, system, form)[0]


def read_point(
    text: str, system: CoordinateSystem | None = None, form: AngleFormat | None = None
) -> tuple[TypedPoint, list[Message]]:
    """``parse_point``, with what it has assumed that the user should know."""
    line = " ".join(text.strip().splitlines())
    line = _JOINED.sub(" ", line[: MAX_LENGTH + 3])
    if line[:1] + line[-1:] in ("()", "[]"):
        line = line[1:-1]
    options = Options(system, angle_format=form, header=False, comment_marks=(), check_area=False)
    unreadable = InputError(
        "“{text}” is not a point. Type two or three coordinates, such as 652760,74 6862000,12 or "
        "48°51′24″N 2°21′03″E.",
        text=line[:80],
    )
    if len(line) > MAX_LENGTH:
        raise unreadable
    geographic = Notation(system).geographic
    marked = holds_angles([(1, line)], options)
    if marked and not geographic:
        options = replace(options, system=ANYWHERE)
    try:
        points = _in_usual_order(line, options)
    except InputError as error:
        raise (error if type(error) is not InputError else unreadable) from None
    block = next(points.blocks())
    if block.bad:
        raise InputError("{cause}", cause=block.bad[0].reason)
    angular = points.layout.marked or (geographic and form is not None)
    unit = options.system.unit if angular and options.system else 1.0
    x, y, z = float(block.x[0]) * unit, float(block.y[0]) * unit, float(block.z[0])
    doubts = [
        Message("Z = {value} stands for no height, and is left out.", value=value)
        for value in points.no_data
    ]
    last = line.split()[-1]
    if (stated := unit_named(last)) and stated.quantity == Quantity.LENGTH and stated.size != 1:
        doubts.append(Message("“{text}” is not read as a unit: nothing is converted.", text=last))
    if points.layout.x > points.layout.y and not points.layout.notation.geographic:
        doubts.append(Message("The northing is taken to come first, so that the point fits."))
    return TypedPoint(x, y, None if math.isnan(z) else z, block.names[0], angular), doubts


def _in_usual_order(line: str, options: Options) -> PointList:
    try:
        return PointList([line], options)
    except AmbiguityError as error:
        if not error.usual:
            raise
        x, y = (str(column + 1) for column in error.usual)
        return PointList([line], replace(options, x=x, y=y))
