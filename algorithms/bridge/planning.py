"""Planning a transformation with QGIS's grids and operations at hand, and saying what it is."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem

from ...core.area import FRANCE
from ...core.arrays import Array
from ...core.datums import ED50, ELLIPSOIDAL, NTF, RGF93, Frame
from ...core.frames import CoordinateSystem, Method, Step, Transformation, transformation
from ...core.messages import Message
from .crs import system_of
from .foreign_frames import link_through_qgis
from .run import Run
from .settings import grid_store

#: Gives some x and y of the data. It is called only if the choice of a step depends on the place.
Sample = Callable[[], tuple[Array, Array]]

_ED50_ABROAD = replace(ED50, name="European Datum 1950")


def plan(
    source: CoordinateSystem,
    target: CoordinateSystem,
    sample: Sample,
    method: Method = Method.BEST_GRID,
    check_area: bool = True,
) -> Transformation:
    """Core's transformation, with QGIS for the frames that core does not know."""

    @cache
    def positions() -> tuple[Array, Array]:
        if source.geocentric:
            return np.empty(0), np.empty(0)
        with np.errstate(all="ignore"):
            lon, lat = source.decode(*sample())
        known = np.isfinite(lon + lat)
        return lon[known], lat[known]

    def link(start: Frame, end: Frame) -> list[Step] | None:
        return link_through_qgis(*positions(), start, end)

    frames = {source.frame, target.frame}
    if ED50 in frames and len(frames) == 2 and not frames & {NTF, RGF93}:
        lon, lat = positions()
        if lon.size and not FRANCE.contains(lon, lat).any():  # Each country has its own shift.
            source, target = (
                replace(system, frame=_ED50_ABROAD) if system.frame == ED50 else system
                for system in (source, target)
            )
    return transformation(
        source, target, method, grids=grid_store(), check_area=check_area, link=link
    )


def planned(
    run: Run,
    source: CoordinateSystem,
    target: CoordinateSystem,
    sample: Sample,
    method: Method = Method.BEST_GRID,
) -> Transformation:
    """``plan``, under the run's ``CHECK_AREA``, and told in its log."""
    check_area = run.raw("CHECK_AREA") is None or run.flag("CHECK_AREA")
    result = plan(source, target, sample, method, check_area)
    run.say(*result.describe())
    run.warn(*result.cautions())
    if math.isnan(result.accuracy):
        run.warn(Message("The accuracy of this change of frame is not known."))
    elif result.accuracy:
        run.say(Message("Horizontal accuracy: about {metres:.2f} m.", metres=result.accuracy))
    return result


def recognised(run: Run, role: Message, crs: QgsCoordinateReferenceSystem) -> CoordinateSystem:
    """Recognise a CRS, and say as what."""
    system = system_of(crs)
    heights = Message("no stated heights")
    if system.heights == ELLIPSOIDAL:
        heights = Message("ellipsoidal heights")
    elif system.heights is not None:
        heights = Message("altitudes in {vertical}", vertical=system.heights.name)
    run.say(
        Message(
            "{role}: recognised as {system}, frame {frame}, with {heights}.",
            role=role,
            system=system.label,
            frame=system.frame.name,
            heights=heights,
        )
    )
    return system
