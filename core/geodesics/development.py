"""Developing a straight vector along the ellipsoid, step by step.

The method is C. Million's, *Le développement du vecteur DGPS le long de la géodésique* (XYZ),
after L. A. Kivioja. The vector is cut into equal steps. Each is projected on the circle that fits
the surface half way along it, and the azimuth follows dAz = sin φ dλ, which holds past the vertex.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..angles import to_degrees, to_radians, wrap_azimuth
from ..datums import MAX_AIRBORNE_M
from ..ellipsoid import Ellipsoid, Geodetic
from ..errors import InputError, PointError
from ..numerics.arrays import Array, require_finite
from ..topocentric import Local, Sight, to_local, to_sight
from .paths import Paths

MAX_LENGTH_M = 1_000_000
MAX_STEPS = 100_000

_NO_LENGTH_M = 1e-6
_STEPS_FROM_POLE = 100  # Nearer than this, longitude changes too fast for the method.


class Development(NamedTuple):
    """One item a vector. ``end``, ``local`` and ``sight`` are exact, with NaN for an
    angle that does not exist. ``closure`` is the distance in space from the last step to ``end``.
    ``steps`` has rows of unrolled longitude, latitude, ellipsoidal height, developed length,
    azimuth and zenith distance."""

    end: Geodetic
    local: Local
    sight: Sight
    length: Array
    closure: Array
    steps: Paths


def develop_vector(
    ellipsoid: Ellipsoid,
    station: tuple[ArrayLike, ArrayLike, ArrayLike],
    vector: tuple[ArrayLike, ArrayLike, ArrayLike],
    step: float = 100.0,
    surface: ArrayLike = 0.0,
    on_step: Callable[[], None] | None = None,
) -> Development:
    """Develop geocentric vectors from stations (longitude, latitude, ellipsoidal height).

    Lengths are taken at the height ``surface``, such as the geoid's. ``on_step`` may raise to stop.

    >>> from meridienne.core.ellipsoid import GRS80
    >>> station, vector = (0.154962807, 48.018788273, 167.589), (13920.303, -3634.256, -12609.610)
    >>> print(f"{develop_vector(GRS80, station, vector).length[0]:.3f}")
    19130.254
    """
    if not step > 0:
        raise InputError("The step must be more than 0 m.")
    given = np.array(np.broadcast_arrays(*station, *vector, surface), dtype=float).reshape(7, -1)
    require_finite(*given)
    lon, lat, height, dx, dy, dz, surface = given
    local = to_local(lon, lat, dx, dy, dz)
    sight = to_sight(*local)
    counts = _step_counts(sight.distance, np.maximum(np.abs(height), np.abs(surface)), step)
    far = np.array(ellipsoid.to_geocentric(lon, lat, height)) + given[3:6]

    angles = to_radians([lon, lat, sight.azimuth, sight.zenith])
    start = np.array([*angles[:2], height - surface, 0 * lon, *angles[2:]])
    steps = _march(ellipsoid, start, sight.distance / counts, counts, surface, on_step)
    rows = steps.rows
    rows[:, [0, 1, 4, 5]] = to_degrees(rows[:, [0, 1, 4, 5]])
    rows[:, 2] += np.repeat(surface, steps.sizes)
    rows[:, 4] = wrap_azimuth(rows[:, 4])
    rows[steps.first, :3] = given[:3].T

    clearance = ellipsoid.a * to_radians(90 - np.maximum.reduceat(np.abs(rows[:, 1]), steps.first))
    polar = ~(clearance > _STEPS_FROM_POLE * sight.distance / counts)
    if polar.any():
        raise PointError(
            "This vector comes within {limit} steps of a pole, where the method fails. Give a "
            "shorter step, or move the station off the pole.",
            polar,
            limit=_STEPS_FROM_POLE,
        )
    reached = rows[steps.last].T
    closure = np.linalg.norm(np.array(ellipsoid.to_geocentric(*reached[:3])) - far, axis=0)
    sight.azimuth[np.hypot(local.east, local.north) < _NO_LENGTH_M] = np.nan
    sight.zenith[sight.distance < _NO_LENGTH_M] = np.nan
    return Development(ellipsoid.from_geocentric(*far), local, sight, reached[3], closure, steps)


def _step_counts(length: Array, height: Array, step: float) -> Array:
    wrong = (length > MAX_LENGTH_M) | (height > MAX_AIRBORNE_M)
    if wrong.any():
        raise PointError(
            "A vector of {length:g} m at a height of {height:g} m is beyond the method, which "
            "takes up to 1000 km at up to 100 km. Check the units.",
            wrong,
            length=length,
            height=height,
        )
    many = length > MAX_STEPS * step
    if many.any():
        raise PointError(
            "This vector would take more than {limit} steps. Give a longer step.",
            many,
            limit=MAX_STEPS,
        )
    return np.maximum(np.ceil(length / step), 1).astype(np.intp)


def _march(
    ellipsoid: Ellipsoid,
    start: Array,
    length: Array,
    counts: Array,
    surface: Array,
    on_step: Callable[[], None] | None,
) -> Paths:
    """All vectors advance together. The longest come first, so that those left are a slice."""
    steps = Paths(np.empty((counts.sum() + counts.size, 6)), counts + 1, np.arange(counts.size))
    order = np.argsort(-counts)
    state, length, surface, row = start[:, order], length[order], surface[order], steps.first[order]
    steps.rows[row] = state.T
    going = np.searchsorted(-counts[order], -np.arange(counts.max(initial=0)))
    with np.errstate(all="ignore"):
        for done, size in enumerate(going.tolist(), 1):
            advance = partial(_advance, ellipsoid, surface[:size], state[:, :size])
            state = advance(length[:size], advance(length[:size] / 2, state[:, :size]))
            steps.rows[row[:size] + done] = state.T
            if on_step:
                on_step()
    return steps


def _advance(
    ellipsoid: Ellipsoid, surface: Array, state: Array, length: Array, middle: Array
) -> Array:
    """One step from ``state``, with the curvature and the direction that hold at ``middle``."""
    _, _, height, _, _, zenith = state
    lat, sin, cos = to_degrees(middle[1]), np.sin(middle[4]), np.cos(middle[4])
    meridian = ellipsoid.meridian_radius(lat) + surface
    normal = ellipsoid.prime_vertical_radius(lat) + surface
    radius = ellipsoid.euler_radius(lat, to_degrees(middle[4]), surface)
    ahead, up = length * np.sin(zenith), length * np.cos(zenith)
    angle = np.arctan2(ahead, radius + height + up)
    rise, arc = up + ahead * np.tan(angle / 2), radius * angle
    lon = arc * sin / (normal * np.cos(middle[1]))
    return state + np.array([lon, arc * cos / meridian, rise, arc, lon * np.sin(middle[1]), -angle])
