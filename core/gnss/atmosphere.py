"""Delays of a signal in the ionosphere and the troposphere, in metres. Angles are in degrees."""

from __future__ import annotations

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import ArrayLike

from ..angles import to_radians
from ..atmosphere.weather import STANDARD_HPA, KelvinWeather, Weather
from ..ellipsoid import GRS80
from ..numerics.arrays import Array
from ..time.scales import DAY
from .constants import SPEED_OF_LIGHT
from .orbits.broadcast import Klobuchar

_ZENITH_DELAY = 0.002277  # Metres for each hectopascal (Saastamoinen, 1972).
_SHELL = 350e3  # Metres.


def klobuchar(
    coefficients: Klobuchar,
    lon: ArrayLike,
    lat: ArrayLike,
    azimuth: ArrayLike,
    elevation: ArrayLike,
    time: ArrayLike,
) -> Array:
    """The delay of the code on L1 or E1, at a time in GPS seconds (IS-GPS-200, figure 20-4).
    The model counts in half-turns, and removes about half of the true delay."""
    up, heading = np.maximum(elevation, 0.0) / 180, to_radians(azimuth)
    reach = 0.0137 / (up + 0.11) - 0.022
    pierce_lat = np.clip(np.divide(lat, 180) + reach * np.cos(heading), -0.416, 0.416)
    pierce_lon = np.divide(lon, 180) + reach * np.sin(heading) / np.cos(np.pi * pierce_lat)
    magnetic = pierce_lat + 0.064 * np.cos(np.pi * (pierce_lon - 1.617))
    local_time = np.mod(DAY / 2 * pierce_lon + time, DAY)
    amplitude = np.maximum(polyval(magnetic, coefficients.alpha), 0.0)
    period = np.maximum(polyval(magnetic, coefficients.beta), 72000.0)
    phase = 2 * np.pi * (local_time - 50400) / period
    daytime = np.where(np.abs(phase) < 1.57, 1 - phase**2 / 2 + phase**4 / 24, 0.0)
    return SPEED_OF_LIGHT * (1 + 16 * (0.53 - up) ** 3) * (5e-9 + amplitude * daytime)


def ionosphere_slant(elevation: ArrayLike) -> Array:
    """Slant over vertical delay, through a thin shell 350 km up."""
    return (1 - (GRS80.a / (GRS80.a + _SHELL) * np.cos(to_radians(elevation))) ** 2) ** -0.5


def _parts(weather: Weather | KelvinWeather) -> tuple[Array, Array, Array, Array]:
    """Pressure, temperature, the pressure of water vapour, and its delay at the zenith."""
    pressure, kelvins, humidity = weather.in_kelvins()
    vapour = 6.108 * humidity * np.exp((17.15 * kelvins - 4684) / (kelvins - 38.45))
    return pressure, kelvins, vapour, _ZENITH_DELAY * (1255 / kelvins + 0.05) * vapour


def saastamoinen(elevation: ArrayLike, weather: Weather | KelvinWeather) -> Array:
    """0.002277 (p + (1255/T + 0.05) e − B tan² z) / cos z, with B = 1.156 hPa at sea level and
    falling with the pressure. It fails near the horizon: under 5° it gives the delay at 5°."""
    pressure, _, _, wet = _parts(weather)
    sin = np.sin(to_radians(np.maximum(elevation, 5.0)))
    curvature = 1.156 * (pressure / STANDARD_HPA) ** 1.15 * (1 / sin**2 - 1)
    return (_ZENITH_DELAY * (pressure - curvature) + wet) / sin


def goad_goodman(elevation: ArrayLike, weather: Weather | KelvinWeather) -> Array:
    """Hopfield's dry and wet quartic layers, integrated along the ray (Goad and Goodman, 1974).
    It holds down to the horizon."""
    pressure, kelvins, _, wet = _parts(weather)
    angle = to_radians(np.maximum(elevation, 0.0))
    # Each layer's thickness is five times its zenith delay over its refractivity on the ground.
    dry_top = 5e6 * _ZENITH_DELAY * kelvins / 77.624
    wet_top = 5e6 * _ZENITH_DELAY * (1255 + 0.05 * kelvins) / (3.719e5 / kelvins - 12.92)
    return _ZENITH_DELAY * pressure * _slant(angle, dry_top) + wet * _slant(angle, wet_top)


def _slant(angle: Array, top: Array) -> Array:
    """Slant over zenith delay: 5/h ∫ (1 + a r + b r²)⁴ dr. Five Gauss points are exact for it."""
    sin, cos = np.sin(angle), np.cos(angle)
    length = np.sqrt((GRS80.a + top) ** 2 - (GRS80.a * cos) ** 2) - GRS80.a * sin
    total = 0.0
    for node, weight in zip(*np.polynomial.legendre.leggauss(5)):
        r = length * (node + 1) / 2
        total += weight * (1 - (r * sin + (r * cos) ** 2 / (2 * GRS80.a)) / top) ** 4
    return 2.5 * total * length / top
