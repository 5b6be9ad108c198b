"""The points that a survey and its control share, brought to one system, in metres."""

from __future__ import annotations

from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np

from .....core.datums import VerticalFrame
from .....core.errors import CrsError, InputError, PointError
from .....core.frames import CoordinateSystem
from .....core.frames.height_step import kind_of_height
from .....core.heights.ground import is_not_ground
from .....core.messages import Message
from .....core.networks.model import listed
from .....core.numerics.arrays import Array
from .....core.projections import TransverseMercator
from ....bridge.run import Run
from ....bridge.systems.crs import linear_unit, without_heights
from ....bridge.systems.local import system_or_none
from ....bridge.systems.planning import plan_and_log
from ..point_table import PointTable

MAX_POINTS = 200_000

# A map that stretches the ground by more than this is no place to measure a deviation.
_MOST_STRETCH = 0.01


class ComparedPoints(NamedTuple):
    """Rows of east, north and up in metres, NaN where unknown. ``places`` are the surveyed points
    in ``crs``. With a ``height_obstacle``, the heights cannot be compared and are all NaN.
    ``vertical`` is what the heights are, if either layer says."""

    names: list[str]
    surveyed: Array
    checked: Array
    places: Array
    crs: Any
    height_obstacle: Message | None
    vertical: VerticalFrame | None


def compared_points(run: Run) -> ComparedPoints:
    survey, control = (
        _read(run, "INPUT", "", "SOURCE_CRS", Message("Survey")),
        _read(run, "CONTROL", "CONTROL_", "CONTROL_CRS", Message("Control")),
    )
    ours, theirs = _matched(run, survey.names, control.names)
    names = [survey.names[row] for row in ours]
    surveyed, checked = survey.xyz[ours], control.xyz[theirs]
    places = surveyed[:, :2].copy()
    try:
        crs = _to_one_plane(survey, control, surveyed, checked)
    except PointError as error:
        raise InputError("{cause}", cause=error.message) from error
    obstacle = _to_one_height(survey, control, surveyed, checked)
    vertical = None
    if np.isfinite(surveyed[:, 2] + checked[:, 2]).any():
        known = [points.heights(points.height_field) for points in (control, survey)]
        stated = [*(h.altitude_frame for h in known), *(h.vertical for h in known)]
        vertical = next(filter(None, stated), None)
    return ComparedPoints(names, surveyed, checked, places, crs, obstacle, vertical)


def _read(run: Run, name: str, prefix: str, crs_parameter: str, role: Message) -> PointTable:
    points = PointTable(run, name, limit=MAX_POINTS, crs_parameter=crs_parameter, prefix=prefix)
    points.tell_columns(role)
    if points.is_flat:
        points.xyz[:, 2] = np.nan
    return points


def _matched(run: Run, ours: list[str], theirs: list[str]) -> tuple[list[int], list[int]]:
    """The rows of each. Letter case counts only where it tells two points apart."""
    exact, folded = defaultdict(list), defaultdict(list)
    for row, name in enumerate(ours):
        exact[name].append(row)
        folded[name.casefold()].append(row)
    pairs, missing, repeated = {}, [], []
    for row, name in enumerate(theirs):
        found = exact.get(name) or folded.get(name.casefold())
        if not (name and found):
            missing.append(name or "NULL")
        elif len(found) > 1 or found[0] in pairs:
            repeated.append(name)
        else:
            pairs[found[0]] = row
    if repeated:
        raise InputError(
            "Several points have the same name: {names}. Rename or remove the duplicates.",
            names=listed(list(dict.fromkeys(repeated))),
        )
    if not pairs:
        raise InputError(
            "The layers have no name in common. One starts with {ours}; the other with {theirs}.",
            ours=tuple(ours[:3]),
            theirs=tuple(theirs[:3]),
        )
    run.say(
        Message(
            "Points compared: {count}, of the {total} of the survey.",
            count=len(pairs),
            total=len(ours),
        )
    )
    if missing:
        run.warn(
            Message(
                "These control points are not in the survey, so they do not count: {names}.",
                names=listed(missing),
            )
        )
    return sorted(pairs), [pairs[row] for row in sorted(pairs)]


def _to_one_plane(survey: PointTable, control: PointTable, surveyed: Array, checked: Array) -> Any:
    """Rewrite east and north in metres on one plane, and give the CRS of the survey."""
    run, stated = survey.run, (survey.stated_crs, control.stated_crs)
    ours, theirs = map(system_or_none, stated)
    crs = without_heights(stated[0] if ours or not theirs else stated[1])
    known = np.isfinite(surveyed[:, 0] + checked[:, 0])
    if not known.any():
        return crs
    if (ours is None) != (theirs is None):
        run.say(Message("One of the surveys has no CRS, and is taken to be in that of the other."))
    ours, theirs = ours or theirs, theirs or ours
    if ours is None or theirs is None:
        _refuse_degrees(surveyed[known], checked[known])
        run.say(Message("The coordinates have no CRS, and are taken in metres."))
        return crs
    if ours.geocentric or theirs.geocentric:
        raise CrsError("The layer is geocentric. Reproject it to a geographic CRS first.")
    one, other = surveyed[known, :2].T, checked[known, :2].T
    if ours.horizontal != theirs.horizontal:
        run.say(Message("The survey is brought to the CRS of the control:"))
        move = plan_and_log(run, ours.horizontal, theirs.horizontal, lambda: (one[0], one[1]))
        one = np.array(move(*one)[:2])
        if move.accuracy:
            run.warn(
                Message(
                    "The surveys are in two frames. The change of frame is good to about "
                    "{metres:.2f} m, which counts in the total deviations.",
                    metres=move.accuracy,
                )
            )
    unit = linear_unit(stated[1] if system_or_none(stated[1]) else stated[0])
    surveyed[known, :2], checked[known, :2] = _in_metres(run, theirs, unit, one, other)
    return crs


def _refuse_degrees(surveyed: Array, checked: Array) -> None:
    """Points that all lie within one unit of each other, as a longitude and a latitude might."""
    plan = np.concatenate([surveyed, checked])[:, :2]
    if len(surveyed) > 1 and (np.abs(plan) <= 180).all() and (np.ptp(plan, axis=0) < 1).all():
        raise CrsError(
            "The coordinates have no CRS, and look like degrees. Give their CRS in the advanced "
            "parameters."
        )


def _in_metres(
    run: Run, system: CoordinateSystem, unit: float, one: Array, other: Array
) -> tuple[Array, Array]:
    """On the projection if it is near true scale, and else on the ground."""
    lon, lat = system.decode(*other)
    if not np.isfinite(lon + lat).all():
        raise CrsError("The coordinates cannot be those of {crs}. Check the CRS.", crs=system.label)
    ground = TransverseMercator(system.frame.ellipsoid, float(lon[0]), float(lat[0]))
    if system.projection is not None:
        east, north = other[:, :1] + np.array([[1, 0], [0, 1]]) / unit
        steps = np.hypot(*ground.project(*system.decode(east, north)))
        if (np.abs(steps - 1) < _MOST_STRETCH).all():
            run.say(Message("Deviations are measured on the projection {crs}.", crs=system.label))
            return one.T * unit, other.T * unit
    run.say(Message("Deviations are measured on the ground, east and north."))
    near = (np.column_stack(ground.project(*system.decode(*xy))) for xy in (one, other))
    return next(near), next(near)


def _to_one_height(
    survey: PointTable, control: PointTable, surveyed: Array, checked: Array
) -> Message | None:
    """Rewrite heights in metres. If they cannot be compared, blank them and say why."""
    if not np.isfinite(surveyed[:, 2] + checked[:, 2]).any():
        return None
    ours, theirs = (points.heights(points.height_field) for points in (survey, control))
    for xyz, heights in ((surveyed, ours), (checked, theirs)):
        xyz[:, 2] *= heights.scale
        xyz[is_not_ground(xyz[:, 2], 1, declared=False), 2] = np.nan
    frames = {ours.altitude_frame, theirs.altitude_frame} - {None}
    if not (ours.vertical and theirs.vertical) or (
        ours.ellipsoidal == theirs.ellipsoidal and len(frames) < 2
    ):
        return None
    surveyed[:, 2] = checked[:, 2] = np.nan
    obstacle = Message(
        "The heights cannot be compared: the survey holds {ours}, and the control {theirs}. "
        "Convert one of them first.",
        ours=kind_of_height(ours.vertical),
        theirs=kind_of_height(theirs.vertical),
    )
    survey.run.say(obstacle)
    return obstacle
