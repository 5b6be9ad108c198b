"""Tables whose columns are recognised by their names."""

from __future__ import annotations

from typing import Any

import numpy as np

from ....core.angles import AngleUnit
from ....core.errors import InputError, PointError
from ....core.messages import Message
from ....core.networks.vocabulary import word_of
from ....core.numerics.arrays import Array
from ...bridge.angle_fields import angles
from ...bridge.batch import Batch
from ...bridge.layer import Layer

MM = 1e-3

STATION = "from station de depuis start origine depart stn"
TARGET = "to target vers cible vise visee pointvise end arrivee foresight fs a"
SIGMA = "sigma stdev stddev standarddeviation ecarttype emq precision"


class Columns:
    """Finds fields, each for one use, and tells the log which were read."""

    def __init__(self, layer: Layer) -> None:
        self._layer = layer
        self._taken: list[str] = []

    def find(self, words: str, parameter: str = "") -> str:
        """The field that ``parameter`` names, or else the first that ``words`` do; or empty."""
        field = self._layer.field(parameter) if parameter else ""
        free = {word_of(name): name for name in reversed(self.unread())}
        field = field or next((free[word] for word in words.split() if word in free), "")
        self._taken += [field] * bool(field)
        return field

    def require(self, words: str, parameter: str = "") -> str:
        field = self.find(words, parameter)
        if not field:
            raise InputError(
                "“{layer}” needs a field named one of: {words}. Its fields are: {fields}. Rename "
                "one, or pick it in the advanced parameters.",
                layer=self._layer.source.sourceName(),
                words=tuple(words.split()[:4]),
                fields=tuple(self._layer.fields.names()),
            )
        return field

    def setup_heights(self) -> tuple[str, str]:
        """Of the instrument and the target. Beside “hv”, “ht” is the *hauteur des tourillons*."""
        target = self.find(
            "hv hp hr todh targetheight hauteurvoyant hauteurprisme hauteurcible ht th"
        )
        return self.find(
            "hi ha fromdh instrumentheight hauteurinstrument hauteurappareil ih ht"
        ), target

    def unread(self) -> list[str]:
        return [name for name in self._layer.fields.names() if name not in self._taken]

    def tell(self, role: Message) -> None:
        self._layer.run.say(
            Message(
                "{role}: fields read: {read}. Not read: {unread}.",
                role=role,
                read=tuple(self._taken) or Message("none"),
                unread=tuple(self.unread()) or Message("none"),
            )
        )


def texts(batch: Batch, field: str) -> list[str]:
    """Trimmed, and empty for NULL or for no field. The number 12.0 reads as 12."""
    return [_text(value) for value in batch.values(field)] if field else [""] * len(batch)


def _text(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.15g}"
    return "" if value is None else " ".join(str(value).replace("\ufeff", "").split())


def filled(batch: Batch, field: str) -> Array:
    """The mask of the cells that hold something."""
    return np.array([bool(text) for text in texts(batch, field)], dtype=bool)


def numbers(batch: Batch, field: str, default: float = np.nan) -> Array:
    """With ``default`` for blank cells, or if there is no such field."""
    values, present = (
        np.full(len(batch), default, dtype=float),
        np.flatnonzero(filled(batch, field)),
    )
    if present.size:
        with batch.errors_by_feature(present):
            values[present] = batch.only(present).numbers(field)
    return values


def directions(batch: Batch, field: str, unit: AngleUnit) -> Array:
    """Degrees, or NaN. A value past a full turn gives a wrong unit away."""
    if not field:
        return np.full(len(batch), np.nan)
    degrees = angles(batch, field, unit, optional=True)
    if (np.abs(degrees) > 360).any():
        raise PointError(
            "The angle in the field “{field}” is more than a full turn. Check the angle unit.",
            np.abs(degrees) > 360,
            field=field,
        )
    return degrees


def require_filled(batch: Batch, *fields: str) -> None:
    for field in fields:
        if not (present := filled(batch, field)).all():
            raise PointError("The field “{field}” is empty. Fill it in.", ~present, field=field)


def without_blank_rows(batch: Batch, *fields: str) -> Batch:
    """Spreadsheets leave some, where all of these fields are empty."""
    return batch.only(np.flatnonzero(np.any([filled(batch, field) for field in fields], axis=0)))


def fine_unit(unit: AngleUnit) -> tuple[float, str]:
    """The size in degrees and the symbol of the unit for standard deviations and residuals."""
    return (unit.degrees / 1e4, "dmgr") if unit == AngleUnit.GRADS else (1 / 3600, "″")
