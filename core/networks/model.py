"""A network: named points on axes east, north and up, and what was observed between them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..adjustment.sparse import Block
from ..errors import InputError
from ..messages import Message
from ..numerics.arrays import Array

MAX_POINTS = 10_000
MAX_OBSERVATIONS = 50_000
#: With the detail points, which are computed apart.
MAX_JOB_POINTS, MAX_JOB_OBSERVATIONS = 60_000, 200_000

_LISTED = 12


class Kind(IntEnum):
    """Angles run clockwise. An azimuth counts from true north, a bearing from the grid's."""

    DIRECTION = 0
    ANGLE = 1
    AZIMUTH = 2
    BEARING = 3
    ZENITH = 4
    DISTANCE = 5
    SLOPE = 6
    HEIGHT = 7
    DX = 8
    DY = 9
    DZ = 10
    X = 11
    Y = 12
    Z = 13

    @property
    def label(self) -> Message:
        """Its name, for logs and reports."""
        words = (
            Message("direction"),
            Message("angle"),
            Message("azimuth"),
            Message("bearing"),
            Message("zenith angle"),
            Message("horizontal distance"),
            Message("slope distance"),
            Message("height difference"),
        )
        return words[self] if self < len(words) else Message("{name}", name=self.name)


HORIZONTAL_ANGLES = (Kind.DIRECTION, Kind.ANGLE, Kind.AZIMUTH, Kind.BEARING)
ANGLES = (*HORIZONTAL_ANGLES, Kind.ZENITH)
LENGTHS = (Kind.DISTANCE, Kind.SLOPE)
VERTICAL = (Kind.ZENITH, Kind.SLOPE, Kind.HEIGHT)
VECTOR = (Kind.DX, Kind.DY, Kind.DZ)
COORDINATES = (Kind.X, Kind.Y, Kind.Z)


class Role(IntEnum):
    """Of one coordinate. A ``DATUM`` one is adjusted, and places the network if that is free."""

    UNUSED = 0
    ADJUSTED = 1
    DATUM = 2
    FIXED = 3


class Observation(NamedTuple):
    """``value`` and ``sigma`` are in degrees or metres. Points are given by index: an angle at
    ``start`` runs from ``back`` to ``end``, and a coordinate has its point at both ends. The
    directions of one ``round`` share an orientation. ``source`` is a feature's id or a line."""

    kind: int
    start: int
    end: int
    value: float
    sigma: float = np.nan
    back: int = -1
    round: int = -1
    instrument: float = 0.0
    target: float = 0.0
    source: int = -1


def observation_table(observations: Iterable[Observation]) -> Array:
    """A structured array with the fields of ``Observation``."""
    real = ("value", "sigma", "instrument", "target")
    fields = [(name, float if name in real else np.int64) for name in Observation._fields]
    return np.array(list(observations), dtype=fields)


def among(observations: Array, *kinds: Kind) -> Array:
    """The mask of the observations of these kinds."""
    wanted = np.zeros(len(Kind), dtype=bool)
    wanted[list(map(int, kinds))] = True
    return wanted[observations["kind"]]


def needs(observations: Array) -> tuple[Array, Array]:
    """The masks of those that depend on plane coordinates, and on heights."""
    in_plan = ~among(observations, Kind.HEIGHT, Kind.DZ, Kind.Z)
    return in_plan, among(observations, *VERTICAL, Kind.DZ, Kind.Z)


def first_face(zenith: Array) -> Array:
    """A zenith angle past half a turn was read with the telescope reversed."""
    return np.where(zenith > 180, 360 - zenith, zenith)


class Network(NamedTuple):
    """``xyz`` is NaN where it is not known, and ``roles`` has the same shape."""

    names: Sequence[str]
    xyz: Array
    roles: Array
    observations: Array
    blocks: Sequence[Block] = ()

    def listed(self, points: ArrayLike) -> Message:
        """The names of a mask of points, cut short if they are many."""
        return listed([self.names[index] for index in np.flatnonzero(points)])

    def describe(self, index: int) -> Message:
        """An observation, as a surveyor would name it."""
        row = Observation(*self.observations[index].tolist())
        ends = (row.back, row.start, row.end) if row.back >= 0 else (row.start, row.end)
        path = " → ".join(self.names[point] for point in ends[row.kind in COORDINATES :])
        what = Message("{kind} {path}", kind=Kind(row.kind).label, path=path)
        return what if row.source < 0 else Message("{what} (row {row})", what=what, row=row.source)

    def observed(self) -> Array:
        """The mask of the coordinates on which some observation depends."""
        rows, used = self.observations, np.zeros(self.xyz.shape, dtype=bool)
        in_plan, in_height = (rows[mask] for mask in needs(rows))
        for end in ("start", "end"):
            used[in_plan[end], :2] = used[in_height[end], 2] = True
        used[rows["back"][rows["back"] >= 0], :2] = True
        return used

    def only(self, kept: Array) -> Network:
        """The network with a mask of its observations."""
        place = np.cumsum(kept) - 1
        blocks = [
            Block(place[rows[kept[rows]]], covariance[np.ix_(kept[rows], kept[rows])])
            for rows, covariance in self.blocks
            if kept[rows].any()
        ]
        return self._replace(observations=self.observations[kept], blocks=blocks)


def listed(names: Sequence[str]) -> Message:
    """Some names, cut short if they are many."""
    if len(names) <= _LISTED:
        return Message("{names}", names=tuple(names))
    return Message(
        "{names} and {count} more", names=tuple(names[:_LISTED]), count=len(names) - _LISTED
    )


def require_size(points: int, observations: int) -> None:
    """Refuse a job with more points or observations than are read, detail points included."""
    if points > MAX_JOB_POINTS or observations > MAX_JOB_OBSERVATIONS:
        raise InputError(
            "The job has more than {points} points or {observations} observations, which is the "
            "most that is read. Split it.",
            points=MAX_JOB_POINTS,
            observations=MAX_JOB_OBSERVATIONS,
        )


def require_adjustable(points: int, observations: int) -> None:
    """Refuse a network with more points or observations than can be adjusted."""
    if points > MAX_POINTS or observations > MAX_OBSERVATIONS:
        raise InputError(
            "The network has more than {points} points or {observations} observations, which is "
            "the most that can be adjusted. Split it.",
            points=MAX_POINTS,
            observations=MAX_OBSERVATIONS,
        )
