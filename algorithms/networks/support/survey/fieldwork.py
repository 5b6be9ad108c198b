"""What the computation of a total-station job finds, beside its adjustment."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from .....core.messages import Message
from .....core.networks.fieldwork.faces import Faces
from .....core.networks.fieldwork.traverses import Traverse
from .....core.networks.model import Network
from .....core.networks.spaces import Space
from .....core.numerics.arrays import Array


class Aside(NamedTuple):
    """A row of the book that takes no part in the job."""

    row: int
    station: str
    target: str
    reason: Message


class Fieldwork(NamedTuple):
    """``details`` is the mask of the detail points, and ``codes`` gives those of some points.
    ``dropped`` is the mask of the new points that only rejected shots name."""

    faces: Faces
    traverses: list[Traverse]
    details: Array
    codes: dict[int, str]
    dropped: Array
    asides: list[Aside]
    space: Space


def point_codes(network: Network, codes: Mapping[int, str]) -> dict[int, str]:
    """Each point takes the first code among the sights to it."""
    sights = network.observations[["end", "source"]][::-1].tolist() if codes else []
    return {end: codes[source] for end, source in sights if codes.get(source)}
