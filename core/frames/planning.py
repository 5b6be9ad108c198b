"""Choosing the steps from one coordinate system to another."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import IntEnum

from ..datums import (
    ED50,
    ELLIPSOIDAL,
    ETRS89,
    FRAMES,
    MAINLAND_FRAMES,
    NTF,
    RGF93,
    RGM04,
    RGM23,
    SUCCESSORS,
    WGS84,
    Frame,
)
from ..errors import CrsError
from ..grids import GridStore
from .conversions import Decoding, Encoding
from .epochs import undated
from .height_step import HeightShift, height_terms
from .shifts import Assimilation, GeocentricGridShift, MayotteShift, Ntv2Shift, StandardShift
from .steps import Step, Transformation
from .system import CoordinateSystem

#: Gives the steps between two frames that core does not link, or None if it knows none.
Link = Callable[[Frame, Frame], "Sequence[Step] | None"]


class Method(IntEnum):
    """How NTF is linked to modern frames. The values are those of the ``METHOD`` parameter."""

    BEST_GRID = 0
    NTV2 = 1
    STANDARD_SHIFT = 2


def transformation(
    source: CoordinateSystem,
    target: CoordinateSystem,
    method: Method = Method.BEST_GRID,
    *,
    grids: GridStore | None = None,
    check_area: bool = True,
    link: Link | None = None,
    epoch: float | None = None,
) -> Transformation:
    """Plan a transformation. Z is converted if both systems say what their heights are.

    ``epoch``, in decimal years, dates coordinates in the ITRF or in WGS 84.

    >>> from meridienne.core.frames import coordinate_system
    >>> zone1, extended = coordinate_system("EPSG:27561"), coordinate_system("EPSG:27572")
    >>> x, y, _ = transformation(zone1, extended)(452725.34, 123678.87)
    >>> print(f"{x:.3f} {y:.3f}")
    452644.679 2423830.582
    """
    planner = _Planner(Method(method), grids or GridStore.default(), link)
    if target.geocentric and source.heights is None:
        raise CrsError(
            "Geocentric coordinates need a height. Give the layer Z values and a source CRS "
            "(SOURCE_CRS) that says what they are, such as EPSG:4965 or EPSG:5698."
        )
    before, start, end, after = undated(source, target, epoch)
    change = planner.frame_change(start.frame, end.frame)
    heights = planner.height_change(start, end)
    middle = [*heights, *change] if _heights_first(start, end) else [*change, *heights]
    return Transformation(
        (Decoding(source, check_area), *before, *middle, *after, Encoding(target, check_area))
    )


def geoid_frame(frame: Frame) -> Frame:
    """The frame in which a geoid is looked up for positions in ``frame``."""
    if frame.takes_epoch or (frame.modern and frame in FRAMES):
        return frame
    return SUCCESSORS.get(frame, WGS84)


def _heights_first(source: CoordinateSystem, target: CoordinateSystem) -> bool:
    """Heights change on the side that needs no detour to look up the geoid."""
    return source.frame.modern or not target.frame.modern


@dataclass(frozen=True)
class _Planner:
    method: Method
    grids: GridStore
    link: Link | None

    def frame_change(self, source: Frame, target: Frame) -> list[Step]:
        if source == target:
            return []
        if source in MAINLAND_FRAMES and target in MAINLAND_FRAMES:
            return self._within_france(source, target)
        if source in (NTF, RGF93, ED50):
            return self._from_france(source, target)
        if target in (NTF, RGF93, ED50):
            return _reversed(self._from_france(target, source))
        if RGM23 in (source, target) and self.grids.find(MayotteShift.key):
            if geoid_frame(source) == RGM04:
                shift = MayotteShift(self.grids.load(MayotteShift.key))
                return [*self.frame_change(source, RGM04), shift]
            if geoid_frame(target) == RGM04:
                return _reversed(self.frame_change(target, source))
        steps = self.link(source, target) if self.link else None
        if steps is None:
            raise _unlinked(source, target)
        return list(steps)

    def _from_france(self, french: Frame, foreign: Frame) -> list[Step]:
        """Core does the French leg, as far as a frame that the rest of the world is tied to."""
        for pivot in (ETRS89, WGS84):
            steps = self.link(pivot, foreign) if self.link else None
            if steps is not None:
                return [*self._within_france(french, pivot), *steps]
        raise _unlinked(french, foreign)

    def _within_france(self, source: Frame, target: Frame) -> list[Step]:
        if ED50 in (source, target):
            return [StandardShift(source, target)]
        if NTF not in (source, target):
            return [Assimilation.between(source, target)]
        if self.method is Method.STANDARD_SHIFT:
            return [StandardShift(source, target)]
        if target == NTF:
            return _reversed(self._within_france(target, source))
        return [self._ntf_grid(), *self.frame_change(RGF93, target)]

    def _ntf_grid(self) -> Step:
        best = self.method is Method.BEST_GRID
        if best and (self.grids.find("gr3df97a") or not self.grids.find("ntf_r93")):
            return GeocentricGridShift(self.grids.load("gr3df97a", "GR3DF97A"))
        return Ntv2Shift(self.grids.load("ntf_r93"), stand_in=best)

    def height_change(self, source: CoordinateSystem, target: CoordinateSystem) -> list[Step]:
        if source.heights is None or target.heights is None:
            return []
        frame = source.frame if _heights_first(source, target) else target.frame
        if source.heights == target.heights and (
            source.heights != ELLIPSOIDAL or source.frame == target.frame
        ):
            return []
        for system in (source, target):
            if system.heights == ELLIPSOIDAL and system.frame not in FRAMES:
                raise CrsError(
                    "Ellipsoidal heights in {frame} cannot be converted. To leave Z as it is, "
                    "use a CRS with no heights.",
                    frame=system.frame.name,
                )
        frames = geoid_frame(source.frame), geoid_frame(target.frame)
        terms = height_terms(source.heights, target.heights, *frames, self.grids)
        locate = Transformation(tuple(self.frame_change(frame, geoid_frame(frame))))
        return [HeightShift(source.heights, target.heights, terms, locate)] if terms else []


def _reversed(steps: list[Step]) -> list[Step]:
    return list(Transformation(tuple(steps)).reversed().steps)


def _unlinked(source: Frame, target: Frame) -> CrsError:
    return CrsError(
        "No transformation is known between {source} and {target} for this area, and ignoring "
        "the difference could cost hundreds of metres. Check the CRSs; a custom one needs its "
        "shift to WGS 84 (TOWGS84).",
        source=source.name,
        target=target.name,
    )
