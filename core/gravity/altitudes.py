"""Geopotential numbers (*cotes géopotentielles*), and the kinds of altitude that come from them."""

from __future__ import annotations

from enum import Enum, auto
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..numerics.arrays import Array, blockwise
from .anomalies import excess_gravity
from .normal_field import GRS80_FIELD, MGAL, require_heights

#: One geopotential unit (kGal·m), in m²/s².
GPU = 10.0
#: How fast gravity falls with height inside the crust, in s⁻² (Poincaré and Prey).
PREY_GRADIENT = 0.848e-6
#: The same for normal gravity.
NORMAL_GRADIENT = 3.086e-6


class AltitudeKind(Enum):
    """A geopotential number is in m²/s²; the others are in metres."""

    GEOPOTENTIAL = auto()
    DYNAMIC = auto()
    NORMAL = auto()
    HELMERT = auto()


class Altitudes(NamedTuple):
    """One level in each kind. ``helmert`` is NaN where gravity was not given."""

    geopotential: Array
    dynamic: Array
    normal: Array
    helmert: Array


def altitudes_from(
    kind: AltitudeKind, value: ArrayLike, lat: ArrayLike, gravity_mgal: ArrayLike | None = None
) -> Altitudes:
    """Every kind from one. Helmert's orthometric altitude needs gravity at the surface.

    >>> print(f"{altitudes_from(AltitudeKind.NORMAL, 1000, 45).geopotential:.3f}")
    9804.657
    """
    if gravity_mgal is None and kind is AltitudeKind.HELMERT:
        raise InputError("Helmert altitudes cannot be converted without gravity at each point.")
    measured = () if gravity_mgal is None else (gravity_mgal,)
    return Altitudes(*blockwise(partial(_convert, kind), value, lat, *measured))


def _convert(
    kind: AltitudeKind, value: Array, lat: Array, gravity_mgal: Array | None = None
) -> tuple[Array, ...]:
    at_45 = GRS80_FIELD.gravity_mgal(45.0) * MGAL
    roughly = value / at_45 if kind is AltitudeKind.GEOPOTENTIAL else value
    require_heights(roughly)
    gravity = np.full(value.shape, np.nan)
    if gravity_mgal is not None:
        excess_gravity(lat, roughly, gravity_mgal)
        gravity = gravity_mgal * MGAL
    if kind is AltitudeKind.DYNAMIC:
        number = value * at_45
    elif kind is AltitudeKind.NORMAL:
        number = value * _mean_normal_gravity(lat, value)
    elif kind is AltitudeKind.HELMERT:
        number = value * (gravity + PREY_GRADIENT * value / 2)
    else:
        number = value
    normal = roughly
    for _ in range(3):  # Each pass divides the error by R / H.
        normal = number / _mean_normal_gravity(lat, normal)
    helmert = 2 * number / (gravity + np.sqrt(gravity * gravity + 2 * PREY_GRADIENT * number))
    return number, number / at_45, normal, helmert


def normal_orthometric_altitude(geopotential: ArrayLike, gravity_mgal: ArrayLike) -> Array:
    """H = C / (g + 0.1543 mGal/m × H), in metres, from C in m²/s² and gravity on the ground.

    It is Helmert's formula with the gradient of normal gravity (*altitude orthométrique normale*;
    Duquenne, *Cours de géodésie*, physical geodesy, eq. 68). For the kind that uses no measured
    gravity, see ``spheroidal_altitudes``.
    """
    number, gravity = np.asarray(geopotential, dtype=float), np.multiply(gravity_mgal, MGAL)
    return 2 * number / (gravity + np.sqrt(gravity * gravity + 2 * NORMAL_GRADIENT * number))


def normal_orthometric_number(altitude: Array, gravity_mgal: Array) -> Array:
    """The way back: C in m²/s²."""
    require_heights(altitude)
    return altitude * (gravity_mgal * MGAL + NORMAL_GRADIENT * altitude / 2)


def _mean_normal_gravity(lat: Array, height: Array) -> Array:
    """Between the ellipsoid and a height, in m/s², by Gauss's two-point rule."""
    lower, upper = (GRS80_FIELD.gravity_mgal(lat, height * (0.5 + s / 12**0.5)) for s in (-1, 1))
    return (lower + upper) * MGAL / 2


def levelled_altitudes(
    kind: AltitudeKind, start: float, rises: ArrayLike, lat: ArrayLike, gravity_mgal: ArrayLike
) -> Altitudes:
    """Along a line of benchmarks whose first is at ``start``: C grows by Σ ḡ δh.

    ``rises`` holds each benchmark's levelled difference from the one before: 0 for the first.
    """
    rises, lat, gravity = np.broadcast_arrays(np.array(rises, float, ndmin=1), lat, gravity_mgal)
    require_heights(rises)
    roughly = (start / GPU if kind is AltitudeKind.GEOPOTENTIAL else start) + np.cumsum(rises)
    with np.errstate(all="ignore"):
        excess_gravity(lat, roughly, gravity)
    first = altitudes_from(kind, start, lat[0], gravity[0]).geopotential
    steps = (gravity[:-1] + gravity[1:]) / 2 * MGAL * rises[1:]
    numbers = first + np.append(0.0, np.cumsum(steps))
    return altitudes_from(AltitudeKind.GEOPOTENTIAL, numbers, lat, gravity)


def spheroidal_altitudes(start: float, rises: Array, lat: Array) -> Array:
    """Normal-orthometric altitudes in the usual sense, in metres: Σ γ δh over the mean γ.

    Normal gravity stands for the true one all along a levelled line, so they depend on its path
    (Heiskanen and Moritz, *Physical Geodesy*, chapter 4). ``start`` is the first altitude.
    """
    normal = GRS80_FIELD.gravity_mgal(lat, start + np.cumsum(rises))
    return levelled_altitudes(AltitudeKind.NORMAL, start, rises, lat, normal).normal
