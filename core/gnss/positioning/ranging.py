"""The range that a receiver should measure, from the orbits and from where it is."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...ellipsoid import Geodetic
from ...numerics.arrays import Array
from ...topocentric import from_local
from ..constants import EARTH_RATE, FREQUENCIES, SPEED_OF_LIGHT
from ..orbits.broadcast import BroadcastOrbits
from ..sky import geodetic, look_angles


class Emission(NamedTuple):
    """Where each satellite was when the signal left it, and its clock's advance in metres."""

    position: Array
    clock: Array


def emission(orbits: BroadcastOrbits, index: Array, times: Array, code: Array) -> Emission:
    """The receiver's clock error is both in its times and in its codes, and so drops out."""
    index = np.where(np.isfinite(code), index, -1)
    flight = code / SPEED_OF_LIGHT
    clock = orbits.evaluate(index, times[:, None], -flight)[1]
    position, clock = orbits.evaluate(index, times[:, None], -flight - clock)
    return Emission(position, SPEED_OF_LIGHT * clock)


def ranges(satellites: Array, antenna: Array) -> tuple[Array, Array]:
    """Distances, with the Earth's rotation during the flight (Sagnac), and unit vectors towards
    the satellites. ``antenna`` has a row for each time."""
    sight = satellites - antenna[:, None]
    distance = np.linalg.norm(sight, axis=-1)
    swept = satellites[..., 0] * antenna[:, [1]] - satellites[..., 1] * antenna[:, [0]]
    return distance + EARTH_RATE / SPEED_OF_LIGHT * swept, sight / distance[..., None]


def view(antenna: Array, directions: Array) -> tuple[Geodetic, Array, Array]:
    """The antenna's coordinates, as columns, and the azimuths and elevations."""
    place = geodetic(antenna)
    return Geodetic(*(a[:, None] for a in place)), *look_angles(place.lon, place.lat, directions)


def eccentricity(position: Array, offsets: Array) -> Array:
    """From the marker to the antenna, as geocentric rows."""
    lon, lat, _ = geodetic(position)
    return np.column_stack(from_local(lon, lat, *offsets.T))


def frequencies(satellites: tuple[str, ...]) -> Array:
    """By satellite and band."""
    return np.array([FREQUENCIES[name[0]] for name in satellites])


def noise_factor(elevation: Array) -> Array:
    """How the variance of a measure grows towards the horizon: 1 + 1/sin² E."""
    return 1 + 1 / np.sin(np.radians(np.maximum(elevation, 3.0))) ** 2
