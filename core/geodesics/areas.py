"""Areas of polygons whose sides are geodesics, and the side of a ring that is its inside.

The area between a leg and the equator is equation 58 of C. F. F. Karney, *Algorithms for
geodesics*, J. Geodesy 87 (2013), with c the authalic radius:

    S = c² (α2 − α1) + e² a² cos α0 sin α0 ∫ D(k² sin²σ) d(cos σ) / 2

D(x) = (t(e′²) − t(x)) / (e′² − x), where t(x) = x + √(1 + 1/x) asinh √x. D is taken as a power
series, whose terms integrate by a recurrence.
"""

from __future__ import annotations

import math
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..angles import to_radians
from ..ellipsoid import Ellipsoid
from ..errors import InputError, PointError
from ..numerics.arrays import Array, blockwise
from .auxiliary_sphere import parametric
from .direct_problem import departure, travel
from .routes import Curve, Routes, routes_through


class Enclosure(NamedTuple):
    """In metres and square metres."""

    perimeter: float
    area: float


def measure_ring(ellipsoid: Ellipsoid, lon: ArrayLike, lat: ArrayLike) -> Enclosure:
    """A ring of geodesics, closed or not. One that goes round a pole holds its smaller side.

    >>> from meridienne.core.ellipsoid import WGS84
    >>> print(f"{measure_ring(WGS84, [0, 90, 0], [0, 0, 90]).area * 8 / 1e6:.0f} km²")
    510065622 km²
    """
    lon, lat = (np.ravel(values).astype(float) for values in np.broadcast_arrays(lon, lat))
    if lon.size < 3:
        raise InputError("A ring needs at least three vertices.")
    lon, lat = np.append(lon, lon[0]), np.append(lat, lat[0])
    ring = routes_through(
        ellipsoid, Curve.GEODESIC, lon, lat, np.array([lon.size]), np.array([True])
    )
    return Enclosure(float(ring.course.distance.sum()), float(ring_areas(ring, np.array([0]))[0]))


def ring_areas(rings: Routes, exterior: Array) -> Array:
    """The area inside each ring. ``exterior`` is the index of the outer ring of its polygon."""
    ellipsoid, (distance, azimuth, _) = rings.ellipsoid, rings.course
    c2, step, lat = ellipsoid.authalic_radius**2, to_radians(rings.step), rings.lat
    (strips,) = blockwise(
        partial(_strip, ellipsoid), lat, np.roll(lat, -1), step, azimuth, distance
    )
    on_pole = (np.abs(lat) == 90) & (
        lat == np.roll(lat, -1)
    )  # These may span more than half a turn.
    strips = np.where(on_pole, c2 * np.sign(lat) * step, strips)
    # Counted from a parallel near the ring, not from the equator, the terms stay small.
    level = c2 * np.sin(to_radians(lat[rings.first]))
    levels = np.repeat(level, rings.sizes)
    at_poles = (c2 * np.sign(lat) - levels) * to_radians(rings.turn)
    total = rings.total(strips - levels * step + at_poles)
    pole = held_poles(rings, exterior)
    caps = 2 * np.pi * (c2 - pole * level) - pole * rings.windings * total
    return np.abs(np.where(pole == 0, total, caps))


def held_poles(rings: Routes, exterior: Array) -> Array:
    """1 for a ring that holds the north pole, −1 for the south pole, else 0.

    It is the nearer pole, unless a hole goes round too: the polygon is then the belt between.
    """
    _require_inside(rings)
    winding = np.sign(rings.windings)
    if not winding.any():
        return winding
    lat, following = to_radians(rings.lat), to_radians(np.roll(rings.lat, -1))
    # Each leg's area from the equator, as on a sphere.
    half = to_radians(rings.step) / 2
    strips = _excess(np.tan(lat / 2), np.tan(following / 2), half)
    northness = rings.total(strips) * winding
    side = northness.copy()
    belts = np.flatnonzero((winding != 0) & (exterior != np.arange(exterior.size)))
    side[exterior[belts]] = northness[belts] - northness[exterior[belts]]
    side = np.where(winding[exterior] != 0, side[exterior], northness)
    return np.where(side < 0, -1.0, 1.0) * np.abs(winding)


def _require_inside(rings: Routes) -> None:
    """A box from −180° to 180° looks like a belt, but its sides have no length."""
    start = np.repeat(rings.lon[rings.first], rings.sizes)
    off_meridian = rings.total((np.abs(rings.lon - start) > 1e-9).astype(float))
    on_edge = np.abs(rings.meridian[rings.first]) == 180
    flat = rings.closed & on_edge & (off_meridian == 0) & (rings.total(rings.course.distance) > 0)
    if flat.any():
        raise PointError(
            "All the vertices of a ring are on the meridian 180°, so it holds nothing. For a belt "
            "round the Earth, add vertices along its parallels.",
            flat,
        )


def _strip(
    ellipsoid: Ellipsoid, lat1: Array, lat2: Array, step: Array, azimuth: Array, distance: Array
) -> tuple[Array]:
    start = departure(ellipsoid, lat1, azimuth)
    lag, arc = travel(ellipsoid, start, distance)
    (sin1, cos1), (sin2, cos2) = parametric(ellipsoid, lat1), parametric(ellipsoid, lat2)
    excess = _excess(sin1 / (1 + cos1), sin2 / (1 + cos2), (step + lag) / 2)

    k2 = ellipsoid.ep2 * start.cos_alpha0 * start.cos_alpha0
    series = _series(ellipsoid)
    term1, term2, power = arc.cos1, arc.cos2, np.ones_like(k2)
    integral = term2 - term1  # Of sin²ᵐσ d(cos σ), from m = 0.
    total = series[0] * integral
    for m, coefficient in enumerate(series[1:], 1):
        term1, term2, power = term1 * arc.sin1**2, term2 * arc.sin2**2, power * k2
        integral = (term2 - term1 + 2 * m * integral) / (2 * m + 1)
        total = total + coefficient * power * integral
    flattening = ellipsoid.e2 * ellipsoid.a**2 * start.cos_alpha0 * start.sin_alpha0 * total / 2
    return (ellipsoid.authalic_radius**2 * excess + flattening,)


def _excess(tan1: Array, tan2: Array, half_lon: Array) -> Array:
    """α2 − α1 on a sphere, from the tangents of the half latitudes, with no cancellation."""
    across = np.maximum(np.cos(half_lon) * (1 + tan1 * tan2), 0)
    return 2 * np.arctan2(np.sin(half_lon) * (tan1 + tan2), across)


@lru_cache(maxsize=32)
def _series(ellipsoid: Ellipsoid) -> tuple[float, ...]:
    """The coefficients of D, from t(x) = x + (1 + x) Σ (−x)ⁿ (2n)!! / (2n + 1)!!."""
    order = math.ceil(-15 / math.log10(max(ellipsoid.ep2, 1e-15)))
    ratios = np.cumprod([1.0] + [-2 * n / (2 * n + 1) for n in range(1, 2 * order + 1)])
    t = np.convolve(ratios, [1, 1])[:-1]
    t[1] += 1
    return tuple(float(np.polyval(t[:m:-1], ellipsoid.ep2)) for m in range(order))
