"""Choosing the steps from one coordinate system to another."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np

from .. import datums
from ..datums import (
    ALTITUDES,
    ED50,
    ELLIPSOIDAL,
    ETRS89,
    FRAMES,
    MAINLAND_FRAMES,
    NTF,
    RENEWED,
    RGAF09,
    RGF93,
    SUCCESSORS,
    WGS84,
    Frame,
    VerticalFrame,
)
from ..errors import CrsError, MeridienneError, MissingGridError
from ..grids import GridStore
from ..heights.altitudes import models_for
from ..messages import Message
from ..numerics.arrays import Array
from ..projections import TransverseMercator
from .conversions import Decoding, Encoding
from .epochs import undated
from .height_step import HeightDetour, HeightShift, height_terms
from .in_space import at_height
from .overseas import Positions, is_tied, mislabelled_rraf, overseas_shift
from .shifts import Assimilation, GeocentricGridShift, Ntv2Shift, StandardShift
from .steps import Step, Transformation
from .system import CoordinateSystem

# The overseas frames that EPSG takes as equal to WGS 84, within a metre or so.
_NEAR_WGS84 = (
    *RENEWED,
    *RENEWED.values(),
    *(datums.RGFG95, datums.RGR92, datums.RGSPM06, datums.RGTAAF07),
)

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
    positions: Positions | None = None,
) -> Transformation:
    """Plan a transformation. Z is converted if both systems say what their heights are.

    ``epoch``, in decimal years, dates coordinates in the ITRF or in WGS 84. If ``source`` says
    what its heights are, a change of frame uses them. ``positions`` tell which islands the
    description and the pipeline are for; each point gets its own island's shift in any case.

    >>> from meridienne.core.frames import coordinate_system
    >>> zone1, extended = coordinate_system("EPSG:27561"), coordinate_system("EPSG:27572")
    >>> x, y, _ = transformation(zone1, extended)(452725.34, 123678.87)
    >>> print(f"{x:.3f} {y:.3f}")
    452644.679 2423830.582
    """
    heights = source.heights
    if heights and heights.name == ALTITUDES.name:  # Of no known frame, so Z is not converted.
        heights = None
    if target.geocentric and heights is None:
        raise CrsError(
            "Geocentric coordinates need a height. Give the layer Z values and a source CRS "
            "(SOURCE_CRS) that says what they are, such as EPSG:4965 or EPSG:5698."
        )
    before, start, end, after = undated(source, target if heights else target.horizontal, epoch)
    grids, positions = grids or GridStore.default(), positions or _nowhere
    doubtful = isinstance(source.projection, TransverseMercator) and source.frame == WGS84
    planner = _Planner(Method(method), grids, link, positions, bool(before or after), doubtful)
    if start.heights != ELLIPSOIDAL:
        before = at_height(before, start.heights, grids)
    if start.heights and (last := end.heights or start.heights) != ELLIPSOIDAL:
        after = at_height(after, last, grids)
    middle = planner.steps(start, end)
    return Transformation(
        (Decoding(source, check_area), *before, *middle, *after, Encoding(target, check_area))
    )


def _nowhere() -> tuple[Array, Array]:
    return np.empty(0), np.empty(0)


def geoid_frame(frame: Frame) -> Frame:
    """The frame in which a geoid is looked up for positions in ``frame``."""
    if frame.takes_epoch or (frame.modern and frame in FRAMES):
        return frame
    return SUCCESSORS.get(frame, WGS84)


def _heights_first(source: CoordinateSystem, target: CoordinateSystem) -> bool:
    """Heights change on the side that needs no detour to look up the geoid."""
    if _renews(geoid_frame(source.frame), geoid_frame(target.frame)):
        return target.heights != ELLIPSOIDAL  # So that the frame changes under altitudes.
    return source.frame.modern or not target.frame.modern


def _renews(one: Frame, other: Frame) -> bool:
    """Whether one modern frame has replaced the other."""
    return RENEWED.get(one) == other or RENEWED.get(other) == one


def _lineage(frame: Frame) -> list[Frame]:
    """A frame, then each that has replaced the one before."""
    successor = SUCCESSORS.get(frame) or RENEWED.get(frame)
    return [frame, *(_lineage(successor) if successor else ())]


def _overseas_route(source: Frame, target: Frame) -> list[Frame]:
    """The frames from one to the other, through the first successor that they have in common."""
    up, down = _lineage(source), _lineage(target)
    for index, frame in enumerate(up):
        if frame in down:
            return up[:index] + down[: down.index(frame) + 1][::-1]
    if WGS84 in (up[-1], down[-1]):
        ends = [source, geoid_frame(source), geoid_frame(target), target]
        return list(dict.fromkeys(ends))
    return [source, target]


def _is_assimilated(one: Frame, other: Frame) -> bool:
    return WGS84 in (one, other) and (one in _NEAR_WGS84 or other in _NEAR_WGS84)


def _frame_of_geoid(vertical: VerticalFrame, frame: Frame) -> Frame:
    """The frame of the ellipsoidal heights that ``vertical`` leads to, or is."""
    if vertical == ELLIPSOIDAL:
        return frame
    model = models_for(vertical, frame)[0]
    return model.through or model.frame


@dataclass(frozen=True)
class _Planner:
    """It is ``dated`` on the way to or from the ITRF, and ``doubtful`` from UTM on WGS 84."""

    method: Method
    grids: GridStore
    link: Link | None
    positions: Positions
    dated: bool
    doubtful: bool

    def steps(self, source: CoordinateSystem, target: CoordinateSystem) -> list[Step]:
        flat = self.frame_change(source.frame, target.frame)
        change = at_height(flat, source.heights, self.grids)
        if source.heights is None or target.heights is None:
            return change
        if source.heights == target.heights and any(step.changes_z for step in change):
            return change
        heights = self.height_change(source, target)
        if _heights_first(source, target):
            return [*heights, *at_height(flat, target.heights, self.grids)]
        return [*change, *heights]

    def frame_change(self, source: Frame, target: Frame) -> list[Step]:
        if source == target:
            return []
        if source in MAINLAND_FRAMES and target in MAINLAND_FRAMES:
            return self._within_france(source, target)
        if source in (NTF, RGF93, ED50):
            return self._from_france(source, target)
        if target in (NTF, RGF93, ED50):
            return _reversed(self._from_france(target, source))
        route = _overseas_route(source, target)
        legs = list(zip(route, route[1:]))
        tied = any(is_tied(*leg) for leg in legs)
        return [step for leg in (legs if tied else [(source, target)]) for step in self._leg(*leg)]

    def _leg(self, source: Frame, target: Frame) -> list[Step]:
        if _is_assimilated(source, target):
            doubts: tuple[Message, ...] = ()
            if self.doubtful and target == RGAF09 and not self.dated:
                doubts = mislabelled_rraf(*self.positions())
            return [replace(Assimilation.between(source, target), doubts=doubts)]
        try:
            shift = overseas_shift(source, target, self.grids, self.positions, self.dated)
        except MissingGridError:  # QGIS may have a coarser operation, and will warn of the grid.
            with suppress(MissingGridError):
                if steps := self._linked(source, target):
                    return steps
            raise
        steps = [shift] if shift else self._linked(source, target)
        if steps is None:
            raise _unlinked(source, target)
        return steps

    def _linked(self, source: Frame, target: Frame) -> list[Step] | None:
        steps = self.link(source, target) if self.link else None
        return None if steps is None else list(steps)

    def _from_france(self, french: Frame, foreign: Frame) -> list[Step]:
        """Core does the French leg, as far as a frame that the rest of the world is tied to."""
        failure: MeridienneError = _unlinked(french, foreign)
        for pivot in (ETRS89, WGS84):
            try:
                steps = self._linked(pivot, foreign)
            except MissingGridError as error:
                steps, failure = None, error
            if steps is not None:
                return [*self._within_france(french, pivot), *steps]
        raise failure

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
        start, end = geoid_frame(source.frame), geoid_frame(target.frame)
        if source.heights != target.heights:
            if _renews(start, end):
                start = end = geoid_frame(frame)
            first = source.heights, _frame_of_geoid(source.heights, start)
            last = target.heights, _frame_of_geoid(target.heights, end)
            if _renews(first[1], last[1]):
                ways = self._detour(frame, *first, *last), self._detour(frame, *last, *first)
                return [HeightDetour(*ways)]
        terms = height_terms(source.heights, target.heights, start, end, self.grids)
        locate = Transformation(tuple(self.frame_change(frame, geoid_frame(frame))))
        return [HeightShift(source.heights, target.heights, terms, locate)] if terms else []

    def _detour(
        self, frame: Frame, source: VerticalFrame, start: Frame, target: VerticalFrame, end: Frame
    ) -> Transformation:
        """From positions in ``frame``: heights over ``start``, over ``end``, then ``target``."""
        first, last = CoordinateSystem.geographic(start), CoordinateSystem.geographic(end)
        shift = overseas_shift(start, end, self.grids, self.positions, self.dated)
        steps = (
            *self.frame_change(frame, start),
            *self.height_change(
                replace(first, heights=source), replace(first, heights=ELLIPSOIDAL)
            ),
            *at_height([shift] if shift else [], ELLIPSOIDAL, self.grids),
            *self.height_change(replace(last, heights=ELLIPSOIDAL), replace(last, heights=target)),
        )
        return Transformation(steps)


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
