"""New points that have nearly the name or the place of a control point, or of a station."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from difflib import SequenceMatcher

import numpy as np

from ...numerics.arrays import Array
from ...text.folding import plain
from ..model import Network, Role

#: A new point this near a control point, in plan, is likely the same mark. For a detail point,
#: of which many lie near a mark by chance, it is half as much.
SAME_MARK_M = 1.0
#: The same, for two points whose names nearly match too.
SAME_NAME_M = 10.0

_LOOKALIKES = str.maketrans("oil", "011")
_SIMILAR = 0.8


def idle_control(network: Network) -> Array:
    """The mask of the control points that no observation names."""
    unused = (network.roles == Role.UNUSED).all(axis=1)
    return unused & np.isfinite(network.xyz).any(axis=1) & ~network.observed().any(axis=1)


def _new_points(network: Network) -> Array:
    return np.flatnonzero(np.isnan(network.xyz).all(axis=1) & network.observed().any(axis=1))


def namesakes(network: Network) -> Iterator[tuple[int, int]]:
    """Pairs of an idle control point and a new point whose names differ only by punctuation,
    accents, leading zeros, O for 0 or I for 1, or by a slip among several letters."""
    idle = np.flatnonzero(idle_control(network)).tolist()
    by_key, by_digits = defaultdict(list), defaultdict(list)
    for point in _new_points(network).tolist() if idle else ():
        name = network.names[point]
        by_key[_key(name)].append(point)
        by_digits[_digits(name)].append(point)
    for point in idle:
        name = network.names[point]
        alike = by_key[_key(name)] if _key(name) else []
        yield from ((point, other) for other in alike)
        for other in () if alike else by_digits[_digits(name)][:200]:
            one, two = (re.sub(r"\d", "", plain(n)) for n in (name, network.names[other]))
            if min(len(one), len(two)) > 3 and SequenceMatcher(None, one, two).ratio() >= _SIMILAR:
                yield point, other


def twins(network: Network, xyz: Array) -> Iterator[tuple[int, int, float]]:
    """A station or an observed control point, a new point with nearly its name and its place, and
    the metres between them. One mark under two names cuts a traverse in two."""
    marks = network.observed().any(axis=1) & np.isfinite(network.xyz[:, 0])
    marks[network.observations["start"]] = True
    new, by_key = set(_new_points(network).tolist()), defaultdict(list)
    for point in np.flatnonzero(marks).tolist():
        by_key[_key(network.names[point])].append(point)
    for point in sorted(new):
        for mark in by_key.get(_key(network.names[point]), ()):
            is_told_once = mark < point or mark not in new or not marks[point]
            if is_told_once and (gap := math.dist(xyz[mark, :2], xyz[point, :2])) < SAME_NAME_M:
                yield mark, point, gap


def _key(name: str) -> str:
    """The same for C.1, c 01 and CO1, but not for 1.1 and 11."""
    name = re.sub(r"(?<=\d)\W+(?=\d)", "x", name)
    key = re.sub(r"(?<![0-9])[0o]+(?=[0-9])", "", plain(name))
    return key[:1] + key[1:].translate(_LOOKALIKES)


def _digits(name: str) -> tuple[str, ...]:
    return tuple(digits.lstrip("0") for digits in re.findall(r"\d+", name))


def neighbours(network: Network, xyz: Array, details: Array) -> Iterator[tuple[int, int, float]]:
    """An idle control point, the new point at nearly its place, and the metres between them."""
    new = _new_points(network)
    new = new[np.argsort(xyz[new, 0])]
    east = xyz[new, 0]
    for point in np.flatnonzero(idle_control(network) & np.isfinite(xyz[:, 0])).tolist():
        near = new[slice(*np.searchsorted(east, xyz[point, 0] + [-SAME_MARK_M, SAME_MARK_M]))]
        gaps = np.hypot(*(xyz[near, :2] - xyz[point, :2]).T)
        within = gaps < np.where(details[near], SAME_MARK_M / 2, SAME_MARK_M)
        if within.any():
            nearest = np.argmin(np.where(within, gaps, np.inf))
            yield point, int(near[nearest]), float(gaps[nearest])
