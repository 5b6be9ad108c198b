"""What a geoid fit says of itself, and what it warns of."""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np

from ....core.area import Area
from ....core.gravity import GeoidFit, Surface
from ....core.gravity.fit_to_grid import interpolation_loss, worst_amplification
from ....core.grids import Grid
from ....core.messages import Message
from ...bridge.run import Run
from ...bridge.translation import tr

_LARGE_BIAS_M = 1.0
_WEAK_AMPLIFICATION = 3.0
_MM_PER_KM = 1e6


def method_names() -> list[str]:
    return [tr("Bias"), tr("Tilted plane"), tr("Tilted plane and collocation")]


def tell_fit(run: Run, fit: GeoidFit) -> None:
    bias, *slopes = fit.trend.parameters.tolist()
    run.say(
        Message(
            "Correction to the geoid: {method}, by least squares, with a standard deviation of "
            "{sigma:g} m for h − H. Points in use: {count}.",
            method=method_names()[fit.surface],
            sigma=fit.noise,
            count=int(fit.used.sum()),
        ),
        Message(
            "Bias: {bias:+.4f} m at longitude {lon:.6f}°, latitude {lat:.6f}°.",
            bias=bias,
            lon=fit.site.lon,
            lat=fit.site.lat,
        ),
    )
    if slopes:
        east, north = (slope * _MM_PER_KM for slope in slopes)
        run.say(
            Message(
                "Slopes: {east:+.2f} mm/km to the east, {north:+.2f} mm/km to the north.",
                east=east,
                north=north,
            )
        )
    if fit.covariance.signal:
        run.say(
            Message(
                "Collocation: a second-order Markov signal of {signal:.3f} m, with a correlation "
                "length of {length:.0f} m.",
                **fit.covariance._asdict(),
            )
        )
    elif fit.surface is Surface.COLLOCATION:
        run.say(Message("The points show no signal beyond their noise, so the plane stands alone."))
    if not math.isnan(fit.accuracy):
        run.say(Message("Leave-one-out error: {rms:.4f} m (root mean square).", rms=fit.accuracy))


def tell_grid(run: Run, fit: GeoidFit, base: Grid, grid: Grid) -> None:
    _, rows, columns = grid.values.shape
    run.say(
        Message(
            "Grid of {columns} by {rows} nodes, over longitudes {west:.4f}° to {east:.4f}° and "
            "latitudes {south:.4f}° to {north:.4f}°. Interpolating it departs from the fit by up "
            "to {loss:.1f} mm at the points.",
            columns=columns,
            rows=rows,
            loss=1000 * interpolation_loss(base, fit, grid),
            **grid.area._asdict(),
        )
    )


def cautions(fit: GeoidFit, names: list[str], grid: Grid, area: Area) -> Iterable[Message]:
    errors = fit.leave_one_out
    for index in np.flatnonzero(fit.blunders).tolist():
        yield Message(
            "Blunder: {name} is {error:+.3f} m from what the other points give, and is {fate}. "
            "Check its benchmark, its antenna height and its GNSS solution.",
            name=names[index],
            error=float(errors[index]),
            fate=Message("kept in the fit") if fit.used[index] else Message("left out of the fit"),
        )
    if not fit.trend.freedom:
        yield Message("There is no spare point, so nothing checks the fit. Add points.")
    elif fit.trend.freedom < 2 or np.isnan(errors).any():
        yield Message(
            "The points are too few, or too badly spread, to tell every blunder. Add points."
        )
    if fit.too_scattered:
        yield Message(
            "The points disagree more than their standard deviation allows. Look for a blunder, "
            "try another method, or raise the standard deviation (SIGMA)."
        )
    if abs(fit.trend.parameters[0]) > _LARGE_BIAS_M:
        yield Message(
            "The bias is over 1 m. Unless the geoid has another zero than your altitudes, check "
            "the antenna heights, the two fields and the frame."
        )
    if not grid.area.widened(1e-9).contains(fit.lon, fit.lat).all():
        yield Message("Some of the points lie outside the extent of the grid.")
    if (factor := worst_amplification(fit, area)) > _WEAK_AMPLIFICATION:
        yield (
            Message(
                "The points do not surround the grid: at its corners, the plane's error is "
                "{factor:.0f} times a point's. Use it only between the points, or fit a bias.",
                factor=factor,
            )
        )
