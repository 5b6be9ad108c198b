"""The reports of an azimuth and of a position."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

import numpy as np

from ....core.angles import DEGREES_PER_ARC_SECOND, AngleUnit, sin_cos
from ....core.astronomy import AstronomicPosition, Horizontal, MarkAzimuth, PositionMethod, Sights
from ....core.astronomy.sights import TOLERANCE
from ....core.numerics.arrays import Array
from ....core.text import AngleFormat, format_angle
from ...bridge.outputs.report import Column, Report, number
from ...bridge.outputs.styles import BLUE, GREY, RED
from ...bridge.outputs.svg import Figure
from ...bridge.run import Run
from ...bridge.translation import tr
from ...presentation.report_heading import crs_name
from .bearing import Bearing
from .methods import azimuth_method, position_method
from .station import Station

_HALF_SIDE = 160  # Of the figure, in pixels.


def azimuth_report(
    run: Run, station: Station, sights: Sights, result: MarkAzimuth, geodetic: float, grid: Bearing
) -> None:
    unit = run.angle_unit()
    projection = run.crs("PROJECTION")
    crs = station.system.label if projection is None else crs_name(projection)
    report = Report(tr("Astronomic azimuth"), crs, tr("Heights take no part"))
    verdict = tr("The mark's astronomic azimuth is {angle}.", angle=_angle(result.azimuth, unit))
    report.verdict(verdict, bool(result.cautions))
    if not math.isnan(grid.bearing):
        report.verdict(tr("Its bearing is {angle}.", angle=_angle(grid.bearing, unit)))
    report.method += azimuth_method(run, sights, result, grid)
    report.heading(tr("Results"))
    report.facts(
        [
            _station(station),
            (tr("Astronomic azimuth"), _angle(result.azimuth, unit)),
            (tr("Standard deviation, from the scatter"), _small(result.sigma, unit)),
            (tr("Geodetic azimuth"), _angle(geodetic, unit)),
            (tr("Convergence"), _angle(grid.convergence, unit)),
            ("dV", _small(grid.dv, unit)),
            (tr("Bearing"), _angle(grid.bearing, unit)),
        ]
    )
    alone = [(tr("Mark's Az"), result.alone)]
    _sight_table(report, unit, sights.utc, result.faces, result.body, alone, result.residuals)
    report.save(run)


def position_report(run: Run, station: Station, sights: Sights, result: AstronomicPosition) -> None:
    unit = run.angle_unit()
    report = Report(tr("Astronomic position"), station.system.label, tr("Heights take no part"))
    east, north = (
        (label, _angle(value, AngleUnit.DEGREES))
        for label, value in ((tr("Longitude"), result.lon), (tr("Latitude"), result.lat))
    )
    method, sentences = PositionMethod(run.choice("METHOD")), []
    if method is not PositionMethod.LONGITUDE:
        sentences.append(tr("The astronomic latitude is {angle}.", angle=north[1]))
    if method in (PositionMethod.POSITION_LINES, PositionMethod.LONGITUDE):
        sentences.append(tr("The astronomic longitude is {angle}.", angle=east[1]))
    report.verdict(" ".join(sentences), bool(result.cautions))
    report.method += position_method(run, sights, result)
    report.heading(tr("Results"))
    report.facts(
        [
            _station(station),
            north,
            (tr("Standard deviation, north"), _small(result.sigma[1], unit)),
            east,
            (tr("Standard deviation, east"), _small(result.sigma[0], unit)),
            (tr("North of the given station, ξ"), _small(result.shift[1], unit)),
            (tr("East of the given station, η"), _small(result.shift[0], unit)),
            (tr("Index error"), _small(result.index_error, unit)),
        ]
    )
    report.heading(tr("Position lines"))
    report.figure(_position_lines(result, unit))
    _sight_table(report, unit, sights.utc, sights.faces, result.body, [], result.residuals)
    report.save(run)


def _station(station: Station) -> tuple[str, str]:
    return tr("Given station"), tr(
        "longitude {lon:.6f}°, latitude {lat:.6f}° ({frame})",
        lon=station.lon,
        lat=station.lat,
        frame=station.geographic.frame.name,
    )


def _small_unit(unit: AngleUnit) -> tuple[float, str]:
    return (
        (DEGREES_PER_ARC_SECOND, "″") if unit == AngleUnit.DEGREES else (unit.degrees / 1e4, "dmgr")
    )


def _small(degrees: float, unit: AngleUnit) -> str:
    size, symbol = _small_unit(unit)
    suffix = symbol if unit == AngleUnit.DEGREES else f" {symbol}"
    return number(degrees / size, ".2f") + suffix * math.isfinite(degrees)


def _angle(degrees: float, unit: AngleUnit) -> str:
    text = number(degrees / unit.degrees, ".6f")
    if math.isnan(degrees):
        return text
    if unit == AngleUnit.GRADS:
        return f"{text} {unit.symbol}"
    mark = number(0.0, ".1f")[1]
    return f"{text}° = {format_angle(degrees, AngleFormat.DMS, 2, decimal_mark=mark)}"


def _sight_table(
    report: Report,
    unit: AngleUnit,
    utc: Array,
    faces: Array,
    body: Horizontal,
    others: Iterable[tuple[str, Array]],
    residuals: Array,
) -> None:
    size, symbol = _small_unit(unit)
    angles = [
        (tr("Body's Az"), body.azimuth),
        (tr("Body's z"), body.zenith),
        *others,
    ]
    columns: Sequence[tuple[Column, Iterable[object]]] = [
        (Column(tr("No."), "d"), range(1, len(utc) + 1)),
        (Column(tr("UTC")), np.char.replace(np.datetime_as_string(utc, "ms"), "T", " ")),
        (Column(tr("Face")), np.where(faces > 0, "I", "II")),
        *((Column(f"{title} ({unit.symbol})", ".5f"), unit.from_degrees(a)) for title, a in angles),
        (Column(f"{tr('Residual')} ({symbol})", "+.1f"), residuals / size),
    ]
    report.heading(tr("Sights"))
    alerts = np.flatnonzero(np.abs(residuals) > TOLERANCE).tolist()
    report.table([column for column, _ in columns], zip(*(cells for _, cells in columns)), alerts)


def _position_lines(result: AstronomicPosition, unit: AngleUnit) -> Figure:
    """North is up and the result is at the centre. Each line's number is at one of its ends."""
    size, symbol = _small_unit(unit)
    radius = max(1, math.ceil(np.abs(result.residuals).max() / size))
    circle, reach = 0.45 * _HALF_SIDE, 0.85 * _HALF_SIDE
    offsets = result.residuals / size / radius * circle
    legend = tr("North is up. Radius of the circle: {radius} {unit}.", radius=radius, unit=symbol)
    figure, centre = Figure(2 * _HALF_SIDE, 2 * _HALF_SIDE + 20, legend), _HALF_SIDE
    figure.add(
        "circle", cx=centre, cy=centre, r=circle, fill="none", stroke=GREY, stroke_dasharray="4 3"
    )
    for rank, (offset, sin, cos) in enumerate(zip(offsets, *sin_cos(result.body.azimuth)), 1):
        along = math.sqrt(reach**2 - offset**2) * (-1) ** rank * np.array([-1, 1, 1.08])
        x, y = centre + offset * sin + along * cos, centre + along * sin - offset * cos
        figure.line(x[:2], y[:2], BLUE)
        figure.text(x[2], y[2], str(rank), BLUE, "middle")
    figure.dot(centre, centre, 4, RED)
    figure.text(centre, 2 * centre + 8, legend, anchor="middle")
    return figure
