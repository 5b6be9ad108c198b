"""An outline as separate short geodesics, for buffers and for searches."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..angles import wrap_longitude
from ..ellipsoid import Ellipsoid
from ..latitudes import latitude_from_arc
from ..numerics.arrays import Array
from .direct_problem import direct
from .paths import ranks
from .records import Destination
from .routes import Routes
from .seams import Seams

_AT_POLE = 90 - 1e-6  # Beyond this latitude, two azimuths may count from different meridians.


class Legs(NamedTuple):
    """Each has its start and azimuth in degrees, its length in metres, and its ``shape``.

    ``turn`` is the angle, to the right, from its end to the leg that follows. It is NaN if none
    does, and ``leads`` is true if none comes before. A point is a leg of no length.
    """

    lon: Array
    lat: Array
    azimuth: Array
    length: Array
    turn: Array
    leads: Array
    shape: Array

    def only(self, chosen: Array | slice) -> Legs:
        """Some of them, by index or by mask."""
        return Legs(*(values[chosen] for values in self))

    def at(self, ellipsoid: Ellipsoid, distance: Array | float) -> Destination:
        """The point of each at a distance from its start, in metres."""
        if not np.any(distance):
            return Destination(self.lon, self.lat, self.azimuth)
        return direct(ellipsoid, self.lon, self.lat, self.azimuth, distance)

    def pieces(self, longest: Array | float) -> Array:
        """Into how many each must be split, so that none is longer than ``longest`` metres."""
        return np.maximum(np.ceil(self.length / longest), 1)

    def split(self, ellipsoid: Ellipsoid, longest: Array | float) -> Legs:
        """In equal pieces of at most ``longest`` metres."""
        counts = self.pieces(longest).astype(np.intp)
        rank, whole = ranks(counts), np.repeat(np.arange(counts.size), counts)
        legs = self.only(whole)
        legs.length[:] /= counts[whole]
        new = np.flatnonzero(rank)
        start = legs.only(new).at(ellipsoid, rank[new] * legs.length[new])
        legs.lon[new], legs.lat[new], legs.azimuth[new] = start
        legs.leads[new], legs.turn[new - 1] = False, 0.0
        return legs


def outline_legs(routes: Routes, shape: Array, seams: Seams) -> Legs:
    """The legs of geodesic routes, in the order of the routes' ``shape``, without their seams."""
    route = np.repeat(np.arange(routes.sizes.size), routes.sizes)
    distance, azimuth1, azimuth2 = routes.course
    moving = distance > 0
    moving[routes.first[routes.total(distance) == 0]] = True
    index = np.flatnonzero(moving)
    kept = (seams.share[index] == 0) | (distance[index] == 0)
    polar = np.abs(routes.lat[index]) > _AT_POLE
    # Whether each leg hands over to the next, at a vertex where their azimuths compare.
    joined = np.append((np.diff(route[index]) == 0) & kept[1:] & ~polar[1:], False) & kept
    turn = wrap_longitude(np.roll(azimuth1[index], -1) - azimuth2[index])
    start = routes.meridian[index], routes.lat[index], azimuth1[index], distance[index]
    legs = Legs(*start, np.where(joined, turn, np.nan), ~np.roll(joined, 1), shape[route[index]])
    beside, (south, north) = seams.exposed[:, 0].astype(np.intp), seams.exposed.T[1:]
    exposed = Legs(
        routes.meridian[beside],
        np.clip(latitude_from_arc(routes.ellipsoid, south), -90, 90),
        np.zeros(beside.size),
        north - south,
        np.full(beside.size, np.nan),
        np.full(beside.size, True),
        shape[route[beside]],
    )
    both = Legs(*map(np.concatenate, zip(legs.only(kept), exposed)))
    return both.only(np.argsort(both.shape, kind="stable"))


def seam_legs(routes: Routes, shape: Array, seams: Seams) -> Legs:
    """The legs that ``outline_legs`` leaves out, each on its own."""
    index = np.flatnonzero((seams.share > 0) & (routes.course.distance > 0))
    return Legs(
        routes.meridian[index],
        routes.lat[index],
        routes.course.azimuth1[index],
        routes.course.distance[index],
        np.full(index.size, np.nan),
        np.full(index.size, True),
        np.repeat(shape, routes.sizes)[index],
    )
