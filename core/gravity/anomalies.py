"""Measured gravity against the GRS80 normal field, in mGal."""

from __future__ import annotations

import math
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError, PointError
from ..messages import Message
from ..numerics.arrays import Array, blockwise
from .normal_field import GRS80_FIELD, MGAL, require_heights

#: In m³/kg/s² (CODATA 2018).
GRAVITATIONAL_CONSTANT = 6.6743e-11
#: The conventional density of the crust, in kg/m³.
CRUST_DENSITY = 2670.0
SEA_DENSITY = 1027.0
#: No free-air anomaly on Earth reaches 1000 mGal.
MAX_ANOMALY_MGAL = 1500.0

_MGAL_IN_UNIT = {"m/s²": 1e5, "Gal": 1e3, "µm/s²": 0.1, "µGal": 1e-3, "nm/s²": 1e-4}


class Anomalies(NamedTuple):
    """In mGal. ``normal`` is normal gravity on the ellipsoid."""

    normal: Array
    free_air: Array
    bouguer: Array


def gravity_anomalies(
    lat: ArrayLike,
    altitude: ArrayLike,
    gravity_mgal: ArrayLike,
    density: float = CRUST_DENSITY,
    atmosphere: bool = True,
) -> Anomalies:
    """Free-air (*à l'air libre*) and simple Bouguer anomalies of a station on the ground.

    >>> print(f"{gravity_anomalies(45, 1000, 980350).bouguer:.2f}")
    -72.62
    """
    require_density(density)
    compute = partial(_anomalies, plate_gradient(density), atmosphere)
    return Anomalies(*blockwise(compute, lat, altitude, gravity_mgal))


def marine_anomalies(
    lat: ArrayLike,
    ground: ArrayLike,
    gravity_mgal: ArrayLike,
    density: float = CRUST_DENSITY,
    atmosphere: bool = True,
) -> Anomalies:
    """The same where a negative ``ground``, in metres, is the sea bed under a station at sea level.

    The Bouguer anomaly then replaces the water with rock.
    """
    require_heights(np.asarray(ground, dtype=float))
    found = gravity_anomalies(lat, np.maximum(ground, 0), gravity_mgal, density, atmosphere)
    water = plate_gradient(density - SEA_DENSITY) * np.minimum(ground, 0)
    return found._replace(bouguer=found.bouguer - water)


def quasigeoid_separation(lat: ArrayLike, altitude: ArrayLike, free_air: ArrayLike) -> Array:
    """ζ − N in metres, to add to a geoid for normal altitudes: −H Δg_B / γ, and 0 at sea.

    ``free_air`` is in mGal (Duquenne, *Cours de géodésie*, physical geodesy, eq. 80).
    """
    land = np.maximum(altitude, 0)
    return (plate_gradient() * land - np.asarray(free_air)) * land / GRS80_FIELD.gravity_mgal(lat)


def free_air_from_bouguer(bouguer: ArrayLike, altitude: ArrayLike) -> Array:
    """In mGal, from a simple Bouguer anomaly on land for 2670 kg/m³ and an altitude in metres."""
    return np.add(bouguer, plate_gradient() * np.maximum(altitude, 0))


def require_density(density: float) -> None:
    """Refuse a density, in kg/m³, that is not that of rock or ice."""
    if not 500 <= density <= 6000:
        raise InputError(
            "A density of {density:g} kg/m³ is not that of rock or ice. Give it in kg/m³, such "
            "as 2670.",
            density=density,
        )


def _anomalies(
    plate: float, atmosphere: bool, lat: Array, altitude: Array, gravity: Array
) -> tuple[Array, ...]:
    free_air = excess_gravity(lat, altitude, gravity)
    if atmosphere:
        free_air = free_air + atmospheric_correction(altitude)
    return GRS80_FIELD.gravity_mgal(lat), free_air, free_air - plate * altitude


def gravity_disturbance(
    lat: ArrayLike, height: ArrayLike, gravity_mgal: ArrayLike, atmosphere: bool = True
) -> Array:
    """δg (*perturbation de pesanteur*): as the free-air anomaly, at the ellipsoidal height."""
    return gravity_anomalies(lat, height, gravity_mgal, atmosphere=atmosphere).free_air


def atmospheric_correction(altitude: ArrayLike) -> Array:
    """The pull of the air above a station, which GRS80 counts in GM: add it to measured gravity.

    Wenzel's (1985) fit, in mGal, from sea level to 10 km.
    """
    altitude = np.maximum(altitude, 0.0)
    return 0.874 - 9.9e-5 * altitude + 3.56e-9 * altitude * altitude


def plate_gradient(density: float = CRUST_DENSITY) -> float:
    """2πGρ: the pull of an endless plate, in mGal for each metre of thickness."""
    return 2 * math.pi * GRAVITATIONAL_CONSTANT * density / MGAL


def excess_gravity(lat: Array, height: Array, gravity: Array) -> Array:
    """g − γ. Gravity that no place on Earth has is refused, with its likely unit."""
    require_heights(height)
    normal = GRS80_FIELD.gravity_mgal(lat, height)
    impossible = ~(np.abs(gravity - normal) <= MAX_ANOMALY_MGAL)
    if not impossible.any():
        return gravity - normal
    advice = np.full(
        gravity.shape,
        Message("Give absolute gravity, not an anomaly or a meter's reading; check the height."),
    )
    for unit, factor in _MGAL_IN_UNIT.items():
        advice[np.abs(gravity * factor / normal - 1) < 0.01] = Message(
            "It seems to be in {unit}: multiply it by {factor:g}.", unit=unit, factor=factor
        )
    raise PointError(
        "Gravity must be in mGal, about {normal:.0f} here, but it is {gravity:.10g}. {advice}",
        impossible,
        normal=normal,
        gravity=gravity,
        advice=advice,
    )
