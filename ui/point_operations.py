"""Transformations for panels and expressions, which ask for one point after another.

Plans are kept for a few seconds: long enough to serve a whole table, short enough to notice a grid
that has just been installed. They are immutable, so threads may share them.
"""

from __future__ import annotations

import time
from functools import lru_cache

import numpy as np

from ..algorithms.bridge.settings import grid_store
from ..algorithms.bridge.systems.planning import plan
from ..core.datums import ETRS89, NTF, RGF93, WGS84, Frame
from ..core.errors import CrsError
from ..core.frames import CoordinateSystem, Transformation
from ..core.frames.planning import geoid_frame
from ..core.heights import GeoidByLocation

_KEPT_SECONDS = 3


def cache_period() -> int:
    """A number that changes every few seconds, for the keys of caches."""
    return int(time.monotonic() / _KEPT_SECONDS)


def forget() -> None:
    """For when the grid folder changes."""
    _plan.cache_clear()
    _geoid.cache_clear()


def transformation_at(
    source: CoordinateSystem, target: CoordinateSystem, x: float, y: float, check_area: bool = True
) -> Transformation:
    """The transformation that suits the point (x, y) of ``source``."""
    frames = {source.frame, target.frame}
    place: tuple[float, ...] = ()
    if len(frames) > 1 and not frames <= {NTF, RGF93, ETRS89, WGS84}:  # QGIS chooses by place.
        step = (10_000 if source.projection else 0.1) / source.unit
        place = tuple((np.round(np.divide([x, y], step)) * step).tolist())
    # Systems compare by what they compute; their labels and areas are in the messages and checks.
    identity = (source.label, source.area, target.label, target.area)
    return _plan(source, target, place, check_area, identity, cache_period())


@lru_cache(maxsize=256)
def _plan(
    source: CoordinateSystem,
    target: CoordinateSystem,
    place: tuple[float, ...],
    check_area: bool,
    *_keys: object,
) -> Transformation:
    return plan(
        source, target, lambda: (np.array(place[:1]), np.array(place[1:])), check_area=check_area
    )


def locator_at(
    system: CoordinateSystem, frame: Frame, x: float, y: float, check_area: bool = True
) -> Transformation:
    """From a point's x and y to degrees from Greenwich in ``frame``."""
    if system.geocentric:
        raise CrsError("The layer is geocentric. Reproject it to a geographic CRS first.")
    flat = system.horizontal
    return transformation_at(flat, CoordinateSystem.geographic(frame), x, y, check_area)


def geoid_for(frame: Frame) -> GeoidByLocation:
    """IGN's model by location, to be looked up in its own ``frame``."""
    return _geoid(geoid_frame(frame), cache_period())


@lru_cache(maxsize=16)
def _geoid(frame: Frame, *_keys: object) -> GeoidByLocation:
    return GeoidByLocation(frame, grid_store())
