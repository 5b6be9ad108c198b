"""What can be found wrong in a network before anything is computed."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from ..errors import InputError, PointError
from ..messages import Message
from ..numerics.arrays import Array
from .model import (
    COORDINATES,
    LENGTHS,
    Kind,
    Network,
    Role,
    among,
    needs,
    require_adjustable,
    require_size,
)

_LARGEST = 1e9
_SMALLEST_SIGMA = 1e-12


@contextmanager
def naming_points(network: Network) -> Iterator[None]:
    """Name the points that a projection or a geoid refuses."""
    try:
        yield
    except PointError as error:
        if error.mask.shape != (len(network.names),):
            raise InputError("{cause}", cause=error.message) from error
        raise InputError(
            "{name}: {cause}", name=network.listed(error.mask), cause=error.message
        ) from error


def check_values(network: Network, limited: bool = True) -> None:
    """Refuse, by name, an observation or a point that cannot be right. NaN is "not given".

    If it is not ``limited``, the network may be too large to be adjusted at once.
    """
    rows = network.observations
    (require_adjustable if limited else require_size)(len(network.names), len(rows))
    if among(rows, *COORDINATES).all():
        raise InputError("There is no observation between points. Check the observation table.")
    value, sigma = rows["value"], rows["sigma"]
    repeated = (rows["start"] == rows["end"]) & ~among(rows, *COORDINATES)
    faults = (
        (
            repeated | (rows["back"] == rows["start"]) | (rows["back"] == rows["end"]),
            Message("It names the same point twice. Correct a name."),
        ),
        (
            (sigma < _SMALLEST_SIGMA) | (sigma > _LARGEST),
            Message("Its standard deviation is zero, negative or absurd. Give a positive one."),
        ),
        (
            (np.abs([value, rows["instrument"], rows["target"]]) > _LARGEST).any(axis=0),
            Message("It holds a number too large to be a measurement. Correct it."),
        ),
        (among(rows, *LENGTHS) & (value <= 0), Message("A distance must be positive. Correct it.")),
        (
            among(rows, Kind.ZENITH) & ((value < 0) | (value > 360)),
            Message("A zenith angle lies between 0 and a full turn. Check the angle unit."),
        ),
    )
    for mask, cause in faults:
        if mask.any():
            name = network.describe(int(np.argmax(mask)))
            raise InputError("Observation {name}: {cause}", name=name, cause=cause)
    _check_blocks(network)
    held = (network.roles == Role.FIXED) & network.observed()
    unusable = (np.abs(network.xyz) > _LARGEST) | (held & np.isnan(network.xyz))
    if unusable.any():
        raise InputError(
            "These points have missing or absurd coordinates: {names}. Correct them.",
            names=network.listed(unusable.any(axis=1)),
        )


def _check_blocks(network: Network) -> None:
    for rows, covariance in network.blocks:
        with np.errstate(all="ignore"):
            sigma = np.sqrt(covariance.diagonal())
            correlation = covariance / np.outer(sigma, sigma)
        sized = ((sigma > _SMALLEST_SIGMA) & (sigma < _LARGEST)).all()
        if not (
            sized and np.isfinite(correlation).all() and np.linalg.eigvalsh(correlation)[0] > 1e-10
        ):
            raise InputError(
                "Observation {name}: its covariance matrix is not positive definite. Look for a "
                "zero variance, or for terms in the wrong order.",
                name=network.describe(rows[0]),
            )


def check_connection(network: Network) -> None:
    """Refuse points that nothing observes, and groups that nothing ties to the datum."""
    rows, observed = network.observations, network.observed().any(axis=1)
    idle = ~observed & (network.roles.max(axis=1) == Role.ADJUSTED)
    if idle.any():
        raise InputError(
            "No observation reaches these points: {names}. Check their spelling, or remove them.",
            names=network.listed(idle),
        )
    groups = connected_groups(rows, len(network.names))
    controlled = observed & (network.roles == Role.FIXED).any(axis=1)
    controlled[rows["start"][among(rows, *COORDINATES)]] = True
    tied = groups[controlled] if controlled.any() else np.bincount(groups[observed]).argmax()
    adrift = observed & ~np.isin(groups, tied)
    if adrift.any():
        raise InputError(
            "These points are not connected to the rest of the network: {names}. Observe between "
            "the two parts, or check the spelling of the names.",
            names=network.listed(adrift),
        )


def check_heights(network: Network) -> None:
    """Refuse heights that are observed, but that no sight ties to a known one."""
    rows, observed = network.observations, network.observed()[:, 2]
    known = network.roles[:, 2] >= Role.DATUM
    known[rows["end"][among(rows, Kind.Z)]] = True
    if not (known & observed).any() and observed.any():
        raise InputError(
            "Nothing sets the network's height: no zenith angle or height difference reaches a "
            "control point that has one. Give one a height, or adjust in plan only."
        )
    groups = connected_groups(rows[needs(rows)[1]], len(known))
    if (adrift := observed & ~np.isin(groups, groups[known])).any():
        raise InputError(
            "No zenith angle or height difference ties these points to a known height: {names}. "
            "Add one, give one of them a height, or adjust in plan only.",
            names=network.listed(adrift),
        )


def connected_groups(rows: Array, size: int) -> Array:
    """For each point, one point that stands for all those connected to it."""
    leader = list(range(size))

    def find(point: int) -> int:
        while leader[point] != point:
            leader[point] = leader[leader[point]]
            point = leader[point]
        return point

    for start, end, back in set(rows[["start", "end", "back"]].tolist()):
        for other in (end, back) if back >= 0 else (end,):
            root = find(start)
            leader[find(other)] = root
    return np.array([find(point) for point in range(len(leader))])
