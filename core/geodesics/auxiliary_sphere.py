"""The auxiliary sphere, and the integrals that carry its great circles to the ellipsoid.

Notation follows C. F. F. Karney, *Algorithms for geodesics*, J. Geodesy 87 (2013). β is the
parametric latitude, α0 the azimuth at the equator, σ and ω the arc and longitude on the sphere
from there. With k = e′ cos α0 and w = √(1 + k² sin²σ):

    s = b ∫ w dσ        λ = ω − f sin α0 ∫ (2 − f) / (1 + (1 − f) w) dσ

With ε = k² / (1 + √(1 + k²))², which is at most the third flattening, w = |1 − ε z| / (1 − ε)
where z = exp 2iσ. The series in ε are derived from that identity, once for each ellipsoid.
"""

from __future__ import annotations

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..angles import sin_cos
from ..ellipsoid import Ellipsoid
from ..numerics.arrays import Array
from ..numerics.fourier import sine_sum

#: Stands for the cosine of a pole's latitude, so that azimuths keep a meaning there.
TINY = 1e-150


class Arc(NamedTuple):
    """A piece of great circle: its length σ12 and the sines and cosines of σ at its ends."""

    length: Array
    sin1: Array
    cos1: Array
    sin2: Array
    cos2: Array


class Integrands(NamedTuple):
    """Tables for ``integrate``. Row j holds harmonic j, column p the power p of ε."""

    distance: Array  # w − 1
    reduced_length: Array  # w − 1/w
    longitude: Array  # (2 − f) / (1 + (1 − f) w)


def unit(sin: Array, cos: Array) -> tuple[Array, Array]:
    """Scale a pair to a true sine and cosine."""
    length = np.sqrt(sin * sin + cos * cos)
    return sin / length, cos / length


def parametric(ellipsoid: Ellipsoid, lat: Array) -> tuple[Array, Array]:
    """sin β and cos β."""
    sin, cos = sin_cos(lat)
    sin, cos = unit((1 - ellipsoid.f) * sin, cos)
    return sin, np.maximum(cos, TINY)


def epsilon_powers(ellipsoid: Ellipsoid, k2: Array) -> Array:
    """1, ε, ε²… as rows."""
    powers = np.empty((_order(ellipsoid) + 1, k2.size))
    powers[0] = 1
    powers[1] = k2 / (2 * (1 + np.sqrt(1 + k2)) + k2)
    for power in range(2, len(powers)):
        np.multiply(powers[power - 1], powers[1], out=powers[power])
    return powers


def coefficients(table: Array, powers: Array) -> list[Array]:
    """The mean of an integrand, then the sine coefficients of its integral, for each line."""
    return [np.einsum("p,pn->n", row[j:], powers[j : len(row)]) for j, row in enumerate(table)]


def integrate(series: list[Array], arc: Arc) -> Array:
    """The integral over an arc, from its ``coefficients``."""
    periodic = sine_sum(series[1:], arc.sin2, arc.cos2) - sine_sum(series[1:], arc.sin1, arc.cos1)
    return series[0] * arc.length + periodic


def _order(ellipsoid: Ellipsoid) -> int:
    """The last power of ε that weighs in double precision: 6 for the Earth."""
    return max(2, math.floor(-17 / math.log10(max(ellipsoid.n, 1e-9))))


@lru_cache(maxsize=32)
def integrands(ellipsoid: Ellipsoid) -> Integrands:
    """Expand the integrands. A series is an array: powers of ε down, powers of z across."""
    order, f = _order(ellipsoid), ellipsoid.f
    one = np.zeros((order + 1, 2 * order + 1))
    one[0, order] = 1
    w = np.cumsum(_modulus_power(order, 1), axis=0)  # A running sum divides by 1 − ε.
    inverse_w = np.diff(_modulus_power(order, -1), axis=0, prepend=0)
    ratio = (one - w) * (1 - f) / (2 - f)
    longitude = one
    for _ in range(order):  # 1 / (1 − ratio), by Horner's rule.
        longitude = one + _multiply(longitude, ratio)
    # The last two are multiplied by f, or only steer Newton's method: fewer terms will do.
    return Integrands(
        _integral_table(w - one, order),
        _integral_table(w - inverse_w, max(2, order - 2)),
        _integral_table(longitude, order - 1),
    )


def _modulus_power(order: int, exponent: int) -> Array:
    """|1 − ε z| to a power: the binomial series of 1 − ε z times that of 1 − ε / z."""
    binomial = np.cumprod([1.0] + [(j - exponent / 2) / (j + 1) for j in range(order)])
    series = np.zeros((order + 1, 2 * order + 1))
    for i in range(order + 1):
        for j in range(order + 1 - i):
            series[i + j, order + i - j] += binomial[i] * binomial[j]
    return series


def _multiply(left: Array, right: Array) -> Array:
    product = np.zeros_like(left)
    for i in range(len(left)):
        for j in range(len(left) - i):
            product[i + j] += np.convolve(left[i], right[j], "same")
    return product


def _integral_table(series: Array, order: int) -> Array:
    """c (zʲ + z⁻ʲ) = 2c cos 2jσ integrates to c/j sin 2jσ."""
    middle = len(series) - 1
    harmonics = series[: order + 1, middle : middle + order + 1].T
    return harmonics / np.maximum(1, np.arange(order + 1))[:, None]
