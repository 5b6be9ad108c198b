"""Functions of latitude alone: auxiliary latitudes and the meridian arc, both ways."""

from __future__ import annotations

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from .angles import sin_cos, to_degrees, to_radians
from .ellipsoid import Ellipsoid
from .numerics.arrays import Array, require_positions
from .numerics.fourier import fit_sines, sine_sum

__all__ = [
    "geocentric_latitude",
    "isometric_latitude",
    "latitude_from_arc",
    "latitude_from_geocentric",
    "latitude_from_isometric",
    "latitude_from_parametric",
    "meridian_arc",
    "parametric_latitude",
]


def geocentric_latitude(ellipsoid: Ellipsoid, lat: ArrayLike) -> Array:
    """The angle at the centre, for a point of the surface: its tangent is (1 − e²) tan φ."""
    return _with_tangent_times(1 - ellipsoid.e2, lat)


def latitude_from_geocentric(ellipsoid: Ellipsoid, geocentric: ArrayLike) -> Array:
    """The way back."""
    return _with_tangent_times(1 / (1 - ellipsoid.e2), geocentric)


def parametric_latitude(ellipsoid: Ellipsoid, lat: ArrayLike) -> Array:
    """β (*latitude paramétrique* or *réduite*): tan β = (1 − f) tan φ."""
    return _with_tangent_times(1 - ellipsoid.f, lat)


def latitude_from_parametric(ellipsoid: Ellipsoid, parametric: ArrayLike) -> Array:
    """The way back."""
    return _with_tangent_times(1 / (1 - ellipsoid.f), parametric)


def _with_tangent_times(factor: float, lat: ArrayLike) -> Array:
    require_positions(np.zeros(()), np.asarray(lat, dtype=float))
    sin, cos = sin_cos(lat)
    return to_degrees(np.arctan2(factor * sin, cos))


def isometric_latitude(ellipsoid: Ellipsoid, lat: ArrayLike) -> Array:
    """ψ (*latitude isométrique*), without unit. It is about ±38 at the poles, not infinite."""
    tan = np.tan(to_radians(lat))
    secant = np.sqrt(1 + tan * tan)
    e_sin = ellipsoid.e * tan / secant
    sphere = np.copysign(np.log(np.abs(tan) + secant), tan)
    return sphere - 0.5 * ellipsoid.e * np.log((1 + e_sin) / (1 - e_sin))


def latitude_from_isometric(ellipsoid: Ellipsoid, isometric: ArrayLike) -> Array:
    """Latitude in degrees, by a series in the conformal latitude."""
    exp = np.exp(np.clip(isometric, -40, 40))
    tan = 0.5 * (exp - 1 / exp)
    cos = 2 / (exp + 1 / exp)
    return to_degrees(np.arctan(tan) + sine_sum(_conformal_series(ellipsoid), tan * cos, cos))


@lru_cache(maxsize=32)
def _conformal_series(ellipsoid: Ellipsoid) -> tuple[float, ...]:
    def excess(conformal: Array) -> Array:
        isometric, lat, e = np.arcsinh(np.tan(conformal)), conformal, ellipsoid.e
        for _ in range(16):  # IGN's NT/G 71, ALG0002: each turn gains a factor e².
            lat = np.arctan(np.sinh(isometric + e * np.arctanh(e * np.sin(lat))))
        return lat - conformal

    return fit_sines(excess)


def meridian_arc(ellipsoid: Ellipsoid, lat: ArrayLike) -> Array:
    """Length of the meridian from the equator, in metres, negative in the south."""
    radius, series = _arc_series(ellipsoid)
    radians = to_radians(lat)
    return radius * (radians + sine_sum(series, np.sin(radians), np.cos(radians)))


def latitude_from_arc(ellipsoid: Ellipsoid, arc: ArrayLike) -> Array:
    """Latitude in degrees at a distance from the equator, by Newton's method."""
    arc = np.asarray(arc, dtype=float)
    lat = to_degrees(arc / rectifying_radius(ellipsoid))
    for _ in range(4):
        excess = meridian_arc(ellipsoid, lat) - arc
        lat = lat - to_degrees(excess / ellipsoid.meridian_radius(lat))
    return lat


def rectifying_radius(ellipsoid: Ellipsoid) -> float:
    """Radius of the sphere whose meridians are as long as the ellipsoid's, in metres."""
    return _arc_series(ellipsoid)[0]


@lru_cache(maxsize=32)
def _arc_series(ellipsoid: Ellipsoid) -> tuple[float, tuple[float, ...]]:
    # ρ = a (1 − n)² (1 + n) |1 + n exp 2iφ|⁻³: square the binomial series, then integrate.
    n, order = ellipsoid.n, 9
    terms = np.cumprod([1.0] + [-n * (2 * j + 1) / (2 * j) for j in range(1, order + 1)])
    cosines = np.correlate(terms, terms, "full")[order:]
    radius = ellipsoid.a * (1 - n) ** 2 * (1 + n) * float(cosines[0])
    return radius, tuple((cosines[1:] / cosines[0] / np.arange(1, order + 1)).tolist())
