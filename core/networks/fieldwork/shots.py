"""Observations gathered into shots (*visées*), and the places that they give by radiation."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...angles import sin_cos
from ...numerics.arrays import Array
from ..model import Kind, first_face
from ..refraction import bending

#: What a shot may hold.
SHOT_KINDS = (
    Kind.DIRECTION,
    Kind.AZIMUTH,
    Kind.BEARING,
    Kind.ZENITH,
    Kind.DISTANCE,
    Kind.SLOPE,
    Kind.HEIGHT,
)


class Shots(NamedTuple):
    """``heads`` has one observation of each shot, its direction if it has one. ``values`` has a
    column for each ``Kind``, in degrees or metres, with NaN for what was not measured."""

    heads: Array
    values: Array

    def only(self, kept: Array) -> Shots:
        """Some of them, by mask or by index."""
        return Shots(self.heads[kept], self.values[kept])

    def bearings(self, zeros: dict[int, float]) -> Array:
        """In degrees, from those of the rounds' zeros. An azimuth passes for a bearing."""
        turns = np.array([zeros.get(key, np.nan) for key in self.heads["round"].tolist()])
        stated = np.fmax(self.values[:, Kind.BEARING], self.values[:, Kind.AZIMUTH])
        return np.where(np.isnan(stated), self.values[:, Kind.DIRECTION] + turns, stated)

    def offsets(self, zeros: dict[int, float], scale: float, refraction: float | None) -> Array:
        """East, north and up from station to target, to some millimetres; NaN if not measured."""
        values, zenith = self.values, first_face(self.values[:, Kind.ZENITH])
        level = values[:, Kind.SLOPE] * sin_cos(zenith)[0]
        with np.errstate(all="ignore"):
            raised = self.heads["instrument"] - self.heads["target"]
            levelled = np.sqrt(values[:, Kind.SLOPE] ** 2 - (values[:, Kind.HEIGHT] - raised) ** 2)
            for other in (values[:, Kind.DISTANCE], levelled):
                level = np.where(np.isnan(level), other, level)
            rise = level / np.tan(np.radians(zenith - bending(refraction, level))) + raised
        sin, cos = sin_cos(self.bearings(zeros))
        rise = np.where(np.isfinite(rise), rise, values[:, Kind.HEIGHT])
        return np.column_stack([scale * level * sin, scale * level * cos, rise])


def gather_shots(rows: Array) -> tuple[Shots, Array]:
    """The shots in the book's order, and the shot of each observation.

    A shot is a row of the book. In a table with one observation a row, the first direction to a
    point goes with the first distance to it, and so on.
    """
    turn = rows["source"]
    if len(np.unique(turn)) == len(rows):
        _, alike = _classes(rows["start"], rows["end"], rows["kind"])
        order = np.argsort(alike, kind="stable")
        turn = np.empty(len(rows), dtype=int)
        turn[order] = np.arange(len(rows)) - np.searchsorted(alike[order], alike[order])
    first, shot = _classes(rows["start"], rows["end"], turn)
    values = np.full((len(first), len(Kind)), np.nan)
    values[shot, rows["kind"]] = rows["value"]
    heads = rows[first]
    directions, zeniths = (rows["kind"] == kind for kind in (Kind.DIRECTION, Kind.ZENITH))
    heads[shot[directions]] = rows[directions]
    for height in ("instrument", "target"):
        heads[height][shot[zeniths]] = rows[height][zeniths]
    return Shots(heads, values), shot


def _classes(*columns: Array) -> tuple[Array, Array]:
    """The first row of each set of equal ones, in their order, and the set of each row."""
    key = np.zeros(len(columns[0]), dtype=np.int64)
    for column in columns:
        key = key * len(key) + np.unique(column, return_inverse=True)[1]
    _, first, inverse = np.unique(key, return_index=True, return_inverse=True)
    return np.sort(first), np.argsort(np.argsort(first))[inverse]
