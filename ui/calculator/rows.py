"""A point's summary as the rows of the calculator's table."""

from __future__ import annotations

from collections.abc import Iterator

from ...algorithms.bridge.outputs.report import number
from ...algorithms.bridge.translation import decimal_mark, language, tr
from ...core.angles import AngleUnit
from ...core.text import AngleFormat, format_angle
from ..widgets import Heading, Row
from .point_summary import PlanePoint, PointSummary

_MM_PER_KM = 1e6


def rows_of(summary: PointSummary, unit: AngleUnit) -> Iterator[Row]:
    yield Heading((tr("Projected"), "E (m)", "N (m)"))
    for plane in summary.planes:
        yield _name(plane), number(plane.x, ".3f"), number(plane.y, ".3f")

    yield Heading((tr("Linear alteration"), "mm/km", ""))
    for plane in summary.planes:
        if plane.factors is not None:
            yield _name(plane), number((float(plane.factors.scale) - 1) * _MM_PER_KM, "+.1f")

    yield Heading((tr("Geographic"), tr("Longitude"), tr("Latitude")))
    frame, east_west = summary.frame.name, "EO" if language() == "fr" else "EW"
    for label, form, letters in (
        (f"{frame} (°)", AngleFormat.DEGREES, ("", "")),
        (f"{frame} (DMS)", AngleFormat.DMS, (east_west, "NS")),
        (f"{frame} (gr)", AngleFormat.GRADS, ("", "")),
    ):
        angles = zip((summary.lon, summary.lat), letters)
        yield label, *(format_angle(a, form, None, sides, decimal_mark()) for a, sides in angles)
    if summary.ntf_grads:
        yield "NTF Paris (gr)", *(number(grads, ".9f") for grads in summary.ntf_grads)

    if summary.geocentric or summary.vertical:
        yield Heading((tr("Vertical"), "h (m)", tr("Altitude (m)")))
        yield (
            summary.vertical or frame,
            number(summary.height, ".3f"),
            number(summary.altitude, ".3f"),
        )
    if summary.geocentric:
        x, y, z = (number(value, ".3f") for value in summary.geocentric)
        yield Heading((tr("Geocentric"), "", ""))
        yield "X, Y (m)", x, y
        yield "Z (m)", z

    yield Heading((tr("Distortion"), tr("Scale factor"), f"γ ({unit.symbol})"))
    for plane in summary.planes:
        if plane.factors is not None:
            scale, convergence = map(float, plane.factors)
            yield _name(plane), number(scale, ".9f"), number(convergence / unit.degrees, ".6f")


def _name(plane: PlanePoint) -> str:
    return plane.system.name.rpartition(" / ")[2]
