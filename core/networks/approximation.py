"""Coordinates to start from, for the points that have none."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable

import numpy as np

from ..angles import sin_cos
from ..numerics.arrays import Array
from .model import COORDINATES, VECTOR, Kind, Network, Role, among, first_face
from .plan_sketch import SightIndex, sketch_plan
from .refraction import bending
from .spaces import Space

_STEEP = 0.02  # The sine of a zenith angle under which a distance says nothing of the height.


def approximate(network: Network, space: Space, tick: Callable[[], None]) -> Array:
    """The network's coordinates, completed as far as can be.

    The height of a point to adjust is carried from the control even if it is given: a point
    drawn on the map often has a Z of 0. One that is not adjusted, and serves only to reduce
    observations, is that of a neighbour if need be.
    """
    rows, xyz = network.observations, network.xyz.copy()
    trusted = network.roles[:, 2] != Role.ADJUSTED
    for axis, kind in enumerate(COORDINATES):
        given = rows[among(rows, kind)]
        xyz[given["end"], axis] = np.where(
            np.isnan(xyz[given["end"], axis]), given["value"], xyz[given["end"], axis]
        )
    trusted[rows["end"][among(rows, Kind.Z)]] = True
    _carry_vectors(xyz, rows)
    _carry_heights(xyz, trusted, rows, space, 1.0)
    scale = space.scale(filled(network, xyz))
    wanted, careful = network.observed()[:, 0], True
    while (wanted & ~(placed := np.isfinite(xyz[:, :2]).all(axis=1))).any():
        lengths, doubtful = _level_lengths(rows, xyz[:, 2])
        careful = careful and bool(doubtful.any())
        known = {int(p): complex(xyz[p, 1], xyz[p, 0]) for p in np.flatnonzero(placed)}
        sights = SightIndex(rows, scale * np.where(doubtful & careful, np.nan, lengths))
        for point, place in sketch_plan(sights, known, tick).items():
            xyz[point, :2] = place.imag, place.real
        sketched = np.isfinite(xyz[:, 0]).sum()
        _carry_vectors(xyz, rows)
        if np.isfinite(xyz[:, 0]).sum() == sketched:  # No vector leads any further.
            if not careful:
                break
            careful = False
            _carry_heights(xyz, trusted, rows, space, scale)
    _carry_heights(xyz, trusted, rows, space, scale)
    borrowed = xyz[:, 2].copy()
    _carry(borrowed, rows, np.zeros(len(rows)))
    xyz[:, 2] = np.where(network.observed()[:, 2], xyz[:, 2], borrowed)
    return xyz


def filled(network: Network, xyz: Array) -> Array:
    """With what is unknown or plays no part put amid the rest, where every model has a value."""
    xyz = np.where(network.observed().any(axis=1, keepdims=True), xyz, np.nan)
    centre = [np.median(axis[~np.isnan(axis)]) if np.isfinite(axis).any() else 0 for axis in xyz.T]
    return np.where(np.isnan(xyz), centre, xyz)


def paired(rows: Array, kind: Kind, reverse: Callable[[Array], Array] | None = None) -> Array:
    """For each observation, the value of one of this kind along the same sight, or NaN. With
    ``reverse``, which turns a value round, any sight between the two points serves."""
    found = rows[among(rows, kind)]
    values = first_face(found["value"]) if kind == Kind.ZENITH else found["value"]
    sight = ["start", "end"] if reverse else ["start", "end", "instrument", "target"]
    known = {}
    if reverse:
        known = dict(zip(found[["end", "start"]].tolist(), reverse(values).tolist()))
    known.update(zip(found[sight].tolist(), values.tolist()))
    return np.array([known.get(key, np.nan) for key in rows[sight].tolist()])


def _carry_vectors(xyz: Array, rows: Array) -> None:
    for axis, kind in enumerate(VECTOR[:2]):
        _carry(xyz[:, axis], rows, np.where(among(rows, kind), rows["value"], np.nan))


def _level_lengths(rows: Array, heights: Array) -> tuple[Array, Array]:
    """Horizontal lengths, and the mask of those to use only for want of better: a slope distance
    with no zenith angle may be a tape that hangs straight down."""
    zenith = paired(rows, Kind.ZENITH, lambda angle: 180 - angle)
    rise = heights[rows["end"]] - heights[rows["start"]] + rows["target"] - rows["instrument"]
    level = np.sqrt(np.maximum(rows["value"] ** 2 - np.nan_to_num(rise) ** 2, 0))
    level = np.where(np.isnan(zenith), level, rows["value"] * np.sin(np.radians(zenith)))
    choices = [among(rows, Kind.DISTANCE), among(rows, Kind.SLOPE)]
    doubtful = choices[1] & np.isnan(zenith) & ~(np.abs(rise) < level)
    return np.select(choices, [rows["value"], level], np.nan), doubtful


def _carry_heights(xyz: Array, trusted: Array, rows: Array, space: Space, scale: float) -> None:
    sin = sin_cos(first_face(rows["value"]))[0]
    level = np.hypot(*(xyz[rows["end"], :2] - xyz[rows["start"], :2]).T) / scale
    slope = paired(rows, Kind.SLOPE, np.abs)
    slope = np.where(np.isnan(slope), level / np.where(sin > _STEEP, sin, np.nan), slope)
    zenith = first_face(rows["value"]) - bending(space.refraction, slope * sin)
    rise = slope * np.cos(np.radians(zenith)) + rows["instrument"] - rows["target"]
    choices = [among(rows, Kind.HEIGHT, Kind.DZ), among(rows, Kind.ZENITH)]
    steps = np.select(choices, [rows["value"], rise], np.nan)
    heights = np.where(trusted, xyz[:, 2], np.nan)
    _carry(heights, rows, steps)
    xyz[:, 2] = np.where(np.isnan(heights), xyz[:, 2], heights)
    _carry(xyz[:, 2], rows, steps)


def _carry(values: Array, rows: Array, steps: Array) -> None:
    """Fill the NaN of one coordinate from its differences, by the fewest steps."""
    links = defaultdict(list)
    usable = np.isfinite(steps)
    for (start, end), step in zip(rows[usable][["start", "end"]].tolist(), steps[usable].tolist()):
        links[start].append((end, step))
        links[end].append((start, -step))
    reached = np.flatnonzero(np.isfinite(values)).tolist()
    seen = set(reached)
    for point in reached:
        for other, step in links[point]:
            if other not in seen:
                values[other] = values[point] + step
                seen.add(other)
                reached.append(other)
