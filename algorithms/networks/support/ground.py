"""The ground that a point layer stands on: its plane or projection, its heights and its geoid."""

from __future__ import annotations

import numpy as np

from ....core.ellipsoid import GRS80
from ....core.errors import CrsError, InputError
from ....core.frames.height_step import kind_of_height
from ....core.messages import Message
from ....core.networks.model import LENGTHS, Kind, among
from ....core.networks.spaces import Flat, GeoidHeight, Projected, Space
from ....core.numerics.arrays import Array
from ....core.projections import ConformalProjection
from ....core.text.headers import Header, HeightTitle
from ...bridge.heights.geoids import chosen_geoid
from ...bridge.layer import Layer
from ...bridge.run import Run
from ...bridge.systems.local import system_or_none
from .points import Points

_LOCAL_REACH_M = 100_000


def is_local(layer: Layer) -> bool:
    """Tell whether the layer is in a local grid. Refuse a CRS not projected in metres."""
    if system_or_none(layer.stated_crs) is None:
        return True
    if layer.system.projection is None or layer.system.unit != 1:
        raise CrsError(
            "The points are in {crs}, which is not a projection in metres. Reproject them to one, "
            "such as Lambert-93 or a CC zone.",
            crs=layer.system.label,
        )
    return False


def geoid_under(points: Points) -> GeoidHeight | None:
    """N at the layer's x and y if its heights are altitudes, and None if they are ellipsoidal."""
    layer, run = points.layer, points.run
    known = layer.heights(points.height_field)
    heights = known.or_default(run)
    opposite = HeightTitle.ALTITUDE if heights.ellipsoidal else HeightTitle.ELLIPSOIDAL
    if known.vertical is None and opposite in Header([points.height_field]).heights().values():
        run.warn(
            Message(
                "“{field}” is taken to hold {kind}, though its title says otherwise. The geoid's "
                "slope may cost some centimetres a kilometre. Set “The heights are”.",
                field=points.height_field,
                kind=kind_of_height(heights.vertical),
            )
        )
    if heights.ellipsoidal:
        return None
    locate = layer.geoid_locator()
    geoid = chosen_geoid(run, layer.system.frame, heights.altitude_frame)
    return lambda x, y: geoid.separation(*locate(x, y)[:2])


def projected_space(points: Points) -> Projected:
    run, system = points.run, points.layer.system
    if is_local(points.layer) or not isinstance(system.projection, ConformalProjection):
        raise CrsError(
            "Observations can be reduced only to a Lambert, Mercator or transverse Mercator "
            "projection, which {crs} is not. Reproject the points.",
            crs=system.label,
        )
    projection = system.projection
    placed = np.flatnonzero(np.isfinite(points.xyz[:, 0]))
    with points.batch.naming_feature(), points.batch.errors_by_feature(placed):
        points.layer.locator(system)(*points.xyz[placed, :2].T)
    separation = geoid_under(points)

    def geoid(lon: Array, lat: Array) -> Array:
        return separation(*projection.forward(lon, lat))  # type: ignore[misc]

    given = int(np.isfinite(points.deflections).any(axis=1).sum())
    elsewhere = Message("the geoid's slope") if separation else Message("none")
    run.say(
        Message(
            "Observations are reduced to {crs}, with a coefficient of refraction of {k:g}. "
            "Deflection of the vertical: given at {count:point|points}; elsewhere, {elsewhere}.",
            crs=system.label,
            k=run.number("REFRACTION"),
            count=given,
            elsewhere=elsewhere,
        )
    )
    return Projected(
        projection, run.number("REFRACTION"), geoid if separation else None, points.deflections
    )


def warn_of_plumb_lines(run: Run, space: Space, heights: bool, azimuths: bool) -> None:
    """Warn that an unknown deflection of the vertical may bias heights or azimuths."""
    if not isinstance(space, Projected):
        return
    if heights and space.geoid is None:
        run.warn(
            Message(
                "Instruments follow the geoid, which ellipsoidal heights ignore: unless xi and eta "
                "are given, height differences may be off by some centimetres a kilometre, and "
                "levelled ones in any case. Prefer altitudes."
            )
        )
    if azimuths and abs(space.projection.ellipsoid.a - GRS80.a) > 1:
        run.warn(
            Message(
                "Geoid models give the deflection in the modern frame, not in this one. Unless xi "
                "and eta are given, astronomic azimuths may be off by some seconds."
            )
        )


def chosen_space(points: Points) -> Space:
    """Choose a flat or a projected space, from ``REDUCE`` and the layer's CRS."""
    run, local = points.run, is_local(points.layer)
    if not run.flag("REDUCE"):
        run.warn(
            Message("Reductions are off: the coordinates are taken as Cartesian, on a flat Earth.")
        )
        return Flat()
    if not points.layer.stated_crs.isValid() and (np.abs(points.xyz) > _LOCAL_REACH_M).any():
        raise CrsError(
            "The points have no CRS, yet their coordinates look projected. Give the source CRS "
            "(SOURCE_CRS), or turn the reductions off (REDUCE)."
        )
    if local:
        run.warn(
            Message(
                "The points have no CRS, so they are taken as a local grid. Only zenith angles are "
                "corrected, for curvature and refraction."
            )
        )
        return Flat(run.number("REFRACTION"))
    return projected_space(points)


def heights_for_plan(run: Run, xyz: Array, rows: Array) -> Array:
    """Return ``xyz`` with the heights that reduce distances in 2D. A Z of 0 is unknown."""
    xyz = np.where((xyz == 0) & [False, False, True], np.nan, xyz)
    heights, measured = xyz[np.append(rows["start"], rows["end"]), 2], among(rows, *LENGTHS).any()
    if np.isfinite(heights).any():
        low, high = np.nanmin(heights), np.nanmax(heights)
        run.say(
            Message("The heights given run from {low:.0f} to {high:.0f} m.", low=low, high=high)
        )
        if measured and np.isnan(heights).any() and not among(rows, Kind.ZENITH).any():
            run.warn(
                Message(
                    "Points with no height take a neighbour's, to reduce their distances. An error "
                    "of 6 m costs 1 mm/km: on hilly ground, give them rough heights."
                )
            )
        return xyz
    height = run.optional_number("MEAN_HEIGHT")
    if height is None and measured:
        raise InputError(
            "Distances cannot be reduced without a height, and the points have none. Give them "
            "one, or give the height of the site (MEAN_HEIGHT)."
        )
    run.say(Message("The site is taken at a height of {height:g} m.", height=height or 0.0))
    xyz[rows["start"][:1], 2] = height or 0.0
    return xyz
