"""The datum: which motions of the whole network neither observations nor fixed points stop."""

from __future__ import annotations

import numpy as np

from ..adjustment.sparse import Datum
from ..angles import to_degrees
from ..errors import InputError
from ..messages import Message
from ..numerics.arrays import Array
from .equations import Equations
from .model import Network, Role

_NULL = 1e-9

# Rates of east, north and up: three shifts, a clockwise turn, two tilts, a scale in plan, one in
# height. Each row multiplies (1, east, north, up).
_MOTIONS = np.zeros((8, 3, 4))
_MOTIONS[[0, 1, 2, 3, 4, 5, 6, 6, 7], [0, 1, 2, 0, 0, 1, 0, 1, 2], [0, 0, 0, 2, 3, 3, 1, 2, 3]] = 1
_MOTIONS[[3, 4, 5], [1, 2, 2], [1, 1, 2]] = -1
_TURN = 3


def find_datum(
    network: Network, equations: Equations, xyz: Array, design: Array, scale: float
) -> Datum:
    """The free motions, and the points that take them up. A defect that none does is refused."""
    used, unknown = network.observed(), equations.unknown
    centre = np.sum(xyz * used, axis=0) / np.maximum(used.sum(axis=0), 1)
    local = np.where(used, xyz - centre, 0) * [1, 1, scale]
    extent = max(np.abs(local).max(), 1.0)
    terms = np.column_stack([np.ones(len(xyz)), local / extent])
    moves = np.einsum("mat,pt->pam", _MOTIONS, terms) / np.array([1, 1, scale])[:, None]
    turns = np.zeros((len(equations.rounds), len(_MOTIONS)))
    turns[:, _TURN] = to_degrees(1 / extent)
    motions = np.vstack([moves[unknown], turns, np.zeros(len(_MOTIONS))])
    effects = np.einsum("ok,okm->om", design, motions[equations.columns])
    effects /= np.maximum(np.linalg.norm(design[:, 3:], axis=1), _NULL)[:, None]
    real = _split(moves[unknown])[0]
    free = real @ _split(np.vstack([effects, moves[used & ~unknown]]) @ real)[1]
    anchors = np.append(network.roles[unknown] == Role.DATUM, np.zeros(len(turns), dtype=bool))
    motions = motions[:-1] @ free
    loose = free @ _split(motions[anchors])[1]
    if loose.size:
        raise InputError(
            "Datum defect: nothing sets the network's {what}. Fix more points, add the azimuth or "
            "the distance that is missing, or adjust it as a free network on points with "
            "coordinates.",
            what=_named(loose),
        )
    offset = np.append(np.nan_to_num(xyz - network.xyz)[unknown], np.zeros(len(turns)))
    return Datum(motions, anchors, offset)


def _split(matrix: Array) -> tuple[Array, Array]:
    """Bases, in columns, of a matrix's row space and of its null space."""
    size = matrix.shape[1]
    if not size:
        return np.empty((0, 0)), np.empty((0, 0))
    _, singular, right = np.linalg.svd(np.vstack([matrix, np.zeros((size, size))]), False)
    return right[singular > _NULL].T, right[singular <= _NULL].T


def _named(loose: Array) -> tuple[Message, ...]:
    share = np.sum(loose**2, axis=1)  # 1 for a motion that is free by itself.
    faults = (
        (min(share[:2]) > 1 - 1e-6, Message("position")),
        (share[_TURN] > _NULL, Message("orientation")),
        (share[6] > _NULL, Message("scale")),
        (share[2] > 1 - 1e-6, Message("height")),
        (max(share[4:6]) > _NULL, Message("tilt")),
    )
    return tuple(name for found, name in faults if found) or (Message("position"),)
