"""What it may cost to assume the frame of a Comp3D project."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .adjusting import Adjustment
from .approximation import filled
from .model import Kind, among
from .site_frame import LocalSite, Site

LOCAL_REACH_M = 100_000  # Larger coordinates look projected.

_RADIUS_SPREAD = 0.0035  # The Earth's radius is within this share of that at mid-latitude.


class Assumed(NamedTuple):
    """What neither the user nor a .comp file gave. ``north`` is that of the azimuths."""

    latitude: bool
    centre: bool
    north: bool


def frame_doubt(result: Adjustment, site: Site, assumed: Assumed, true_north: bool) -> float:
    """About how far, in metres, points could move were the latitude any other, the centre
    elsewhere on the site, or the north of azimuths the other of Comp3D's two."""
    rows, radius = result.network.observations, site.radius
    xyz = filled(result.network, result.xyz)
    size, doubt = float(np.hypot(*np.ptp(xyz[:, :2], axis=0))), 0.0
    local = isinstance(site, LocalSite)
    if assumed.latitude:
        sights = rows[among(rows, Kind.ZENITH)]
        lengths = np.hypot(*(xyz[sights["end"], :2] - xyz[sights["start"], :2]).T)
        curvature = lengths.max(initial=0) ** 2 / 2 + size * np.abs(xyz[:, 2]).max()
        doubt += _RADIUS_SPREAD * curvature / radius
    if assumed.centre:
        doubt += size * (size / (2 * radius)) ** 2
    convergence = abs(math.tan(math.radians(site.latitude))) / radius  # Radians a metre.
    stations = site.to_site(xyz[rows["start"][among(rows, Kind.AZIMUTH)]])
    if len(stations) and (assumed.north or assumed.latitude):
        doubt += size * np.abs(stations[:, 0]).max() * convergence
    if len(stations) and assumed.centre and (local or assumed.north or not true_north):
        # Comp3D's own default is a centre at the origin.
        offset = abs(site.centre[0]) if abs(site.centre[0]) < LOCAL_REACH_M else 0.0
        doubt += size * max(size, offset) * convergence
    differences = among(rows, Kind.DX, Kind.DY) & np.isfinite(rows["sigma"])
    if assumed.centre and not local:
        doubt += size * np.abs(rows["value"][differences]).max(initial=0) * convergence
    return float(doubt)
