"""What the tables of a network share: their units, and the columns that were left unread."""

from __future__ import annotations

import copy
from collections.abc import Iterator
from contextlib import contextmanager

from ....core.angles import AngleUnit
from ....core.errors import InputError
from ....core.messages import Message
from ....core.networks import vocabulary
from ...bridge.batch import Batch
from ...bridge.tables import Table

MM = 1e-3


def end_fields(table: Table) -> tuple[str, str]:
    """The fields of the station and of the target."""
    return (
        table.require(vocabulary.STATION, "FROM_FIELD", text=True),
        table.require(vocabulary.TARGET, "TO_FIELD", text=True),
    )


def tell_columns(table: Table, role: Message, batch: Batch | None) -> None:
    """Log the columns. Should the run be refused later, the unread ones are named as a cause."""
    if unread := table.tell(role, batch):
        table.run.closing.enter_context(_naming_unread(table.source.sourceName(), unread))


@contextmanager
def _naming_unread(layer: str, fields: tuple[str, ...]) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(
            "{cause} These columns of “{layer}” hold numbers and were not read: {fields}. If one "
            "matters, say what it is by picking it in the advanced parameters.",
            cause=_without_defect(error.message),
            layer=layer,
            fields=fields,
        ) from error


def _without_defect(message: Message) -> Message:
    """What looks like a datum defect is more likely a column that was not read."""
    if message.template.startswith("Datum defect"):
        return Message("Nothing that was read sets the network's {what}.", **message.values)
    worded = copy.copy(message)
    worded.values = {
        name: _without_defect(value) if isinstance(value, Message) else value
        for name, value in message.values.items()
    }
    return worded


def fine_unit(unit: AngleUnit) -> tuple[float, str]:
    """The size in degrees and the symbol of the unit for standard deviations and residuals."""
    return (unit.degrees / 1e4, "dmgr") if unit == AngleUnit.GRADS else (1 / 3600, "″")
