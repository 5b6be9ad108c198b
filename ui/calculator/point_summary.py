"""One point in every French system at once, with its heights and factors."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

import numpy as np

from ...algorithms.bridge.heights.kinds import Heights, heights_of_system
from ...core.area import FRANCE
from ...core.datums import ALTITUDES, ELLIPSOIDAL, NTF, RGF93, Frame
from ...core.errors import MeridienneError
from ...core.frames import SYSTEMS, CoordinateSystem, Transformation, coordinate_system
from ...core.frames.height_step import kind_of_height
from ...core.frames.planning import geoid_frame
from ...core.frames.shifts import Assimilation
from ...core.heights.altitudes import vertical_named
from ...core.messages import Message
from ...core.projections import ConformalProjection, Factors, TransverseMercator
from ..point_operations import geoid_for, transformation_at


@dataclass
class PlanePoint:
    system: CoordinateSystem
    x: float
    y: float
    factors: Factors | None


@dataclass
class PointSummary:
    """What cannot be had is NaN or left out, and ``problems`` says why."""

    frame: Frame
    lon: float
    lat: float
    planes: list[PlanePoint] = field(default_factory=list)
    ntf_grads: tuple[float, float] | None = None
    height: float = math.nan
    altitude: float = math.nan
    vertical: str = ""
    geocentric: tuple[float, ...] = ()
    methods: list[Message] = field(default_factory=list)
    problems: list[Message] = field(default_factory=list)

    def note(self, move: Transformation) -> Transformation:
        self.methods += [*move.describe(), *move.cautions()]
        return move

    @contextmanager
    def attempting(self) -> Iterator[None]:
        try:
            yield
        except MeridienneError as error:
            self.problems.append(error.message)


def summarise(
    system: CoordinateSystem, x: float, y: float, z: float | None, z_is_altitude: bool
) -> PointSummary:
    """A point that does not fit its own system is refused; any other failure costs one value."""
    stated = heights_of_system(system)
    if not system.geocentric:
        kind = ALTITUDES if z_is_altitude else ELLIPSOIDAL
        system = replace(system, heights=None if z is None else kind)
        z = None if z is None else z * stated.scale
    frame = geoid_frame(system.frame)
    lon, lat, height = (to_modern := _to(frame, system, x, y))(x, y, math.nan if z is None else z)
    in_france = bool(FRANCE.contains(lon, lat))
    if in_france and frame != RGF93:
        frame = RGF93
        lon, lat, height = (to_modern := _to(frame, system, x, y))(x, y, height)
    summary = PointSummary(frame, float(lon), float(lat))
    summary.note(to_modern)

    def add(target: CoordinateSystem) -> None:
        move = summary.note(transformation_at(system, target, x, y))
        east, north, _ = move(x, y, z or 0.0)
        factors = None
        if isinstance(target.projection, ConformalProjection):
            position = target.decode(np.array([east]), np.array([north]))
            factors = target.projection.factors(position[0][0], position[1][0])
        summary.planes.append(PlanePoint(target, float(east), float(north), factors))

    for target in _modern_planes(summary, in_france):
        with summary.attempting():
            add(target)
    if in_france:
        with summary.attempting():
            paris = coordinate_system("EPSG:4807")
            grads = summary.note(transformation_at(system, paris, x, y))(x, y, z or 0.0)
            summary.ntf_grads = float(grads.x), float(grads.y)
            for target in _ntf_planes(*paris.decode(grads.x, grads.y)):
                add(target)
    if z is not None:
        _add_heights(summary, float(height), z_is_altitude and not system.geocentric)
        if not system.geocentric:
            summary.problems += _disagreements(stated, z_is_altitude, summary.vertical)
    return summary


def _disagreements(stated: Heights, z_is_altitude: bool, vertical: str) -> list[Message]:
    """The user's choice prevails, as in the algorithms, but not in silence."""
    taken = vertical_named(vertical or ALTITUDES.name) if z_is_altitude else ELLIPSOIDAL
    if stated.vertical is None or stated.vertical == taken:
        return []
    kinds = {"kind": kind_of_height(stated.as_stored), "taken": kind_of_height(taken)}
    return [Message("The CRS says that Z holds {kind}, but it is taken as {taken}.", **kinds)]


def _to(frame: Frame, system: CoordinateSystem, x: float, y: float) -> Transformation:
    heights = ELLIPSOIDAL if system.geocentric else None
    return transformation_at(
        system, replace(CoordinateSystem.geographic(frame), heights=heights), x, y
    )


def _modern_planes(summary: PointSummary, in_france: bool) -> list[CoordinateSystem]:
    if in_france:
        zone = min(max(round(summary.lat), 42), 50)
        return [coordinate_system("EPSG:2154"), coordinate_system(f"EPSG:39{zone}")]
    if not -80 <= summary.lat <= 84:
        return []
    zone, south = int((summary.lon + 180) % 360 // 6) + 1, summary.lat < 0
    projection = TransverseMercator.utm(summary.frame.ellipsoid, zone, south)
    name = f"{summary.frame.name} / UTM {zone}{'S' if south else 'N'}"
    return [CoordinateSystem(name, summary.frame, projection)]


def _ntf_planes(lon: np.ndarray, lat: np.ndarray) -> list[CoordinateSystem]:
    """II étendu, and the local zone. Corsica's comes last in the catalogue, and prevails."""
    zones = [
        system
        for system in SYSTEMS
        if system.frame == NTF and system.code.startswith("EPSG:2756")
        if system.zone and system.zone.contains(lon, lat)
    ]
    return [coordinate_system("EPSG:27572"), *zones[-1:]]


def _add_heights(summary: PointSummary, z: float, is_altitude: bool) -> None:
    summary.height, summary.altitude = (math.nan, z) if is_altitude else (z, math.nan)
    with summary.attempting():
        position = np.array([summary.lon]), np.array([summary.lat])
        separation, (geoid,) = geoid_for(summary.frame).look_up(*position)
        summary.height = z + float(separation[0]) if is_altitude else z
        summary.altitude = summary.height - float(separation[0])
        summary.methods.append(geoid.describe())
        if geoid.model is not None:
            summary.vertical = geoid.model.vertical.name
            if geoid.model.frame != summary.frame:
                summary.methods += Assimilation.between(summary.frame, geoid.model.frame).describe()
    if not math.isnan(summary.height):
        xyz = summary.frame.ellipsoid.to_geocentric(summary.lon, summary.lat, summary.height)
        summary.geocentric = tuple(map(float, xyz))
