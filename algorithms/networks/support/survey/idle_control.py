"""Slips of the pen in the names of marks: they hide a misclosure, or are the cause of a refusal."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice

from .....core.errors import InputError
from .....core.messages import Message
from .....core.networks.fieldwork.namesakes import idle_control, namesakes, neighbours, twins
from .....core.networks.model import COORDINATES, Network, Role, among
from .....core.numerics.arrays import Array
from ....bridge.run import Run

_MOST_WARNINGS = 20


@contextmanager
def explaining_refusals(run: Run, network: Network) -> Iterator[None]:
    """Warn of names that nearly match. Add them to a refusal, or else the control that is idle."""
    idle, names = idle_control(network), network.names
    slips = [
        Message(
            "The control point “{control}” is never observed, while “{new}” is taken as a new "
            "point. If they are one mark, give them one name: as it is, it checks nothing.",
            control=names[control],
            new=names[new],
        )
        for control, new in islice(namesakes(network), _MOST_WARNINGS)
    ]
    run.warn(*slips)
    observed = network.observed().any(axis=1)
    placed = observed & (network.roles.max(axis=1) != Role.ADJUSTED)
    placed[network.observations["end"][among(network.observations, *COORDINATES)]] = True
    try:
        if idle.any() and not placed.any():
            raise InputError(
                "No observation names a control point. They name {observed}. Check the spelling, "
                "and the field that holds the names.",
                observed=network.listed(observed),
            )
        yield
    except InputError as error:
        if not (slips or (idle.any() and placed.sum() < 2)):
            raise
        unused = Message(
            "These control points are never observed: {names}.", names=network.listed(idle)
        )
        raise InputError("{cause} {hint}", cause=error.message, hint=[*slips, unused][0]) from error


def warn_of_neighbours(run: Run, network: Network, xyz: Array, details: Array) -> None:
    for control, new, gap in islice(neighbours(network, xyz, details), _MOST_WARNINGS):
        run.warn(
            Message(
                "The new point “{new}” falls {gap:.3f} m from the control point “{control}”, which "
                "is never observed. If they are one mark, give them one name: that gap is then a "
                "misclosure.",
                new=network.names[new],
                gap=gap,
                control=network.names[control],
            )
        )
    for mark, new, gap in islice(twins(network, xyz), _MOST_WARNINGS):
        run.warn(
            Message(
                "The new point “{new}” falls {gap:.3f} m from “{mark}”, and has nearly its name. "
                "If they are one mark, give them one name: that gap is then a misclosure.",
                new=network.names[new],
                gap=gap,
                mark=network.names[mark],
            )
        )
