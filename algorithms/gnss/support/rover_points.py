"""The rover's positions: in the base's frame, or in a CRS of the user's with their altitudes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ....core.datums import ELLIPSOIDAL, Frame
from ....core.errors import CrsError, InputError, PointError
from ....core.frames import CoordinateSystem
from ....core.frames.height_step import kind_of_height
from ....core.gnss.positioning.baseline import Baseline
from ....core.gnss.sky import geodetic, local_deviations
from ....core.messages import Message
from ....core.numerics.arrays import Array
from ...bridge import parameters
from ...bridge.heights.geoids import chosen_geoid
from ...bridge.outputs.fields import Field
from ...bridge.run import Run
from ...bridge.systems.crs import system_of
from ...bridge.systems.planning import plan_and_log, with_run_epoch
from ...bridge.translation import tr
from . import outputs


class Target(NamedTuple):
    """The CRS that is asked for, and the frame that the base is in."""

    crs: Any
    source: Frame


def declare_target() -> Any:
    help_text = tr(
        "Such as Lambert-93 or a CC zone. The rover's position is then written in it, with its "
        "altitude as Z. If it is empty: longitude, latitude and ellipsoidal height."
    )
    return parameters.crs("TARGET_CRS", tr("CRS of the rover's position"), help_text, optional=True)


def fixed_field() -> Field:
    return Field("fixed", tr("Ambiguities fixed"), bool)


def target(run: Run, frame: Frame | None) -> Target | None:
    crs = run.crs("TARGET_CRS")
    if crs is None:
        return None
    if frame is None:
        raise CrsError("A result in another CRS (TARGET_CRS) needs the base's frame (BASE_CRS).")
    if system_of(crs).geocentric:
        raise CrsError("A geocentric CRS has no altitude. Choose another one (TARGET_CRS).")
    return Target(crs, frame)


def write(
    run: Run,
    names: Sequence[str],
    lines: Sequence[Baseline],
    origin: Array,
    crs: Any,
    wanted: Target | None,
) -> list[Message]:
    """Write ``ROVER_POINT``. With a target, also say where each point is in it."""
    xyz = origin + np.array([line.vector for line in lines])
    place = geodetic(xyz)
    deviations = local_deviations(xyz, np.array([line.covariance for line in lines]))
    fields = [Field("name", tr("Marker"), str), fixed_field(), *outputs.deviation_fields()]
    columns = [list(names), [line.fixed for line in lines], *deviations.T]
    if wanted is None:
        outputs.write_rows(run, outputs.point_sink(run, "ROVER_POINT", crs, fields), columns, place)
        return []
    system = system_of(wanted.crs)
    source = replace(CoordinateSystem.geographic(wanted.source), heights=ELLIPSOIDAL)
    try:
        x, y, z = plan_and_log(run, source, system, lambda: (place.lon, place.lat))(*place)
        vertical = system.heights
        if vertical is None:
            geoid = chosen_geoid(run, wanted.source)
            z = geoid.altitude(*place)
            vertical = geoid.vertical
    except PointError as error:
        raise InputError("{name}: {cause}", name="TARGET_CRS", cause=error.message) from error
    crs = with_run_epoch(run, wanted.crs, wanted.source)
    fields.append(Field("h_ellips", tr("Ellipsoidal height (m)"), heights=ELLIPSOIDAL))
    sink = outputs.point_sink(run, "ROVER_POINT", crs, fields)
    sink.mark(vertical)
    outputs.write_rows(run, sink, [*columns, place.height], (x, y, z))
    digits = 4 if system.projection else 9
    notes = [
        Message(
            "{name} in {crs}: {x}, {y}; Z = {z:.4f} ({kind}).",
            name=name,
            crs=system.label,
            x=f"{x[rank]:.{digits}f}",
            y=f"{y[rank]:.{digits}f}",
            z=float(z[rank]),
            kind=kind_of_height(vertical),
        )
        for rank, name in enumerate(names)
    ]
    run.say(*notes)
    return notes
