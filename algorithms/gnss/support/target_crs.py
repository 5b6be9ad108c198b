"""Positions in a CRS of the user's, such as Lambert-93, with their altitudes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ....core.datums import ELLIPSOIDAL, Frame
from ....core.ellipsoid import Geodetic
from ....core.errors import CrsError, InputError, OutsideGridError, PointError
from ....core.frames import CoordinateSystem
from ....core.frames.height_step import kind_of_height
from ....core.frames.planning import geoid_frame
from ....core.messages import Message, Parameter
from ....core.numerics.arrays import Array
from ...bridge.heights.geoids import chosen_geoid
from ...bridge.outputs.fields import Field
from ...bridge.run import Run
from ...bridge.systems.crs import system_of
from ...bridge.systems.planning import plan, plan_and_log, with_run_epoch
from ...bridge.translation import tr
from . import outputs

_DEGREE_DIGITS = 5  # A degree needs so many decimals more than a metre.


def source_frame(run: Run, frame: Frame | None) -> Frame | None:
    """The results' ``frame`` if they are to leave it for ``TARGET_CRS``, or else None. A CRS that
    they cannot go to is refused, before anything is computed."""
    crs = run.crs("TARGET_CRS")
    if crs is None:
        return None
    if frame is None:
        raise CrsError("A result in another CRS (TARGET_CRS) needs the base's frame (BASE_CRS).")
    if system_of(crs).geocentric:
        raise CrsError("A geocentric CRS has no altitude. Choose another one (TARGET_CRS).")
    return frame


class Target:
    """The way from ``frame`` to ``TARGET_CRS``, told in the log. It is planned for
    ``places``: if one of them has no way there, the CRS is refused."""

    def __init__(self, run: Run, frame: Frame, places: Geodetic) -> None:
        crs = run.crs("TARGET_CRS")
        self._run, self._system = run, system_of(crs)
        self._crs = with_run_epoch(run, crs, frame)
        source, arrival = _geodetic(frame), _geodetic(geoid_frame(self._system.frame))
        try:
            self._move = plan_and_log(run, source, self._system, lambda: places[:2])
            self._reframe = plan(source, arrival, lambda: places[:2])
            self._geoid = None if self._system.heights else chosen_geoid(run, frame)
            self._xyz = self._converted(places)[:3]
        except PointError as error:
            raise _refusal(error) from error
        self._vertical = self._geoid.vertical if self._geoid else self._system.heights

    def _converted(self, places: Geodetic) -> tuple[Array, ...]:
        """X, Y, the kind of Z that the CRS states or else the altitude, and the ellipsoidal height
        in the CRS's frame, or in the one that succeeded it."""
        x, y, z = self._move(*places)
        try:
            z = self._geoid.altitude(*places) if self._geoid else z
        except OutsideGridError as error:
            raise OutsideGridError(
                "IGN's models give no altitude at {lon:.6f}°, {lat:.6f}°. With no CRS, the result "
                "has longitudes, latitudes and ellipsoidal heights, which can then be converted "
                "with any geoid.",
                error.mask,
                lon=places.lon,
                lat=places.lat,
            ) from error
        return x, y, z, self._reframe(*places)[2]

    def write(
        self, name: str, fields: Sequence[Field], columns: Sequence[Any], places: Geodetic
    ) -> None:
        """A layer of points, with a last field for their ellipsoidal heights. Stray ones that have
        no way to the CRS are left out, with a warning."""
        kept = np.arange(places.lon.size)
        while True:
            try:
                *xyz, heights = self._converted(Geodetic(*(values[kept] for values in places)))
                break
            except PointError as error:
                lost = np.broadcast_to(error.mask, kept.shape)
                kept = kept[~lost]
                if not kept.size:
                    raise _refusal(error) from error
                self._run.warn(
                    Message(
                        "Positions left out, which cannot be given in this CRS: {count}. {cause}",
                        count=int(lost.sum()),
                        cause=error.message,
                    )
                )
        height = Field("h_ellips", tr("Ellipsoidal height (m)"), heights=ELLIPSOIDAL)
        sink = outputs.point_sink(self._run, name, self._crs, [*fields, height])
        sink.mark(self._vertical)
        rows = [
            column[kept] if isinstance(column, np.ndarray) else [column[row] for row in kept]
            for column in columns
        ]
        outputs.write_rows(self._run, sink, [*rows, heights], xyz)

    def notes(self, names: Sequence[str], decimals: int) -> list[Message]:
        """Where each of the places is, to so many decimals of a metre."""
        digits = decimals if self._system.projection else decimals + _DEGREE_DIGITS
        return [
            Message(
                "{name} in {crs}: {x}, {y}; Z = {z} ({kind}).",
                name=name,
                crs=self._system.label,
                x=f"{x:.{digits}f}",
                y=f"{y:.{digits}f}",
                z=f"{z:.{decimals}f}",
                kind=kind_of_height(self._vertical),
            )
            for name, x, y, z in zip(names, *self._xyz)
        ]


def _geodetic(frame: Frame) -> CoordinateSystem:
    return replace(CoordinateSystem.geographic(frame), heights=ELLIPSOIDAL)


def _refusal(error: PointError) -> InputError:
    return InputError("{name}: {cause}", name=Parameter("TARGET_CRS"), cause=error.message)
