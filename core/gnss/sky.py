"""Satellites as a site sees them, and the strength of their geometry."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..adjustment.statistics import deviations, rotated
from ..ellipsoid import GRS80, Geodetic
from ..numerics.arrays import Array
from ..topocentric import from_sight, local_rotation, to_sight


class Dop(NamedTuple):
    """Dilutions of precision: geometric, of position, horizontal, vertical and of time."""

    gdop: Array
    pdop: Array
    hdop: Array
    vdop: Array
    tdop: Array


def _axes(vectors: Array) -> Array:
    """Copied: on strided arrays, the last bit of numpy's arctan2 depends on their address."""
    return np.moveaxis(vectors, -1, 0).copy()


def geodetic(xyz: Array) -> Geodetic:
    """Longitude, latitude and height on GRS 80, of X, Y and Z along the last axis."""
    return GRS80.from_geocentric(*_axes(xyz))


def look_angles(lon: ArrayLike, lat: ArrayLike, sights: Array) -> tuple[Array, Array]:
    """Azimuth and elevation of geocentric vectors that go by time and satellite, from one site or
    from one at each time. NaN stays NaN."""
    local = sights @ np.swapaxes(local_rotation(lon, lat), -1, -2)
    azimuth, zenith, _ = to_sight(*_axes(local))
    return azimuth, 90 - zenith


def dilution(azimuth: ArrayLike, elevation: ArrayLike, used: ArrayLike = True) -> Dop:
    """From (AᵀA)⁻¹, for one receiver clock, with satellites along the last axis. NaN where they
    give no position.

    >>> round(float(dilution([0, 0, 120, 240], [90, 0, 0, 0]).gdop) ** 2, 9)
    3.0
    """
    east, north, up = from_sight(np.where(used, azimuth, 0), 90 - np.where(used, elevation, 0))
    design = np.stack([east, north, up, np.ones_like(up)], -1)
    design = np.where(np.asarray(used)[..., None], design, 0.0)
    cofactors = inverses(np.swapaxes(design, -1, -2) @ design)
    e, n, u, t = np.moveaxis(np.diagonal(cofactors, axis1=-2, axis2=-1), -1, 0)
    return Dop(*np.sqrt([e + n + u + t, e + n + u, e + n, u, t]))


def inverses(normal: Array) -> Array:
    """Of a stack of normal matrices; NaN for those that are singular."""
    values = np.linalg.eigvalsh(normal)
    regular = (values[..., 0] > 1e-11 * values[..., -1])[..., None, None]
    safe = np.where(regular, normal, np.eye(normal.shape[-1]))
    return np.where(regular, np.linalg.inv(safe), np.nan)


def local_deviations(xyz: Array, covariance: Array) -> Array:
    """Standard deviations east, north and up, of geocentric covariances at those places."""
    return deviations(rotated(covariance, local_rotation(*geodetic(xyz)[:2])))
