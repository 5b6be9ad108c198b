"""Reducing sights step by step, from the instrument to the ellipsoid and to the grid.

The formulas are the classical ones (Duquenne, *Cours de géodésie*, chapter 5), on the sphere that
fits the ellipsoid along the sight.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..angles import sin_cos, to_degrees, to_radians, wrap_azimuth
from ..datums import MAX_GROUND_M
from ..errors import PointError
from ..geodesics import direct
from ..messages import Message
from ..numerics.arrays import Array
from ..projections import reduce_line
from .model import first_face
from .refraction import refraction_angle
from .spaces import Projected, central_angle

MAX_SIGHT_M = 200_000.0


class RawSights(NamedTuple):
    """Degrees and metres, NaN where there is none. ``start`` and ``end`` are rows of x, y and
    height; ``station`` is the start's index in the space's deflections."""

    station: Array
    start: Array
    end: Array
    instrument: Array
    target: Array
    direction: Array
    azimuth: Array
    zenith: Array
    horizontal: Array
    slope: Array


class Reduced(NamedTuple):
    """Degrees and metres, NaN for what cannot be had from the sight. Corrections are added."""

    geoid_height: Array
    horizontal: Array
    chord: Array
    ellipsoid: Array
    grid: Array
    height_difference: Array
    altitude_difference: Array
    unrefracted_zenith: Array
    geodetic_zenith: Array
    grid_direction: Array
    geodetic_azimuth: Array
    bearing: Array
    convergence: Array
    deflection: Array
    skew: Array
    dv: Array
    laplace: Array


def reduce_sights(space: Projected, sights: RawSights) -> Reduced:
    """A target needs only a rough position, or else an azimuth and a distance."""
    _check(sights)
    projection, placed = space.projection, np.isfinite(sights.end[:, 0])
    lon, lat = projection.inverse(*sights.start[:, :2].T)
    far = projection.inverse(*np.where(placed[:, None], sights.end, sights.start)[:, :2].T)
    if not placed.all():
        level = sights.slope * np.nan_to_num(sin_cos(first_face(sights.zenith))[0], nan=1)
        reach = np.nan_to_num(np.where(np.isnan(level), sights.horizontal, level))
        aimed = direct(projection.ellipsoid, lon, lat, np.nan_to_num(sights.azimuth), reach)
        far = type(far)(*np.where(placed, far, (aimed.lon, aimed.lat)))
    line = reduce_line(projection, lon, lat, *far)
    _refuse(
        np.isnan(line.azimuth),
        Message("The station and the target are at the same place. Correct one."),
    )
    separation, xi, eta = space.verticals(lon, lat, sights.station)
    rise = np.zeros(len(lon)) if space.geoid is None else space.geoid(*far) - separation
    rise = space.rise(rise, xi, eta, line.azimuth, line.ellipsoid_length)
    sin, cos = sin_cos(line.azimuth)
    along, across = xi * cos + eta * sin, eta * cos - xi * sin
    # The curvature a third of the way along gives the right drop at the far end.
    radius = projection.ellipsoid.euler_radius((2 * lat + far[1]) / 3, line.azimuth)
    height = sights.start[:, 2] + separation + sights.instrument
    given = sights.end[:, 2] + separation + rise + sights.target - height
    with np.errstate(all="ignore"):
        angle, up, unrefracted = _triangle(
            space, sights, radius + height, along, given, line.ellipsoid_length / radius
        )
        span = np.where(np.isnan(angle), line.ellipsoid_length / radius, angle)
        climb = np.nan_to_num(np.where(np.isnan(up), given, up))
        top = radius + height + climb
        cotangent = (top * np.cos(span) - radius - height) / (top * np.sin(span))
    tilt = across * cotangent
    # The target's normal is not in the station's vertical plane; nor, quite, is the geodesic.
    flattening = projection.ellipsoid.ep2 * sin_cos(lat)[1] ** 2 * sin * cos
    skew = to_degrees(flattening * ((height + climb) / radius - span**2 / 6))
    laplace = tilt - eta * np.tan(to_radians(lat))
    azimuth = wrap_azimuth(sights.azimuth + laplace + skew)
    difference = up + sights.instrument - sights.target
    no_geoid = np.nan if space.geoid is None else 0.0
    return Reduced(
        separation + no_geoid,
        2 * (radius + height) * np.sin((angle - to_radians(along) * climb / top) / 2),
        2 * radius * np.sin(angle / 2),
        radius * angle,
        radius * angle * line.scale,
        difference,
        difference - rise + no_geoid,
        unrefracted,
        unrefracted + along,
        wrap_azimuth(sights.direction + tilt + skew + line.dv),
        azimuth,
        wrap_azimuth(azimuth - line.convergence + line.dv),
        line.convergence,
        tilt,
        skew,
        line.dv,
        laplace,
    )


def _triangle(
    space: Projected, sights: RawSights, radius: Array, along: Array, given: Array, rough: Array
) -> tuple[Array, Array, Array]:
    """Centre, instrument and target: the angle at the centre from the distance, the rise from
    the zenith angle, and that angle without refraction. ``given`` is the rise by the points'
    heights, and ``rough`` the angle by their positions."""
    slope, zenith = sights.slope, first_face(sights.zenith)
    level = 2 * np.arcsin(sights.horizontal / (2 * radius))
    span = np.where(np.isnan(level), rough, level)
    # S sin z / R, by the sine rule if there is no S.
    reach = np.sin(span) * sin_cos(zenith)[0] / np.sin(to_radians(zenith) - span)
    reach = np.where(np.isnan(slope), reach, slope * sin_cos(zenith)[0] / radius)
    unrefracted = zenith + refraction_angle(space.refraction, reach, 1.0)
    geodetic = unrefracted + along
    sin, cos = sin_cos(geodetic)
    climb = np.where(
        np.isnan(zenith), np.nan_to_num(given), radius * (reach * cos / sin + span**2 / 2)
    )
    level += (
        to_radians(along) * climb / (radius + climb)
    )  # From the plumb line's horizon to the normal's.
    by_heights = 2 * np.arcsin(np.sqrt((slope**2 - given**2) / (4 * radius * (radius + given))))
    angle = np.where(np.isnan(zenith), by_heights, central_angle(radius, slope, geodetic))
    _refuse(
        np.isfinite(slope) & np.isnan(angle),
        Message(
            "The slope distance needs a zenith angle, or heights at both ends that differ by less "
            "than its length. Complete or correct them."
        ),
    )
    angle = np.where(np.isnan(slope), level, angle)
    span = np.where(np.isnan(angle), rough, angle)
    top = np.where(
        np.isnan(slope),
        radius * sin / np.sin(to_radians(geodetic) - span),
        np.hypot(slope * sin, radius + slope * cos),
    )
    _refuse(
        np.isfinite(zenith) & ~(np.abs(top - radius) < MAX_GROUND_M),
        Message("The zenith angle gives an absurd height. Check the angle unit."),
    )
    return angle, top - radius, unrefracted


def _check(sights: RawSights) -> None:
    lengths = np.array([sights.horizontal, sights.slope])
    heights = np.array([sights.start[:, 2], sights.end[:, 2], sights.instrument, sights.target])
    aimed = np.isfinite(sights.azimuth) & np.isfinite(lengths).any(axis=0)
    for mask, cause in (
        (
            np.isnan([sights.direction, sights.azimuth, sights.zenith, *lengths]).all(axis=0),
            Message("It has no value. Give it one, or remove it."),
        ),
        (
            np.isnan(sights.start).any(axis=1),
            Message("The station is not in the point layer, or has no height there. Add it."),
        ),
        (
            np.isnan(sights.end[:, 0]) & ~aimed,
            Message(
                "The target is not in the point layer. Add it, even roughly placed, or give the "
                "sight an azimuth and a distance."
            ),
        ),
        (
            ((lengths <= 0) | (lengths > MAX_SIGHT_M)).any(axis=0),
            Message(
                "A distance must be positive, and under {km:g} km. Correct it.",
                km=MAX_SIGHT_M / 1000,
            ),
        ),
        (
            (np.abs(heights) > MAX_GROUND_M).any(axis=0),
            Message("A height is not on the ground. Check its unit."),
        ),
        (
            (sights.zenith < 0) | (sights.zenith > 360),
            Message("A zenith angle lies between 0 and a full turn. Check the angle unit."),
        ),
    ):
        _refuse(mask, cause)


def _refuse(mask: ArrayLike, cause: Message) -> None:
    if np.any(mask):
        raise PointError("{cause}", mask, cause=cause)
