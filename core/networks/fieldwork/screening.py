"""Setting aside the detail shots that cannot be computed, so that the rest of the job can be."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ...angles import azimuth_of, sin_cos, wrap_longitude
from ...messages import Message
from ...numerics.arrays import Array
from ..approximation import approximate, filled
from ..checks import check_values, naming_points
from ..model import ANGLES, Kind, Network, Role, among
from ..spaces import Space
from .shots import SHOT_KINDS, Shots, gather_shots

#: Two shots of one name are of two points if they fall this far apart, plus 1 mm a metre of sight.
TWO_PLACES_M = 0.5

_AIMS = [Kind.DIRECTION, Kind.AZIMUTH, Kind.BEARING]


class Screening(NamedTuple):
    """The network without the ``rejected`` shots, each of which has one of ``reasons``.
    ``dropped`` is the mask of the new points that only they named."""

    network: Network
    rejected: Shots
    reasons: list[Message]
    dropped: Array


def screen(network: Network, space: Space, tick: Callable[[], None]) -> Screening:
    """Only shots of detail points are set aside: new points that have no coordinates, are never
    occupied, and were aimed at."""
    rows, size = network.observations, len(network.names)
    shots, shot_of = gather_shots(rows)
    circular = (shots.heads["start"] == shots.heads["end"]) & among(shots.heads, *_AIMS)
    check_values(network.only(~circular[shot_of]), limited=False)
    new = (network.roles == Role.ADJUSTED).all(axis=1) & np.isnan(network.xyz[:, 0])
    details = new & np.isin(np.arange(size), rows["end"][among(rows, *ANGLES)])
    others = rows[~among(rows, *SHOT_KINDS)]
    details[np.concatenate([rows["start"], others["end"], others["back"][others["back"] >= 0]])] = 0
    reasons = dict(_incomplete(shots, details))
    own_name = Message("It has the name of its own station. Give it another.")
    reasons |= dict.fromkeys(np.flatnonzero(circular).tolist(), own_name)
    reasons |= _unoriented(network, shots, details, reasons)
    sound = ~np.isin(np.arange(len(shots.heads)), list(reasons))
    repeated = details & (np.bincount(shots.heads["end"][sound], minlength=size) > 1)
    if repeated.any():
        with naming_points(network):
            sketch = _sketch(network.only(sound[shot_of]), details, repeated, space, tick)
        at = np.flatnonzero(sound & repeated[shots.heads["end"]])
        reasons |= {int(at[i]): why for i, why in _elsewhere(shots.only(at), *sketch, space, tick)}
    rejected = np.array(sorted(reasons), dtype=int)
    kept = network.only(~np.isin(shot_of, rejected))
    dropped = new & network.observed().any(axis=1) & ~kept.observed().any(axis=1)
    kept = kept._replace(roles=np.where(dropped[:, None], Role.UNUSED, kept.roles))
    return Screening(kept, shots.only(rejected), [reasons[i] for i in rejected.tolist()], dropped)


def _incomplete(shots: Shots, details: Array) -> Iterator[tuple[int, Message]]:
    """Points that one station alone sights, without all that it takes to place them."""
    start, end, size = shots.heads["start"], shots.heads["end"], len(details)
    alone = np.bincount(np.unique(end * size + start) // size, minlength=size) == 1

    def has(*kinds: Kind) -> Array:
        return np.bincount(end, np.isfinite(shots.values[:, list(kinds)]).any(axis=1), size) > 0

    faults = (
        (
            has(Kind.SLOPE) & ~has(Kind.ZENITH, Kind.DISTANCE, Kind.HEIGHT),
            Message("It has a slope distance, but no zenith angle."),
        ),
        (
            np.bincount(end, shots.values[:, Kind.ZENITH] % 360 == 0, size) > 0,
            Message("Its zenith angle is 0, which stands for a blank or points straight up."),
        ),
        (
            ~has(Kind.SLOPE, Kind.DISTANCE),
            Message("It has no distance, and no other station sights the point."),
        ),
        (~has(*_AIMS), Message("It has no horizontal angle.")),
    )
    for points, reason in faults:
        for shot in np.flatnonzero((points & details & alone)[end]).tolist():
            yield shot, reason


def _unoriented(
    network: Network, shots: Shots, details: Array, rejected: dict[int, Message]
) -> dict[int, Message]:
    """The shots of the rounds that sight only their own detail points."""
    heads, size = shots.heads, len(details)
    aimed = np.isfinite(shots.values[:, Kind.DIRECTION])
    aimed[list(rejected)] = False
    rounds = np.where(aimed, heads["round"], -1)
    tied = ~details | (
        np.bincount(np.unique(rounds * size + heads["end"]) % size, minlength=size) > 1
    )
    tied[heads["end"][np.isfinite(shots.values[:, _AIMS[1:]]).any(axis=1)]] = True
    loose = aimed & ~np.isin(rounds, rounds[tied[heads["end"]]])
    reached = np.isfinite(network.xyz[:, 0]) | np.isin(np.arange(size), heads["end"])
    reasons = {
        station: Message(
            "Its set-up on {station} has no orientation: it sights no known point.",
            station=network.names[station],
        )
        if reached[station]
        else Message(
            "Its station {station} has no coordinates, and this set-up sights no known point.",
            station=network.names[station],
        )
        for station in set(heads["start"][loose].tolist())
    }
    return {shot: reasons[heads["start"][shot]] for shot in np.flatnonzero(loose).tolist()}


def _sketch(
    network: Network, details: Array, repeated: Array, space: Space, tick: Callable[[], None]
) -> tuple[Array, dict[int, float], float]:
    """Rough coordinates, zeros and scale. They rest on the doubtful points only if they must."""
    rows, zeros = network.observations, dict[int, float]()
    wanted = rows[repeated[rows["end"]]]
    for left_out in (details, details & ~repeated):
        part = network.only(~left_out[rows["end"]])
        if not len(part.observations):
            continue
        xyz = approximate(part, space, tick)
        zeros = rough_zeros(part.observations, xyz) | zeros
        rounds = wanted["round"][among(wanted, Kind.DIRECTION)]
        if np.isfinite(xyz[wanted["start"], 0]).all() and zeros.keys() >= set(rounds.tolist()):
            break
    return xyz, zeros, space.scale(filled(part, xyz))


def rough_zeros(rows: Array, xyz: Array) -> dict[int, float]:
    """The bearing of each round's zero, in degrees, by its longest sight to a placed point."""
    rows = rows[among(rows, Kind.DIRECTION)]
    east, north, _ = (xyz[rows["end"]] - xyz[rows["start"]]).T
    lengths = np.hypot(east, north)
    order = np.argsort(lengths)[: np.isfinite(lengths).sum()]
    zeros = wrap_longitude(azimuth_of(east[order], north[order]) - rows["value"][order])
    return dict(zip(rows["round"][order].tolist(), zeros.tolist()))


def _elsewhere(
    shots: Shots,
    xyz: Array,
    zeros: dict[int, float],
    scale: float,
    space: Space,
    tick: Callable[[], None],
) -> Iterator[tuple[int, Message]]:
    """The shots that miss the place on which most shots of their name agree, or else the first."""
    stations, offsets = xyz[shots.heads["start"]], shots.offsets(zeros, scale, space.refraction)
    places, headings = stations + offsets, np.column_stack(sin_cos(shots.bearings(zeros)))
    order = np.argsort(shots.heads["end"], kind="stable")
    for group in np.split(order, np.flatnonzero(np.diff(shots.heads["end"][order])) + 1):
        tick()
        placed = group[np.isfinite(places[group, 0])][:50]
        if not len(placed):
            continue
        gaps = np.sqrt(np.nansum((places[placed, None] - places[group]) ** 2, axis=2))
        reach = places[placed, None, :2] - stations[group, :2]
        lengths = np.linalg.norm(reach, axis=2)
        missed = np.linalg.norm(reach - lengths[:, :, None] * headings[group], axis=2)
        gaps = np.where(np.isnan(places[group, 0]), missed, gaps)
        apart = gaps > TWO_PLACES_M + 1e-3 * lengths
        best = int(np.argmin(apart.sum(axis=1)))
        for shot, gap in zip(group[apart[best]].tolist(), gaps[best, apart[best]].tolist()):
            reason = Message(
                "Its name is also that of row {row}, which is {gap:.2f} m away. Give it another.",
                row=int(shots.heads["source"][placed[best]]),
                gap=gap,
            )
            yield shot, reason
