"""The skyline of a site (*masque de relief*), from the altitudes around it."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..angles import to_degrees
from ..ellipsoid import GRS80
from ..errors import InputError
from ..geodesics import direct
from ..numerics.arrays import Array
from ..numerics.progress import Progress, silent

#: A horizon is the elevation of the terrain at each of these azimuths, in degrees.
AZIMUTHS = np.arange(0.0, 360.0, 0.5)
MAX_RADIUS = 200e3

_GROWTH = 0.004  # Far away, samples are this share of the distance apart: half the rays' spacing.
_RAYS = 8


def terrain_horizon(
    lon: float,
    lat: float,
    altitudes: Callable[[Array, Array], Array],
    antenna_height: float,
    resolution: float,
    radius: float,
    progress: Progress = silent,
) -> tuple[Array, float]:
    """Also gives the distance up to which the terrain is known in every direction.

    ``altitudes`` gives the ground at longitudes and latitudes, NaN where it is unknown. Lengths
    are in metres. The Earth's curvature counts; refraction does not.
    """
    if not (0 < radius <= MAX_RADIUS and 0 <= antenna_height < 1e4):
        raise InputError(
            "The reach of the horizon must be positive and at most 200 km, and the antenna's "
            "height between 0 and 10000 m."
        )
    eye = float(altitudes(np.array([lon]), np.array([lat]))[0]) + antenna_height
    if np.isnan(eye):
        raise InputError(
            "The elevation model has no value at the site. Check the site and both CRSs."
        )
    steps = [min(max(resolution, 0.1), radius)]
    while steps[-1] < radius:
        steps.append(min(steps[-1] + max(steps[0] / 2, _GROWTH * steps[-1]), radius))
    distances, earth = np.array(steps), float(GRS80.gaussian_radius(lat))
    sin, cos = np.sin(distances / earth), np.cos(distances / earth)
    horizon, known = np.zeros(AZIMUTHS.size), radius
    for start in range(0, AZIMUTHS.size, _RAYS):
        progress(start / AZIMUTHS.size)
        ends = direct(GRS80, lon, lat, AZIMUTHS[start : start + _RAYS, None], distances)
        ground = earth + altitudes(ends.lon, ends.lat)
        angles = to_degrees(np.arctan2(ground * cos - earth - eye, ground * sin))
        horizon[start : start + _RAYS] = np.fmax.reduce(angles, axis=1, initial=0.0)
        known = distances[np.isnan(ground).any(axis=0)].min(initial=known)
    return horizon, float(known)
