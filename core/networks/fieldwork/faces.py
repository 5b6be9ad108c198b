"""The two faces of an instrument (*cercle gauche*, *cercle droit*), and the errors that they show.

With z the zenith angle, the first face reads Hz + c / sin z and z + i, and the second
Hz + 180° − c / sin z and 360° − z + i. c is the collimation error, and i the index error.
"""

from __future__ import annotations

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ...angles import sin_cos, wrap_azimuth, wrap_longitude
from ...numerics.arrays import Array
from ..approximation import paired
from ..model import Kind, among
from ..precision import Precision

_SAME_SIGHT = 1.0  # Degrees.
_LARGEST_ERROR = 0.1  # Degrees. Two readings that differ by more are a blunder, and no pair.
_SIGNIFICANT, _OUTLYING = 2.58, 3.29  # Standard deviations.
_STEEPEST = 0.1  # The sine of a zenith angle under which c / sin z is not trusted.


class AxisError(NamedTuple):
    """A mean over ``pairs`` of readings, and its standard deviation, in degrees. It is ``sound``
    if there are two pairs or more, and most of them agree."""

    value: float
    sigma: float
    pairs: int
    sound: bool

    def differs_from(self, value: float, limit: float) -> bool:
        """Whether it is sound, and more than ``limit`` standard deviations from a value."""
        return self.sound and abs(self.value - value) > limit * self.sigma


class Calibration(NamedTuple):
    """One error, over the ``whole`` job and ``by_round``. Readings lose the ``common`` value, which
    is 0 unless it is significant, except in the rounds that have their ``own``."""

    whole: AxisError
    by_round: dict[int, AxisError]
    common: float
    own: dict[int, float]

    def applied(self, rounds: Array) -> Array:
        """The error taken out of each of these rounds, in degrees."""
        return np.array([self.own.get(key, self.common) for key in rounds.tolist()])


class Faces(NamedTuple):
    """Corrected observations, with directions on the first face. An error is None with no pair."""

    rows: Array
    collimation: Calibration | None
    index_error: Calibration | None

    @property
    def unknowns(self) -> int:
        """How many values were estimated to correct the readings: each costs a spare one."""
        return sum(bool(e.common) + len(e.own) for e in (self.collimation, self.index_error) if e)


def on_one_face(rows: Array) -> Array:
    """Observations with their directions brought to the first face.

    The second face shows in a zenith angle past half a turn on the same row of the table, or in
    a reading half a turn from the round's first on the same target.
    """
    rows, directions = rows.copy(), np.flatnonzero(among(rows, Kind.DIRECTION))
    reversed_rows = rows["source"][among(rows, Kind.ZENITH) & (rows["value"] > 180)]
    values = rows["value"][directions] + 180 * np.isin(rows["source"][directions], reversed_rows)
    sights = np.column_stack([rows["round"][directions], rows["end"][directions]])
    _, first, sight = np.unique(sights, axis=0, return_index=True, return_inverse=True)
    apart = np.abs(wrap_longitude(values - values[first][sight.ravel()]))
    rows["value"][directions] = wrap_azimuth(values + 180 * (apart > 180 - _SAME_SIGHT))
    return rows


def pair_faces(read: Array, precision: Precision) -> Faces:
    """Find both errors from the pairs of faces, and take them out of every reading.

    Both readings of a pair stay, so that a blunder in one can be named. Their mean is unchanged.
    """
    rows = on_one_face(read)
    at = np.flatnonzero(among(rows, Kind.DIRECTION))
    second = np.abs(wrap_longitude(rows["value"][at] - read["value"][at])) > 90
    collimation = None
    if second.any():
        sine = np.abs(sin_cos(np.nan_to_num(paired(rows, Kind.ZENITH)[at], nan=90))[0])
        sine = np.maximum(sine, _STEEPEST)
        one, other = _pairs(rows[at][["round", "end"]].tolist(), second)
        halves = wrap_longitude(rows["value"][at[one]] - rows["value"][at[other]]) / 2
        collimation = _calibration(rows[at[one]], halves * sine[one], precision.direction)
        if collimation:
            errors = np.where(second, -1, 1) * collimation.applied(rows["round"][at]) / sine
            rows["value"][at] = wrap_azimuth(rows["value"][at] - errors)
    at = np.flatnonzero(among(rows, Kind.ZENITH))
    second, sight = rows["value"][at] > 180, ["start", "end", "instrument", "target"]
    one, other = _pairs(rows[at][[*sight, "round"]].tolist(), second)
    firsts = rows[at[one]]
    if not len(one):  # Each face may have been given a round of its own.
        one, other = _pairs(rows[at][sight].tolist(), second)
        firsts = rows[at[one]]
        firsts["round"] = -1
    halves = (rows["value"][at[one]] + rows["value"][at[other]] - 360) / 2
    if index := _calibration(firsts, halves, precision.zenith):
        plumb = np.isin(rows["value"][at], (0, 180, 360))  # Those are stated, and not read.
        rows["value"][at] -= index.applied(rows["round"][at]) * ~plumb
    return Faces(rows, collimation, index)


def _pairs(sights: list[tuple[float, ...]], second: Array) -> tuple[Array, Array]:
    """Indices of each sight's readings on the first face, and of the matching ones on the other."""
    faces: dict[tuple[float, ...], tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
    twice = {sights[index] for index in np.flatnonzero(second).tolist()}
    for index, (sight, face) in enumerate(zip(sights, second.tolist())):
        if sight in twice:
            faces[sight][face].append(index)
    pairs = np.array([pair for both in faces.values() for pair in zip(*both)], dtype=int)
    one, other = pairs.reshape(-1, 2).T
    return one, other


def _calibration(firsts: Array, errors: Array, usual_sigma: float) -> Calibration | None:
    """From the error that each pair shows. ``firsts`` are their readings on the first face."""
    plausible = np.abs(errors) < _LARGEST_ERROR
    firsts, errors = firsts[plausible], errors[plausible]
    if not len(errors):
        return None
    given = np.where(np.isnan(firsts["sigma"]), usual_sigma, firsts["sigma"])
    sigma = float(np.median(np.nan_to_num(given))) / math.sqrt(2)
    whole, rounds = _mean(errors, sigma), firsts["round"]
    by_round = {key: _mean(errors[rounds == key], sigma) for key in set(rounds.tolist()) - {-1}}
    common = whole.value if whole.differs_from(0, _SIGNIFICANT) else 0.0
    own = {key: e.value for key, e in by_round.items() if e.differs_from(common, _OUTLYING)}
    return Calibration(whole, by_round, common * (len(own) < max(len(by_round), 1)), own)


def _mean(errors: Array, sigma: float) -> AxisError:
    """Without the pairs that stand out from the others."""
    gaps = np.abs(errors - np.median(errors))
    spread = max(sigma, 1.4826 * float(np.median(gaps)) if len(errors) > 4 else 0.0)
    kept = errors[gaps <= _OUTLYING * spread]
    if len(kept) < 2 or 2 * len(kept) <= len(errors):
        return AxisError(float(np.median(errors)), spread, len(errors), False)
    deviation = max(sigma, float(np.std(kept, ddof=1))) / math.sqrt(len(kept))
    return AxisError(float(kept.mean()), deviation, len(kept), True)
