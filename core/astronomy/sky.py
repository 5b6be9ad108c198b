"""Where a body stands in a station's sky."""

from __future__ import annotations

from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from ..angles import to_radians
from ..atmosphere.refraction import refracted
from ..atmosphere.weather import Weather
from ..ellipsoid import GRS80
from ..numerics.arrays import Array, blockwise
from ..topocentric import to_local, to_sight
from .bodies import ASTRONOMICAL_UNIT, Body, apparent_direction
from .orientation import EarthOrientation, Z, centuries, nutation, turned
from .sidereal import mean_sidereal_time
from .triangle import Horizontal

UNKNOWN_ORIENTATION = EarthOrientation()

_SPIN_OVER_C = 7.292115e-5 / 299_792_458  # Radians a metre from the axis.


def sky_position(
    body: Body,
    utc: ArrayLike,
    lon: ArrayLike,
    lat: ArrayLike,
    earth: EarthOrientation = UNKNOWN_ORIENTATION,
    weather: Weather | None = None,
) -> Horizontal:
    """The direction of a body's centre from the ground, with diurnal parallax and aberration.

    It is counted from the vertical whose direction is ``lon`` and ``lat``: the plumb line if they
    are astronomic. With ``weather`` it is refracted, and a body below the horizon is refused.

    >>> from meridienne.core.astronomy import SUN
    >>> [round(float(angle), 3) for angle in sky_position(SUN, "2026-06-21T12:00", 2.35, 48.85)]
    [184.049, 25.457]
    """
    times = centuries(utc), mean_sidereal_time(utc, earth.dut1)
    azimuth, zenith = blockwise(partial(_in_vacuum, earth), *times, lon, lat, *body)
    return Horizontal(azimuth, zenith if weather is None else refracted(zenith, weather))


def _in_vacuum(
    earth: EarthOrientation, t: Array, sidereal: Array, lon: Array, lat: Array, *star: Array
) -> tuple[Array, ...]:
    direction, distance = apparent_direction(t, *star)
    true_equator = nutation(t)
    spin = to_radians(sidereal) + true_equator.equation_of_equinoxes
    direction = earth.to_crust(turned(true_equator.to_true_equator(direction), Z, spin))
    station = np.array(GRS80.to_geocentric(lon, lat))
    east, north, up = to_local(lon, lat, *(direction - station / (distance * ASTRONOMICAL_UNIT)))
    return to_sight(east + _SPIN_OVER_C * np.hypot(*station[:2]), north, up)[:2]
