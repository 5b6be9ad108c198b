"""The Sun and the stars, as seen from the Earth's centre."""

from __future__ import annotations

import re
from typing import NamedTuple, Union

import numpy as np
from numpy.typing import ArrayLike

from ..angles import azimuth_of, to_degrees, to_radians, wrap_longitude
from ..errors import PointError
from ..numerics.arrays import Array, blockwise, require_finite
from ..text import parse_angle
from ..text.numbers import parse_number
from ..time.scales import CENTURY, DAY, days_since_j2000
from . import series
from .orientation import RADIANS_PER_ARC_SECOND, centuries, evaluate, nutation, precessed
from .sidereal import true_sidereal_time

ASTRONOMICAL_UNIT = 149_597_870_700.0  # IAU 2012.
SECONDS_PER_DEGREE = DAY / 360  # Of hour angle.

_SUN_SCHWARZSCHILD_RADIUS_AU = 1.97412574e-8
_MAS = RADIANS_PER_ARC_SECOND / 1000
_YEAR = DAY * CENTURY / 100
# Beyond those of every star: Barnard's moves by 10,400 mas a year, and Proxima's parallax is 768.
_LARGEST_MOTION, _LARGEST_PARALLAX = 11_000, 1000


class Star(NamedTuple):
    """Catalogue coordinates: ICRS at epoch J2000.0, in degrees.

    Proper motions are in mas a year, and the first is μα cos δ, as in Hipparcos and Gaia. The
    parallax is in mas, and the radial velocity in km/s. Each may be an array.
    """

    right_ascension: ArrayLike
    declination: ArrayLike
    motion_ra: ArrayLike = 0.0
    motion_dec: ArrayLike = 0.0
    parallax: ArrayLike = 0.0
    radial_velocity: ArrayLike = 0.0


class Sun(NamedTuple):
    """It has no catalogue coordinates."""


Body = Union[Sun, Star]

SUN = Sun()
#: α Ursae Minoris (*la Polaire*), from Hipparcos's 2007 reduction.
POLARIS = Star(37.95456067, 89.26410897, 44.48, -11.85, 7.54)


class ApparentPlace(NamedTuple):
    """As in an almanac: degrees on the true equator and equinox of date. ``distance_au`` is
    infinite for a star."""

    right_ascension: Array
    declination: Array
    distance_au: Array


def parse_right_ascension(text: str) -> float:
    """Degrees, or NaN. A bare number and text marked ° are in degrees, other text is in hours.

    >>> [parse_right_ascension(text) for text in ("18h30m00s", "18 30 00", "277,5", "277°30'")]
    [277.5, 277.5, 277.5, 277.5]
    """
    in_degrees = np.isfinite(parse_number(text)) or re.search("[°º˚dgr]", text.lower())
    return parse_angle(text) if in_degrees else 15 * parse_angle(text.lower().replace("h", "d"))


def apparent_place(body: Body, utc: ArrayLike) -> ApparentPlace:
    """With proper motion, annual parallax, light deflection, annual aberration, precession and
    nutation, from 1972 to 2060.

    >>> round(float(apparent_place(SUN, "1998-09-01").declination), 3)
    8.431
    """
    return ApparentPlace(*blockwise(_apparent_place, centuries(utc), *body))


def equation_of_time(utc: ArrayLike) -> Array:
    """Mean minus true solar time, in seconds. That is the French sign: +14 min in February."""
    hour_angle = true_sidereal_time(utc) - apparent_place(SUN, utc).right_ascension
    return wrap_longitude(360 * np.mod(days_since_j2000(utc), 1) - hour_angle) * SECONDS_PER_DEGREE


def _apparent_place(t: Array, *star: Array) -> ApparentPlace:
    direction, distance = apparent_direction(t, *star)
    x, y, z = nutation(t).to_true_equator(direction)
    return ApparentPlace(azimuth_of(y, x), to_degrees(np.arctan2(z, np.hypot(x, y))), distance)


def apparent_direction(t: Array, *star: Array) -> tuple[Array, Array]:
    """A vector on the mean ecliptic of date, of length 1 within 10⁻⁸, and the distance in au.
    Without a star's coordinates, they are the Sun's."""
    sun = _unit(evaluate(series.SUN_LONGITUDE, t), evaluate(series.SUN_LATITUDE, t))
    distance = evaluate(series.SUN_DISTANCE, t)
    direction = sun
    if star:
        direction = _star_direction(Star(*star), t, sun, distance)
        distance = np.full_like(t, np.inf)
    along = [evaluate(table, t) for table in (series.EARTH_VELOCITY_X, series.EARTH_VELOCITY_Y)]
    velocity = np.array([*along, np.zeros_like(t)])
    return direction + velocity - direction * np.sum(direction * velocity, axis=0), distance


def _star_direction(star: Star, t: Array, sun: Array, sun_distance: Array) -> Array:
    ra, dec, motion_ra, motion_dec, parallax, radial_velocity = map(np.asarray, star)
    require_finite(ra, dec, motion_ra, motion_dec, parallax, radial_velocity)
    impossible = (ra < 0) | (ra > 360) | (np.abs(dec) > 90)
    impossible |= np.hypot(motion_ra, motion_dec) > _LARGEST_MOTION
    impossible |= np.abs(parallax) > _LARGEST_PARALLAX
    if impossible.any():
        raise PointError(
            "No star has these catalogue values. Give the right ascension and the declination in "
            "degrees, proper motions in mas a year, and the parallax in mas.",
            impossible,
        )
    ra, dec, parallax = to_radians(ra), to_radians(dec), parallax * _MAS
    start, east, north = _unit(ra, dec), _unit(ra + np.pi / 2, 0 * dec), _unit(ra, dec + np.pi / 2)
    receding = radial_velocity * 1000 * _YEAR / ASTRONOMICAL_UNIT * parallax
    motion = (motion_ra * east + motion_dec * north) * _MAS + receding * start
    direction = precessed(start + 100 * t * motion, t) + parallax * sun_distance * sun
    direction /= np.linalg.norm(direction, axis=0)
    # The Sun bends the ray. The floor is reached only behind its disc.
    cos = np.sum(direction * sun, axis=0)
    bending = _SUN_SCHWARZSCHILD_RADIUS_AU / sun_distance / np.maximum(1 - cos, 1e-6)
    return direction + bending * (cos * direction - sun)


def _unit(lon: Array, lat: Array) -> Array:
    return np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
