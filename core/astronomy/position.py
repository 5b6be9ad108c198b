"""Astronomic latitude and longitude from timed zenith distances.

Each sight is a position line (*droite de hauteur*): −dz = x sin Az + y cos Az, with x = dλ cos φ
and y = dφ. The methods differ in which of x and y they leave free.
"""

from __future__ import annotations

import math
from dataclasses import replace
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ..adjustment import RankDefectError, Solution, solve
from ..angles import DEGREES_PER_ARC_SECOND, sin_cos, wrap_longitude
from ..errors import InputError, PointError
from ..messages import Message
from ..numerics.arrays import Array
from ..time.scales import duration
from ..topocentric import from_local, to_sight
from .bodies import SECONDS_PER_DEGREE
from .sights import Sights, refraction_cautions, require_visible, residual_cautions
from .triangle import Horizontal, to_equatorial

_MAX_ITERATIONS = 20
_SETTLED = 1e-4 * DEGREES_PER_ARC_SECOND
_POOR_DILUTION, _USELESS_DILUTION = 2.0, 50.0
_INDEX_COST = 3.0  # How much less precise the position may get, for the index error to be solved.
_FAR = 1.0  # Degrees from the approximate station.
_FARTHEST = 30.0
_PASSAGE_MINUTES = 20


class PositionMethod(IntEnum):
    """The values are those of ``METHOD``."""

    POSITION_LINES = 0
    LATITUDE = 1
    LONGITUDE = 2
    MERIDIAN_PASSAGE = 3


class AstronomicPosition(NamedTuple):
    """In degrees. A coordinate that the method holds is the station's.

    Pairs are (east, north) arcs, NaN for a held coordinate: ``sigma`` comes from the sights'
    scatter alone, and ``shift`` is from the given station. ``index_error`` is what face left reads
    too much, or NaN if it is not solved. For each sight: the ``body``'s direction with no air, and
    its residual: computed minus observed zenith distance.
    """

    lon: float
    lat: float
    sigma: tuple[float, float]
    shift: tuple[float, float]
    index_error: float
    body: Horizontal
    residuals: Array
    cautions: tuple[Message, ...]


def astronomic_position(
    sights: Sights, lon: float, lat: float, method: PositionMethod = PositionMethod.POSITION_LINES
) -> AstronomicPosition:
    """Least squares, from a station that is approximate in the coordinates sought."""
    free = {PositionMethod.POSITION_LINES: [0, 1], PositionMethod.LONGITUDE: [0]}.get(method, [1])
    zenith = sights.observed_zenith()
    if method == PositionMethod.MERIDIAN_PASSAGE:
        sights = _at_passage(sights, lon, lat)
    start, body = (lon, lat), sights.computed(lon, lat)
    require_visible(body.zenith)
    plain = _dilution(_design(body, free), len(free))
    indexed = _dilution(_design(body, free, sights.faces), len(free)) <= _INDEX_COST * plain
    if plain > _USELESS_DILUTION:
        raise InputError(
            "These sights cannot give that result. A latitude needs a body to the north or south, "
            "a longitude one to the east or west, and position lines need both."
        )
    step = np.zeros(2)
    for _ in range(_MAX_ITERATIONS):
        design = _design(body, free, sights.faces if indexed else None)
        solution = solve(design, zenith - body.zenith)
        step[free] = solution.parameters[: len(free)]
        if np.abs(step).max() < _SETTLED:
            break
        if np.abs(step).max() > _FARTHEST:
            raise _no_fit()
        lon, lat = _moved(lon, lat, step, free)
        body = sights.computed(lon, lat)
    else:
        raise _no_fit()

    sigma, shift = np.full(2, np.nan), np.full(2, np.nan)
    sigma[free] = solution.standard_deviations[: len(free)]
    offsets = np.array([wrap_longitude(lon - start[0]) * sin_cos(lat)[1], lat - start[1]])
    shift[free] = offsets[free]
    distance, dilution = math.hypot(*offsets), _dilution(design, len(free))
    cautions = [*refraction_cautions(zenith), *_cautions(solution, dilution, indexed, distance)]
    return AstronomicPosition(
        float(wrap_longitude(lon)),
        float(lat),
        (float(sigma[0]), float(sigma[1])),
        (float(shift[0]), float(shift[1])),
        float(solution.parameters[-1]) if indexed else math.nan,
        body,
        solution.residuals,
        tuple(cautions),
    )


def _at_passage(sights: Sights, lon: float, lat: float) -> Sights:
    """The same readings, at the time of the nearest passage, upper or lower."""
    for _ in range(2):
        hour_angle = to_equatorial(*sights.computed(lon, lat), lat).hour_angle
        late = (hour_angle - 180 * np.rint(hour_angle / 180)) * SECONDS_PER_DEGREE
        minutes = np.abs(late) / 60
        if (minutes > _PASSAGE_MINUTES).any():
            raise PointError(
                "This time is {minutes:.0f} min from the meridian passage. Check the time zone, or "
                "choose the latitude from timed sights.",
                minutes > _PASSAGE_MINUTES,
                minutes=minutes,
            )
        sights = replace(sights, utc=sights.utc - duration(late))
    return sights


def _design(body: Horizontal, free: list[int], faces: Array | None = None) -> Array:
    slopes = -np.column_stack(sin_cos(body.azimuth))[:, free]
    return slopes if faces is None else np.column_stack([slopes, faces])


def _dilution(design: Array, coordinates: int) -> float:
    """The error in the worst direction, over that of as many sights placed at best."""
    try:
        cofactors = solve(design, np.zeros(len(design))).cofactors[:coordinates, :coordinates]
    except RankDefectError:
        return math.inf
    return math.sqrt(np.linalg.eigvalsh(cofactors)[-1] * len(design) / coordinates)


def _moved(lon: float, lat: float, step: Array, free: list[int]) -> tuple[float, float]:
    """Along a great circle, which is safe at the poles. A held coordinate stays."""
    x, y, z = from_local(lon, lat, math.radians(step[0]), math.radians(step[1]), 1.0)
    new_lon, colatitude, _ = to_sight(y, x, z)
    return float(new_lon) if 0 in free else lon, float(90 - colatitude) if 1 in free else lat


def _no_fit() -> InputError:
    return InputError(
        "No position near the station fits these sights. Check the station, the body, the time "
        "zone and the angle unit."
    )


def _cautions(solution: Solution, dilution: float, indexed: bool, distance: float) -> list[Message]:
    cautions = residual_cautions(solution.residuals, solution.freedom)
    if dilution > _POOR_DILUTION:
        cautions.append(
            Message(
                "Poor geometry: the result is {dilution:.1f} times less precise than it could be. "
                "Sight north and south for the latitude, east and west for the longitude.",
                dilution=dilution,
            )
        )
    if not indexed:
        cautions.append(
            Message(
                "The vertical circle's index error stays in the result. Observe in both faces, or "
                "on opposite sides of the zenith."
            )
        )
    if distance > _FAR:
        cautions.append(
            Message(
                "The result is {angle:.1f}° from the given station. Check the station and the time "
                "zone: one hour is 15° of longitude.",
                angle=distance,
            )
        )
    return cautions
