"""A mark's azimuth from sights on the Sun or on a star, and its way to the ellipsoid."""

from __future__ import annotations

from dataclasses import replace
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..adjustment import solve
from ..angles import DEGREES_PER_ARC_SECOND, DEGREES_PER_GRAD, sin_cos, wrap_azimuth, wrap_longitude
from ..errors import InputError, PointError
from ..messages import Message
from ..numerics.arrays import Array
from ..time.scales import SECOND, duration
from ..topocentric import from_sight
from .bodies import SECONDS_PER_DEGREE
from .sights import (
    Sights,
    refraction_cautions,
    require_reading,
    require_visible,
    residual_cautions,
)
from .triangle import Horizontal, hour_angle_at, parallactic_angle, to_equatorial

_SET_BREAK = 10.0  # A body that has moved this far, in degrees, starts a new set of sights.
_HIGHEST = 30.0  # Zenith distance at which a tilt of the axis counts 1.7 times.
_FASTEST = 20.0  # Arc seconds of azimuth a second.
_POOR_GAIN, _USELESS_GAIN = 3.0, 50.0  # From a zenith distance or the latitude to the azimuth.
_ZENITH_MISMATCH = 0.5  # More than a limb, or a rough reading, can explain.
_CLOCK_MISMATCH_S = 300.0
_SAME_READING = 0.1
_LARGEST_DEFLECTION = 200.0  # Arc seconds.


class AzimuthMethod(IntEnum):
    """The values are those of ``METHOD``."""

    HOUR_ANGLE = 0
    ZENITH_DISTANCE = 1


class MarkAzimuth(NamedTuple):
    """In degrees. ``sigma`` is the result's standard deviation from the sights' scatter alone, and
    NaN if none is spare. For each sight: its face, the ``body``'s direction with no air, the
    mark's azimuth by it ``alone``, and its residual: adjusted minus observed, once the faces agree.
    """

    azimuth: float
    sigma: float
    faces: Array
    body: Horizontal
    alone: Array
    residuals: Array
    cautions: tuple[Message, ...]


def mark_azimuth(
    sights: Sights,
    on_body: Array,
    on_mark: Array,
    lon: float,
    lat: float,
    method: AzimuthMethod = AzimuthMethod.HOUR_ANGLE,
) -> MarkAzimuth:
    """Az = Az(body) + ``on_mark`` − ``on_body``: the horizontal circle's readings in degrees,
    clockwise and in the same face. The station's coordinates are astronomic."""
    require_reading(on_body)
    require_reading(on_mark)
    by = _by_hour_angle if method == AzimuthMethod.HOUR_ANGLE else _by_zenith_distance
    body, cautions = by(sights, lon, lat)
    if body.zenith.min() < _HIGHEST:
        cautions.append(
            Message(
                "Poor geometry: the body is {height:.0f}° high, where a tilt of the theodolite "
                "weighs heavily, and two faces do not cancel it. Sight it lower.",
                height=float(90 - body.zenith.min()),
            )
        )
    alone = wrap_azimuth(body.azimuth + on_mark - on_body - sights.to_centre(body.zenith))
    apart = np.abs(wrap_longitude(on_mark - on_mark[0]))
    cautions += _unit_cautions(apart)
    faces = _faces(sights, apart)
    face_columns = _face_columns(faces, sights.utc, body)
    if not face_columns.any(axis=1).all():
        cautions.append(
            Message(
                "Some sights have none in the other face, so the theodolite's collimation stays in "
                "the result. Observe in both faces, and give the face or the vertical reading."
            )
        )
    design = np.column_stack([np.ones(len(sights)), face_columns])
    solution = solve(design, wrap_longitude(alone - alone[0]))
    return MarkAzimuth(
        float(wrap_azimuth(alone[0] + solution.parameters[0])),
        float(solution.standard_deviations[0]),
        faces,
        body,
        alone,
        solution.residuals,
        (*cautions, *residual_cautions(solution.residuals, solution.freedom)),
    )


def _by_hour_angle(sights: Sights, lon: float, lat: float) -> tuple[Horizontal, list[Message]]:
    body, cautions = sights.computed(lon, lat), []
    require_visible(body.zenith)
    later = replace(sights, utc=sights.utc + SECOND).computed(lon, lat)
    rate = np.abs(wrap_longitude(later.azimuth - body.azimuth)).max() / DEGREES_PER_ARC_SECOND
    if rate > _FASTEST:
        cautions.append(
            Message(
                "Poor geometry: one second of time is worth {rate:.0f}″ of azimuth. Sight the Sun "
                "early or late in the day, or Polaris.",
                rate=float(rate),
            )
        )
    if sights.vertical is not None:
        mismatch = np.abs(sights.observed_zenith() - body.zenith).max()
        if mismatch > _ZENITH_MISMATCH:
            cautions.append(
                Message(
                    "The vertical readings are up to {angle:.1f}° from the body's place. Check the "
                    "date, the time zone, the station and the angle unit.",
                    angle=float(mismatch),
                )
            )
    return body, cautions


def _by_zenith_distance(sights: Sights, lon: float, lat: float) -> tuple[Horizontal, list[Message]]:
    """The time gives only the side of the meridian. It is moved to when the body was that high,
    so that a rough one leaves no error in the Sun's declination."""
    zenith, timed = sights.observed_zenith(), sights
    body = sights.computed(lon, lat)
    require_visible(body.zenith)
    for _ in range(3):
        now, declination = to_equatorial(*body, lat)
        hour_angle = np.copysign(hour_angle_at(zenith, declination, lat), now)
        timed = replace(timed, utc=timed.utc + duration((hour_angle - now) * SECONDS_PER_DEGREE))
        body = timed.computed(lon, lat)
    sin, cos = np.abs(sin_cos(hour_angle))
    cos_s = np.abs(sin_cos(parallactic_angle(hour_angle, declination, lat))[1])
    gain = np.maximum(cos, cos_s) / np.maximum(sin * sin_cos(lat)[1], 1e-12)
    if (gain > _USELESS_GAIN).any():
        raise PointError(
            "The body is too near the meridian for its zenith distance to give an azimuth. Use "
            "the hour angle, or leave this sight out.",
            gain > _USELESS_GAIN,
        )
    cautions = refraction_cautions(zenith)
    if gain.max() > _POOR_GAIN:
        cautions.append(
            Message(
                "Poor geometry: 1″ of zenith distance or of latitude is worth {gain:.1f}″ of "
                "azimuth. Sight farther from the meridian, or use the hour angle.",
                gain=float(gain.max()),
            )
        )
    lag = np.abs((timed.utc - sights.utc) / SECOND).max()
    if lag > _CLOCK_MISMATCH_S:
        cautions.append(
            Message(
                "The times are up to {minutes:.0f} min from those at which the body was that high. "
                "Check the date, the time zone, the station and the angle unit.",
                minutes=float(lag / 60),
            )
        )
    return body, cautions


def _unit_cautions(apart: Array) -> list[Message]:
    """A change of face adds half a turn to the mark's reading, if the unit is the right one."""
    half_turns = np.array([180, 360 - 200, 180 * DEGREES_PER_GRAD])
    right, *wrong = (np.abs(apart - half_turns[:, None]) < _SAME_READING).any(axis=1)
    if right or not any(wrong):
        return []
    return [
        Message(
            "The mark's readings in the two faces are not half a turn apart. Check the angle unit."
        )
    ]


def _faces(sights: Sights, apart: Array) -> Array:
    """If nothing else does, the mark's readings tell them apart, unless the circle was moved."""
    unmoved = (np.minimum(apart, 180 - apart) < _SAME_READING).all()
    if unmoved and sights.face is None and (sights.faces > 0).all():
        return np.where(apart < 90, 1.0, -1.0)
    return sights.faces


def _face_columns(faces: Array, utc: Array, body: Horizontal) -> Array:
    """One unknown for each set that has both faces: half their difference, which changes with the
    body's height and side."""
    order = np.argsort(utc, kind="stable")
    directions = np.array(from_sight(*body))[:, order]
    moved = np.sum(directions[:, 1:] * directions[:, :-1], axis=0) < sin_cos(_SET_BREAK)[1]
    sets = np.empty(len(utc), dtype=int)
    sets[order] = np.append(0, np.cumsum(moved))
    paired = np.intersect1d(sets[faces > 0], sets[faces < 0])
    return faces[:, None] * (sets[:, None] == paired)


def plumb_line(lon: float, lat: float, xi: float, eta: float) -> tuple[float, float]:
    """Astronomic coordinates, from geodetic ones and the deflection in arc seconds."""
    if not np.hypot(xi, eta) <= _LARGEST_DEFLECTION:
        raise InputError("No deflection of the vertical is so large. Give it in arc seconds.")
    east = eta / max(float(sin_cos(lat)[1]), 1e-12)
    return lon + east * DEGREES_PER_ARC_SECOND, lat + xi * DEGREES_PER_ARC_SECOND


def laplace_azimuth(
    azimuth: ArrayLike, lat: ArrayLike, xi: ArrayLike, eta: ArrayLike, zenith: ArrayLike = 90.0
) -> Array:
    """The geodetic azimuth of an astronomic one: Az − η tan φ + (η cos Az − ξ sin Az) cot z.

    ξ and η are in arc seconds, and ``zenith`` is the mark's zenith distance.
    """
    (sin, cos), (sin_lat, cos_lat), (sin_z, cos_z) = map(sin_cos, (azimuth, lat, zenith))
    slope = (np.multiply(eta, cos) - np.multiply(xi, sin)) * cos_z / sin_z
    correction = slope - np.multiply(eta, sin_lat) / np.maximum(cos_lat, 1e-12)
    return wrap_azimuth(azimuth + correction * DEGREES_PER_ARC_SECOND)
