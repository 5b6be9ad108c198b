"""Which French systems put some coordinates in France or overseas, the likeliest first."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import similarities
from .area import FRANCE, Area
from .datums import ED50, NTF, RGF93, SUCCESSORS
from .ellipsoid import GRS80
from .frames import SYSTEMS, CoordinateSystem, Method, transformation
from .frames.territories import OVERSEAS, Territory
from .heights import MODELS
from .numerics.arrays import Array

__all__ = ["Candidate", "rank_systems", "rivals"]

_MOST = 0.5
_NEARLY_ALL = 0.9
_SURFACE_M = 100_000.0  # Geocentric points further than this from the ground are not taken.
_LOCAL_M = 50_000.0  # No projection has French soil this near its (0, 0); site grids do.
_BLUR_M = 5.0  # What the standard shifts leave.
_ZONE_REACH = 4.0  # In degrees from the central meridian: overseas, no UTM zone is used beyond.

_MAINLAND = Territory("France", FRANCE, SYSTEMS)
# Islands that a coarse map may lack.
_ISLETS = [model.area for model in MODELS if model.area and model.frame != RGF93]


class Candidate(NamedTuple):
    """``lon`` and ``lat`` are the position of a central point, in its territory's modern frame.
    ``in_zone`` and ``on_land`` are shares of the points; ``distance`` is their median distance to
    the reference, in metres. The last two are NaN if they were not asked for. If ``swapped``, x
    holds the northing."""

    system: CoordinateSystem
    swapped: bool
    lon: float
    lat: float
    in_zone: float
    on_land: float
    distance: float

    @property
    def territory(self) -> str:
        """The name of the overseas territory where it lands; empty for the mainland and Corsica."""
        lon, lat = np.array([self.lon]), np.array([self.lat])
        return next((one.name for one in OVERSEAS if one.area.widened(0.1).contains(lon, lat)), "")


def rank_systems(
    x: ArrayLike,
    y: ArrayLike,
    z: ArrayLike = math.nan,
    *,
    reference: Sequence[Area] = (),
    land: Callable[[Array, Array], Array] | None = None,
) -> list[Candidate]:
    """The systems that put most of the points in France, or in one overseas territory.

    They are ranked by nearness to the ``reference`` boxes, by whether ``land`` says that the points
    are on French soil, by whether they are in the system's own zone, and then as in the catalogue.

    >>> rank_systems(652760.7, 6862000.1)[0].system.code
    'EPSG:2154'
    """
    flat = [a.reshape(-1) for a in np.broadcast_arrays(*(np.asarray(v, float) for v in (x, y, z)))]
    known = np.isfinite(flat[0]) & np.isfinite(flat[1])
    if not known.any():
        return []
    found = []
    for system, swapped, lon, lat, in_zone in _landings(*_from_the_middle(flat, known)):
        on_land = _share_on_land(land, lon, lat) if land else math.nan
        distance = _median_distance(lon, lat, np.array(reference)) if reference else math.nan
        centre = float(lon[0]), float(lat[0])
        found.append(Candidate(system, swapped, *centre, in_zone, on_land, distance))
    return sorted(found, key=lambda candidate: _doubts(candidate, found))


def rivals(ranked: Sequence[Candidate]) -> list[Candidate]:
    """The candidates that are as good as the first, itself included.

    In another territory, a fair fit is enough: finer points only rank the systems of one place.
    """
    doubts = [_doubts(one, ranked) for one in ranked]
    return [
        one
        for one, own in zip(ranked, doubts)
        if own == doubts[0] or (own[:-1] == doubts[0][:-1] and one.territory != ranked[0].territory)
    ]


def _from_the_middle(axes: list[Array], known: Array) -> list[Array]:
    """The most central point first, so that every system shows where the same one lands."""
    x, y, z = (axis[known] for axis in axes)
    order = np.argsort(np.hypot(x - np.median(x), y - np.median(y)), kind="stable")
    return [x[order], y[order], z[order]]


def _share_on_land(land: Callable[[Array, Array], Array], lon: Array, lat: Array) -> float:
    on_islet = np.any([islet.contains(lon, lat) for islet in _ISLETS], axis=0)
    return float(np.mean(land(lon, lat) | on_islet))


def _doubts(candidate: Candidate, among: Sequence[Candidate]) -> tuple[float, ...]:
    near = 2 * min(other.distance for other in among) + _BLUR_M
    return (
        candidate.distance if candidate.distance > near else 0.0,
        candidate.on_land < _MOST,
        candidate.in_zone < _MOST,
        candidate.swapped,
        candidate.on_land < _NEARLY_ALL or candidate.in_zone < _NEARLY_ALL,
    )


def positions(system: CoordinateSystem, x: Array, y: Array, z: Array) -> tuple[Array, Array]:
    """Longitude and latitude in the system's frame; NaN for what is no place on the Earth."""
    with np.errstate(all="ignore"):
        ellipsoid = system.frame.ellipsoid
        possible = np.isfinite(x + y)
        if system.geocentric:
            possible = np.abs(np.hypot(np.hypot(x, y), z) - ellipsoid.a) < _SURFACE_M
        lon, lat = np.full((2, x.size), np.nan)
        if system.geocentric:
            found = ellipsoid.from_geocentric(x[possible], y[possible], z[possible])[:2]
        else:
            found = system.decode(x[possible], y[possible])
        lon[possible], lat[possible] = found
    return lon, np.where(np.isfinite(lon), lat, np.nan)


def _landings(
    x: Array, y: Array, z: Array
) -> Iterator[tuple[CoordinateSystem, bool, Array, Array, float]]:
    local = np.median(np.hypot(x, y)) < _LOCAL_M
    for territory in (_MAINLAND, *OVERSEAS):
        for system in territory.systems:
            if local and system.projection:
                continue
            for swapped in (False,) if system.geocentric else (False, True):
                lon, lat = positions(system, *((y, x) if swapped else (x, y)), z)
                in_zone = system.zone.contains(lon, lat) if system.zone else np.zeros(x.size, bool)
                inside = territory.area.contains(lon, lat) | in_zone
                if territory is not _MAINLAND and system.projection:
                    inside &= np.abs(lon - system.central_meridian) < _ZONE_REACH
                if inside.mean() >= _MOST:
                    share = float(np.mean(inside if system.geocentric else in_zone))
                    if found := _in_modern_frame(system, lon[inside], lat[inside]):
                        yield system, swapped, *found, share


def _in_modern_frame(
    system: CoordinateSystem, lon: Array, lat: Array
) -> tuple[Array, Array] | None:
    """None if the system's frame is another island's. One with no similarity stays as it is."""
    frame = system.frame
    if frame in (NTF, ED50):
        source, target = map(CoordinateSystem.geographic, (frame, RGF93))
        return transformation(source, target, Method.STANDARD_SHIFT)(lon, lat)[:2]
    for tie in similarities.between(frame, SUCCESSORS.get(frame, frame)):
        moved = tie.move(lon, lat, np.zeros_like(lon))
        return (moved[0], moved[1]) if tie.area.contains(lon, lat).any() else None
    return lon, lat


def _median_distance(lon: Array, lat: Array, boxes: Array) -> float:
    """From each point to the nearest box, on a flat Earth: it only serves to rank."""
    west, south, east, north = boxes.T
    nearest = []
    for x, y in zip(lon.tolist(), lat.tolist()):
        across = (np.clip(x, west, east) - x) * math.cos(math.radians(y))
        nearest.append(np.min(across**2 + (np.clip(y, south, north) - y) ** 2))
    return math.radians(math.sqrt(np.median(nearest))) * GRS80.a
