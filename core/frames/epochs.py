"""Into and out of the frames in which a position holds for one epoch only."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

from .. import itrf
from ..datums import ELLIPSOIDAL, ETRS89, RGAF09, RGF93, RRAF91, SUCCESSORS, WGS84, Frame
from ..errors import OutsideAreaError
from ..heights.altitudes import models_for
from ..messages import Message
from ..numerics.arrays import Array
from .in_space import SpatialShift
from .steps import Step, Triple, keeping_z
from .system import CoordinateSystem

_BETWEEN_REALISATIONS_M = 0.01


@dataclass(frozen=True)
class DatedShift(SpatialShift):
    """A similarity at an epoch. Z goes through it only if it is an ellipsoidal ``height``."""

    source: Frame
    target: Frame
    height: bool

    @property
    def _static(self) -> Frame | None:
        return next((frame for frame in (self.source, self.target) if frame.epoch is None), None)

    @property
    def ends(self) -> tuple[Frame, Frame]:
        return self.source, self.target

    @property
    def changes_z(self) -> bool:
        return self.height

    def apply(self, x: Array, y: Array, z: Array) -> Triple:
        return self.in_space(x, y, z) if self.height else super().apply(x, y, z)

    def in_space(self, lon: Array, lat: Array, height: Array) -> Triple:
        if self._static in itrf.TIED_AREAS:
            inside = itrf.TIED_AREAS[self._static].contains(lon, lat)
            if not inside.all():
                raise OutsideAreaError(
                    "The point at {lon:.6f}°, {lat:.6f}° is outside the area where IGN ties "
                    "{frame} to the ITRF. Check the CRSs. Elsewhere, use WGS 84 with no epoch, "
                    "which is good to about 1 m.",
                    ~inside,
                    lon=lon,
                    lat=lat,
                    frame=self._static.name,
                )
        lon, lat, height = itrf.moved(self.source, self.target, lon, lat, height)
        return lon, lat, height

    def reversed(self) -> DatedShift:
        return replace(self, source=self.target, target=self.source)

    def proj(self) -> tuple[str, ...]:
        return self.proj_in_space() if self.height else keeping_z(self.proj_in_space())

    def proj_in_space(self) -> tuple[str, ...]:
        # The parameters are those of the epoch, so that the pipeline needs no time coordinate.
        values = zip(
            ("x", "y", "z", "s", "rx", "ry", "rz"), itrf.similarity(self.source, self.target)
        )
        terms = " ".join(f"+{name}={value:.10g}" for name, value in values)
        return (
            f"+proj=cart {self.source.ellipsoid.proj}",
            f"+proj=helmert {terms} +convention=position_vector",
            f"+inv +proj=cart {self.target.ellipsoid.proj}",
        )

    def describe(self) -> tuple[Message, ...]:
        lines = [
            Message(
                "{source} → {target} at epoch {epoch:.3f}, by IGN's similarity of 14 parameters.",
                source=self.source.name,
                target=self.target.name,
                epoch=self.source.epoch or self.target.epoch,
            )
        ]
        if WGS84 in (self.source.at(None), self.target.at(None)):
            lines.append(Message("WGS 84 at an epoch is taken as ITRF2020."))
        if self.height:
            lines.append(Message("Z: ellipsoidal heights change with the frame."))
        return tuple(lines)

    def cautions(self) -> tuple[Message, ...]:
        caution = Message(
            "Only {frames} and the frames that they replace are tied to the ITRF here. This "
            "change goes through WGS 84, and the drift of the ground is not corrected.",
            frames=tuple(frame.name for frame in itrf.TIED_AREAS),
        )
        return (caution,) if self._static == WGS84 else ()

    @property
    def accuracy(self) -> float:
        return itrf.ACCURACY_M if self._static in itrf.TIED_AREAS else _BETWEEN_REALISATIONS_M


class Undated(NamedTuple):
    """What is left of a job once its epochs are dealt with by steps ``before`` and ``after``."""

    before: list[Step]
    source: CoordinateSystem
    target: CoordinateSystem
    after: list[Step]


def undated(source: CoordinateSystem, target: CoordinateSystem, epoch: float | None) -> Undated:
    """``epoch`` overrides the frames' own. A frame that has none takes the other's."""
    start, end = source.frame, target.frame
    start, end = (
        start.at(start.epoch or end.epoch) if epoch is None else start.at(epoch),
        end.at(end.epoch or start.epoch) if epoch is None else end.at(epoch),
    )
    if start == end and not _changes_heights(source, target):
        return Undated([], source, replace(target, frame=source.frame), [])
    itrf.require_epoch(start)
    itrf.require_epoch(end)
    pivot = _pivot(replace(source, frame=start), replace(target, frame=end))
    before: list[Step] = []
    after: list[Step] = []
    if start.epoch and start != pivot:
        before = [DatedShift(start, pivot, source.heights == ELLIPSOIDAL)]
    if end.epoch and end != pivot:
        z = source.heights and (target.heights or source.heights)
        after = [DatedShift(pivot, end, z == ELLIPSOIDAL)]
    return Undated(
        before,
        replace(source, frame=pivot.at(None) if start.epoch else start),
        replace(target, frame=pivot.at(None) if end.epoch else end),
        after,
    )


def _changes_heights(source: CoordinateSystem, target: CoordinateSystem) -> bool:
    return None not in (source.heights, target.heights) and source.heights != target.heights


def _pivot(source: CoordinateSystem, target: CoordinateSystem) -> Frame:
    """The frame through which a dated one is reached."""
    start, end = source.frame, target.frame
    if not (start.epoch and end.epoch):
        static = end if start.epoch else start
        legal = {**SUCCESSORS, ETRS89: RGF93, RRAF91: RGAF09}.get(static, static)
        return legal if legal in itrf.TIED_AREAS else WGS84
    if _changes_heights(source, target):
        vertical = target.heights if source.heights == ELLIPSOIDAL else source.heights
        frame = models_for(vertical or ELLIPSOIDAL, WGS84)[0].frame
        return frame if frame in itrf.TIED_AREAS else WGS84.at(end.epoch)
    return end if start.epoch == end.epoch else RGF93  # Between epochs, the ground moves as France.
