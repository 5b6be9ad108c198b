"""What stays constant along a geodesic, and where it comes nearest to a pole."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..angles import azimuth_of, to_degrees
from ..ellipsoid import Ellipsoid
from ..numerics.arrays import Array, blockwise, require_finite, require_positions
from .auxiliary_sphere import coefficients, epsilon_powers, integrands, integrate
from .direct_problem import arc_from, departure, direct


class Clairaut(NamedTuple):
    """C = N cos φ sin Az in metres, negative westwards; the azimuth on the equator, at the
    crossing where the line heads north or south as it does at the given point; and the latitude
    of the northern vertex, whose parallel has the radius |C|."""

    constant: Array
    equatorial_azimuth: Array
    vertex_lat: Array


class Vertex(NamedTuple):
    """A vertex (*sommet*) of a geodesic, and the distance to it along the line."""

    lon: Array
    lat: Array
    distance: Array


def clairaut_constants(ellipsoid: Ellipsoid, lat: ArrayLike, azimuth: ArrayLike) -> Clairaut:
    """The constants of the geodesic that has a given azimuth at a given latitude.

    >>> from meridienne.core.ellipsoid import CLARKE_1880_IGN
    >>> print(f"{clairaut_constants(CLARKE_1880_IGN, 36.409484691, 224.3791512).constant:.2f}")
    -3594478.08
    """
    return Clairaut(*blockwise(partial(_constants, ellipsoid), lat, azimuth))


def next_vertex(ellipsoid: Ellipsoid, lon: ArrayLike, lat: ArrayLike, azimuth: ArrayLike) -> Vertex:
    """The first point ahead, the start included, where the latitude stops rising or falling."""
    return Vertex(*blockwise(partial(_vertex, ellipsoid), lon, lat, azimuth))


def _constants(ellipsoid: Ellipsoid, lat: Array, azimuth: Array) -> tuple[Array, ...]:
    require_finite(azimuth)
    require_positions(azimuth, lat)
    sin, cos, _, northward = departure(ellipsoid, lat, azimuth)
    return (
        ellipsoid.a * sin,
        azimuth_of(sin, np.where(northward < 0, -cos, cos)),
        to_degrees(np.arctan2(cos, (1 - ellipsoid.f) * np.abs(sin))),
    )


def _vertex(ellipsoid: Ellipsoid, lon: Array, lat: Array, azimuth: Array) -> tuple[Array, ...]:
    require_positions(lon, lat)
    require_finite(azimuth)
    start = departure(ellipsoid, lat, azimuth)
    ahead = np.mod(np.pi / 2 - np.arctan2(start.sin1, start.cos1), np.pi)
    arc = arc_from(start, np.where(start.cos_alpha0 == 0, 0.0, ahead))
    powers = epsilon_powers(ellipsoid, ellipsoid.ep2 * start.cos_alpha0**2)
    stretch = integrate(coefficients(integrands(ellipsoid).distance, powers), arc)
    distance = ellipsoid.b * (arc.length + stretch)
    end = direct(ellipsoid, lon, lat, azimuth, distance)
    return end.lon, end.lat, distance
