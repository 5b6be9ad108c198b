"""How an azimuth or a position was found, in prose, for its report."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ....core.astronomy import (
    AstronomicPosition,
    AzimuthMethod,
    MarkAzimuth,
    PositionMethod,
    Sights,
)
from ...bridge.outputs.report import number
from ...bridge.run import Run
from ...bridge.translation import tr
from .bearing import Bearing


def azimuth_method(run: Run, sights: Sights, result: MarkAzimuth, grid: Bearing) -> Iterator[str]:
    timed = run.choice("METHOD") == AzimuthMethod.HOUR_ANGLE
    yield " ".join(
        [
            tr("The body's azimuth is computed from the time of each sight, by its hour angle.")
            if timed
            else tr("The body's azimuth is computed from its measured zenith distance."),
            tr(
                "The horizontal angle from the body to the mark is added, and the sights are "
                "averaged."
            ),
            tr("The two faces weigh the same, which cancels collimation.")
            if len(set(result.faces.tolist())) > 1
            else tr("All the sights are on one face, so collimation is not cancelled."),
        ]
    )
    yield " ".join(_conditions(run, sights, refracted=not timed))
    yield " ".join(_reductions(run, grid))


def position_method(run: Run, sights: Sights, result: AstronomicPosition) -> Iterator[str]:
    principle = {
        PositionMethod.POSITION_LINES: tr(
            "Each timed zenith distance gives a position line, and least squares give both "
            "coordinates from these lines."
        ),
        PositionMethod.LATITUDE: tr(
            "Least squares give the latitude from timed zenith distances. The longitude is that "
            "of the given station."
        ),
        PositionMethod.LONGITUDE: tr(
            "Least squares give the longitude from timed zenith distances. The latitude is that "
            "of the given station."
        ),
        PositionMethod.MERIDIAN_PASSAGE: tr(
            "The latitude follows from the zenith distance of each body as it crosses the "
            "meridian. The longitude is that of the given station."
        ),
    }[PositionMethod(run.choice("METHOD"))]
    index = tr("The index error of the vertical circle is estimated with it.")
    if math.isnan(result.index_error):
        index = tr("The index error of the vertical circle is not estimated.")
    plumb_line = tr(
        "The result is the direction of the plumb line: if the given station is exact, ξ and η "
        "are the deflection of the vertical."
    )
    yield f"{principle} {index} {plumb_line}"
    yield " ".join(_conditions(run, sights, refracted=True))


def _conditions(run: Run, sights: Sights, refracted: bool) -> Iterator[str]:
    yield (
        tr("The body is the Sun."),
        tr("The body is Polaris."),
        tr("The bodies are stars, whose catalogue places come with the sights."),
    )[run.choice("BODY")]
    if np.any(sights.limb):
        yield tr("Readings on the Sun's limb are brought to its centre.")
    elif run.choice("BODY") == 0:
        yield tr("The readings are taken to be on the Sun's centre.")
    yield tr(
        "Apparent places allow for precession (IAU 2006), nutation, aberration and parallax, with "
        "UT1 − UTC = {dut1:g} s and the pole at x = {x:g}″, y = {y:g}″.",
        dut1=sights.earth.dut1,
        x=sights.earth.pole_x,
        y=sights.earth.pole_y,
    )
    if refracted:
        pressure, temperature = (
            " … ".join(dict.fromkeys(number(float(end(values)), "g") for end in (np.min, np.max)))
            for values in sights.weather
        )
        yield tr(
            "Refraction is that of a standard atmosphere, at {pressure} hPa and {temperature} °C.",
            pressure=pressure,
            temperature=temperature,
        )


def _reductions(run: Run, grid: Bearing) -> Iterator[str]:
    xi, eta = run.number("XI"), run.number("ETA")
    if xi or eta:
        yield tr(
            "Laplace's equation gives the geodetic azimuth, with a deflection of the vertical of "
            "ξ = {xi:g}″ and η = {eta:g}″.",
            xi=xi,
            eta=eta,
        )
    else:
        yield tr(
            "No deflection of the vertical is given, so the geodetic azimuth is taken to be the "
            "astronomic one."
        )
    if not math.isnan(grid.bearing):
        yield tr("The bearing is that azimuth less the convergence of the meridians, plus dV.")
        if math.isnan(grid.dv):
            yield tr("dV is left out, since the distance to the mark is not given.")
