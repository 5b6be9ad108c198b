"""Kepler's problem, from elements to position and velocity and back, in a celestial frame."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...angles import sin_cos, to_degrees, to_radians, wrap_azimuth
from ...errors import PointError
from ...numerics.arrays import Array, require_finite
from ..constants import GM

# Under this, the eccentricity or the sine of the inclination is rounding.
_DEGENERATE = 1e-11


class Elements(NamedTuple):
    """Keplerian elements (*éléments képlériens*), in metres and degrees. ``node`` is the right
    ascension of the ascending node, and ``perigee`` the argument of perigee."""

    semi_major_axis: ArrayLike
    eccentricity: ArrayLike
    inclination: ArrayLike
    node: ArrayLike
    perigee: ArrayLike
    mean_anomaly: ArrayLike


class State(NamedTuple):
    """In metres and metres a second, with X, Y and Z along the last axis."""

    position: Array
    velocity: Array


def eccentric_anomaly(mean: Array, eccentricity: Array) -> Array:
    """The root of E − e sin E = M, in radians: Newton's method from Danby's starting value."""
    mean = np.mod(mean + np.pi, 2 * np.pi) - np.pi
    anomaly = mean + 0.85 * eccentricity * np.sign(mean)
    for _ in range(60):
        step = (anomaly - eccentricity * np.sin(anomaly) - mean) / (
            1 - eccentricity * np.cos(anomaly)
        )
        anomaly = anomaly - step
        if not (np.abs(step) > 1e-12).any():
            break
    return anomaly


def require_ellipse(axis: Array, eccentricity: Array) -> None:
    """Refuse a semi-major axis and an eccentricity that make no closed orbit."""
    closed = (axis > 0) & (eccentricity >= 0) & (eccentricity < 1)
    if not closed.all():
        raise PointError(
            "This orbit is not an ellipse. The semi-major axis must be positive, and the "
            "eccentricity at least 0 and under 1.",
            ~closed,
        )


def state_from_elements(elements: Elements) -> State:
    """Position and velocity around a spherical Earth.

    >>> state_from_elements(Elements(7e6, 0, 0, 0, 0, 0)).velocity.round(3).tolist()[1]
    7546.053
    """
    values = np.broadcast_arrays(*(np.asarray(value, dtype=float) for value in elements))
    require_finite(*values)
    a, e, inclination, node, perigee, mean = values
    require_ellipse(a, e)
    anomaly = eccentric_anomaly(to_radians(mean), e)
    sin, cos, b = np.sin(anomaly), np.cos(anomaly), a * np.sqrt(1 - e * e)
    rate = np.sqrt(GM / a**3) / (1 - e * cos)
    first, second = (_in_plane(inclination, node, perigee + turn) for turn in (0, 90))
    return State(
        (a * (cos - e))[..., None] * first + (b * sin)[..., None] * second,
        (-a * sin * rate)[..., None] * first + (b * cos * rate)[..., None] * second,
    )


def _in_plane(inclination: Array, node: Array, argument: Array) -> Array:
    """The unit vector of the orbit's plane that lies ``argument`` degrees past the node."""
    (sin_i, cos_i), (sin_n, cos_n), (sin, cos) = map(sin_cos, (inclination, node, argument))
    return np.stack(
        [cos * cos_n - sin * cos_i * sin_n, cos * sin_n + sin * cos_i * cos_n, sin * sin_i], -1
    )


def elements_from_state(position: ArrayLike, velocity: ArrayLike) -> Elements:
    """The osculating elements. An equatorial orbit has its node at 0, and a circular one its
    perigee at the node."""
    r, v = np.broadcast_arrays(np.asarray(position, float), np.asarray(velocity, float))
    momentum = np.cross(r, v)
    with np.errstate(all="ignore"):
        radius = np.linalg.norm(r, axis=-1)
        a = 1 / (2 / radius - np.sum(v * v, -1) / GM)
        to_perigee = np.cross(v, momentum) / GM - r / radius[..., None]
    e = np.linalg.norm(to_perigee, axis=-1)
    require_ellipse(a, e)
    x, y, z = np.moveaxis(momentum, -1, 0)
    tilt = np.hypot(x, y)
    inclination = to_degrees(np.arctan2(tilt, z))
    node = np.where(tilt > _DEGENERATE * np.abs(z), to_degrees(np.arctan2(x, -y)), 0.0)
    first, second = (_in_plane(inclination, node, node * 0 + turn) for turn in (0, 90))

    def past_node(vector: Array) -> Array:
        return np.arctan2(np.sum(vector * second, -1), np.sum(vector * first, -1))

    perigee = np.where(e > _DEGENERATE, past_node(to_perigee), 0.0)
    true = past_node(r) - perigee
    anomaly = np.arctan2(np.sqrt(1 - e * e) * np.sin(true), e + np.cos(true))
    angles = (node, to_degrees(perigee), to_degrees(anomaly - e * np.sin(anomaly)))
    return Elements(a, e, inclination, *map(wrap_azimuth, angles))
