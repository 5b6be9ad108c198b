"""A point layer seen in geocentric coordinates, and the way back to it."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ....core.adjustment.statistics import rotated
from ....core.datums import ALTITUDES, ELLIPSOIDAL
from ....core.frames import CoordinateSystem
from ....core.frames.planning import geoid_frame
from ....core.messages import Message
from ....core.networks.adjusting import Adjustment
from ....core.networks.checks import naming_points
from ....core.networks.model import Role
from ....core.numerics.arrays import Array
from ....core.topocentric import from_local, local_rotation
from ...bridge.systems.planning import plan_and_log
from .ground import geoid_under
from .points import Points
from .results.outcome import Presentation


class GeocentricPoints:
    """In the layer's frame or, if that is an old one, in the modern frame of its area."""

    def __init__(self, points: Points) -> None:
        self._points, layer = points, points.layer
        self._system = system = layer.system
        frame = system.frame if system.frame.modern else geoid_frame(system.frame)
        self._ellipsoid, self._geoid = frame.ellipsoid, None
        points.run.say(
            Message("Vectors are taken on the geocentric axes of {frame}.", frame=frame.name)
        )
        if not system.geocentric:
            geographic = CoordinateSystem.geographic(frame)
            self._geoid = geoid_under(points)
            placed = replace(system, heights=ALTITUDES if self._geoid else ELLIPSOIDAL)
            self._locate = plan_and_log(points.run, placed, geographic, layer.sample)

    def _separation(self, x: Array, y: Array) -> Array | float:
        return self._geoid(x, y) if self._geoid else 0.0

    def given(self) -> tuple[Array, Array]:
        """X, Y, Z, NaN for a point that lacks one; and their covariances, were they weighted."""
        xyz, covariances, batch = self._points.xyz, self._points.covariances, self._points.batch
        known = np.flatnonzero(np.isfinite(xyz).all(axis=1))
        x, y, z = xyz[known].T
        with batch.naming_feature(), batch.errors_by_feature(known):
            if not self._system.geocentric:
                x, y, z = self._ellipsoid.to_geocentric(
                    *self._locate(x, y, z)[:2], z + self._separation(x, y)
                )
            turn = local_rotation(*self._ellipsoid.from_geocentric(x, y, z)[:2])
        xyz[:] = np.nan
        xyz[known] = np.column_stack([x, y, z])
        covariances[known] = rotated(covariances[known], turn.transpose(0, 2, 1))
        return xyz, covariances

    def _in_layer(self, xyz: Array) -> Array:
        if self._system.geocentric:
            return xyz
        lon, lat, height = self._ellipsoid.from_geocentric(*xyz.T)
        back = self._locate.reversed()
        x, y, _ = back(lon, lat)
        z = height - self._separation(x, y)
        x, y, _ = back(lon, lat, z)
        # A change of frame does not quite close by itself: aim off by what it misses.
        missed = np.subtract(self._locate(x, y, z)[:2], (lon, lat))
        x, y, _ = back(lon - missed[0], lat - missed[1], z)
        return np.column_stack([x, y, height - self._separation(x, y)])

    def presentation(self, adjustment: Adjustment) -> Presentation:
        network = adjustment.network
        used = network.observed()[:, 0]
        xyz = np.where(used[:, None], adjustment.xyz, adjustment.xyz[used][0])
        with naming_points(network):
            lon, lat, _ = self._ellipsoid.from_geocentric(*xyz.T)
            moved = used & (network.roles[:, 0] != Role.FIXED)
            shown = np.where(moved[:, None], self._in_layer(xyz), self._points.xyz)
        turn = local_rotation(lon, lat)

        def shifted(points: Array, east: Array, north: Array) -> Array:
            step = np.column_stack(from_local(lon[points], lat[points], east, north, 0))
            return self._in_layer(xyz[points] + step)[:, : 2 + self._system.geocentric]

        covariances = rotated(adjustment.covariances, turn)
        plan = (xyz - xyz[0]) @ turn[0, :2].T
        return Presentation(self._points.layer.crs, shown, covariances, plan, shifted, np.eye(3))
