"""Control points (*points d'appui*), and the three ways in which they hold a network."""

from __future__ import annotations

from collections.abc import Sequence
from enum import IntEnum

import numpy as np

from ..adjustment.sparse import Block
from ..errors import InputError
from ..numerics.arrays import Array
from .model import COORDINATES, Network, Observation, Role, observation_table


class Status(IntEnum):
    """What a point of the user's list is to the adjustment."""

    NEW = 0
    CONTROL = 1
    CONTROL_IN_PLAN = 2
    CONTROL_IN_HEIGHT = 3
    WEIGHTED = 4


class Hold(IntEnum):
    """The values are those of ``DATUM``."""

    FIXED = 0
    WEIGHTED = 1
    FREE = 2


def held_network(
    names: Sequence[str],
    xyz: Array,
    status: Array,
    covariances: Array,
    hold: Hold,
    observations: Array,
    blocks: Sequence[Block] = (),
) -> Network:
    """The coordinates of weighted control become observations, with these ``covariances``.

    A free network rests on its control or, if it has none, on every point with coordinates.
    """
    network = Network(names, xyz, np.full(xyz.shape, Role.ADJUSTED), observations, blocks)
    used, known = network.observed(), np.isfinite(xyz)
    control = np.repeat((status != Status.NEW)[:, None], 3, axis=1)
    control[status == Status.CONTROL_IN_HEIGHT, :2] = False
    control[status == Status.CONTROL_IN_PLAN, 2] = False
    # A control point with no height still holds the plan.
    control[(status != Status.CONTROL_IN_HEIGHT) & used[:, 0] & ~known[:, 2], 2] = False
    if (control & used & ~known).any():
        raise InputError(
            "These control points lack coordinates or a height: {names}. Complete them, or mark "
            "them as new.",
            names=network.listed((control & used & ~known).any(axis=1)),
        )
    network.roles[(status != Status.NEW)[:, None] & ~used] = Role.UNUSED
    control &= used
    if hold == Hold.FREE:
        network.roles[np.where(control.any(axis=0), control, known & used)] = Role.DATUM
        return network
    weighted = control & ((status == Status.WEIGHTED) | (hold == Hold.WEIGHTED))[:, None]
    network.roles[control & ~weighted] = Role.FIXED
    added: list[Observation] = []
    blocks = list(blocks)
    for point in np.flatnonzero(weighted.any(axis=1)).tolist():
        axes = np.flatnonzero(weighted[point])
        rows = len(observations) + len(added) + np.arange(len(axes))
        blocks.append(Block(rows, covariances[point][np.ix_(axes, axes)]))
        added += [Observation(COORDINATES[axis], point, point, xyz[point, axis]) for axis in axes]
    observations = np.concatenate([observations, observation_table(added)])
    return network._replace(observations=observations, blocks=blocks)
