"""Astronomical refraction, by following the ray through a standard atmosphere.

The air lies in spherical shells. It cools by 6.5 K/km from the station up to the tropopause, and
keeps one temperature above. Along the ray n r sin z is constant, and ρ = −∫ tan z dn / n.
"""

from __future__ import annotations

from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from ..angles import to_degrees, to_radians
from ..ellipsoid import MEAN_RADIUS
from ..errors import PointError
from ..numerics.arrays import Array, blockwise, require_finite
from .weather import KELVIN, LAPSE_RATE, MEAN_HUMIDITY, STANDARD_HPA, Weather, require_weather

_WAVELENGTH_UM = 0.55
_TROPOPAUSE_HPA = 226.3
_METRES_PER_KELVIN = 29.27  # The scale height of dry air over its temperature.
_SCALE_HEIGHTS = 12  # Where the air is taken to end, above the tropopause.
_NODES = 12


def refraction(zenith: ArrayLike, weather: Weather) -> Array:
    """What to add to an observed zenith distance, from 0 to 90°, for the one with no air.

    >>> round(float(refraction(45, Weather(1013.25, 10))) * 3600, 1)
    58.1
    """

    def compute(zenith: Array, pressure: Array, temperature: Array) -> tuple[Array]:
        require_finite(zenith)
        require_above_horizon(zenith)
        return (_Air(pressure, temperature).bending(zenith),)

    return blockwise(compute, zenith, *weather)[0]


def refracted(zenith: ArrayLike, weather: Weather) -> Array:
    """The zenith distance that is observed, from the one with no air."""

    def compute(zenith: Array, pressure: Array, temperature: Array) -> tuple[Array]:
        air = _Air(pressure, temperature)
        seen = np.minimum(zenith, 90)
        for _ in range(3):  # Steffensen's acceleration of seen ← zenith − ρ(seen).
            once = zenith - air.bending(np.minimum(seen, 90))
            twice = zenith - air.bending(np.minimum(once, 90))
            curve = twice - 2 * once + seen
            settled = np.abs(curve) < 1e-9
            seen = np.where(settled, twice, seen - (once - seen) ** 2 / curve)
            if np.all(np.abs(twice - once) < 1e-6):
                break
        require_above_horizon(seen)
        return (seen,)

    return blockwise(compute, zenith, *weather)[0]


def require_above_horizon(zenith: Array, limit: float = 90.0) -> None:
    """Refuse a zenith distance over ``limit``, both in degrees."""
    if (zenith > limit).any():
        raise PointError(
            "The body is {depth:.1f}° below the horizon. Check the date, the time zone, the "
            "station and the angle unit.",
            zenith > limit,
            depth=zenith - 90,
        )


@cache
def _quadrature() -> tuple[Array, Array]:
    """Gauss's rule on [0, 1] in the square root of the height, which tames a level ray."""
    nodes, weights = np.polynomial.legendre.leggauss(_NODES)
    return ((nodes[:, None] + 1) / 2) ** 2, (weights * (nodes + 1) / 2)[:, None]


class _Air:
    """The refractive index at each node, in rows, above each station."""

    def __init__(self, pressure: Array, temperature: Array) -> None:
        require_weather(pressure, temperature)
        if np.all(pressure == pressure[:1]) and np.all(temperature == temperature[:1]):
            pressure, temperature = pressure[:1], temperature[:1]
        ground, kelvin = _refractivity(pressure, temperature), temperature + KELVIN
        exponent = 1 / (_METRES_PER_KELVIN * LAPSE_RATE) - 1  # Density goes as this power of T.
        cooled = (_TROPOPAUSE_HPA / pressure) ** (1 / (exponent + 1))
        tropopause = kelvin * (1 - cooled) / LAPSE_RATE
        scale_height = _METRES_PER_KELVIN * kelvin * cooled
        fraction, weight = _quadrature()

        ratio = 1 - fraction * (1 - cooled)
        low = ground * ratio**exponent
        high = ground * cooled**exponent * np.exp(-_SCALE_HEIGHTS * fraction)
        fall = [low * exponent / ratio * (1 - cooled) * weight, high * _SCALE_HEIGHTS * weight]
        height = [fraction * tropopause, tropopause + fraction * _SCALE_HEIGHTS * scale_height]
        index = 1 + np.vstack([low, high])
        self._steps = np.vstack(fall) / index  # −dn / n.
        self._growth = index / (1 + ground) * (1 + np.vstack(height) / MEAN_RADIUS)  # Of n r.

    def bending(self, zenith: Array) -> Array:
        sin = np.sin(to_radians(zenith))
        return to_degrees(sin * np.sum(self._steps / np.sqrt(self._growth**2 - sin**2), axis=0))


def _refractivity(pressure: Array, temperature: Array) -> Array:
    """n − 1 for the phase of light (IAG 1999, resolution 3), with Magnus's vapour pressure."""
    standard = 287.6155 + 1.62887 / _WAVELENGTH_UM**2 + 0.01360 / _WAVELENGTH_UM**4
    vapour = MEAN_HUMIDITY * 6.112 * np.exp(17.62 * temperature / (243.12 + temperature))
    dry = standard * KELVIN / STANDARD_HPA * pressure
    return (dry - 11.27 * vapour) / (temperature + KELVIN) * 1e-6
