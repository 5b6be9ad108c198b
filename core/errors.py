"""Every error that Méridienne raises on purpose. Each names its cause and what to do."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .messages import Message


class MeridienneError(Exception):
    """Base class. ``message`` holds the English template and its values."""

    def __init__(self, template: str, /, **values: Any) -> None:
        super().__init__(template)
        self.template = template
        self.values = values

    @property
    def message(self) -> Message:
        """The sentence to show, which can still be translated."""
        return Message(self.template, **self.values)

    def __str__(self) -> str:
        return str(self.message)


class InputError(MeridienneError, ValueError):
    """A parameter or a file that cannot be used."""


class CrsError(InputError):
    """A coordinate system that is missing, doubtful or unfit for the job."""


class MissingGridError(MeridienneError):
    """A grid that is in none of the searched folders."""


class GridFileError(MeridienneError):
    """A grid file that is damaged, altered or of the wrong kind."""


class PointError(MeridienneError, ValueError):
    """Some points cannot be computed: ``mask`` is true at each of them.

    A value that is an array holds one item a point; ``message`` shows the first offender's.
    """

    def __init__(self, template: str, /, mask: ArrayLike = True, **values: Any) -> None:
        super().__init__(template, **values)
        self.mask = np.asarray(mask, dtype=bool)

    @property
    def message(self) -> Message:
        return self.message_at(int(np.argmax(self.mask)))

    def message_at(self, index: int) -> Message:
        """The message for one point, by its index in the flattened input."""
        values = {
            name: value.flat[index] if isinstance(value, np.ndarray) else value
            for name, value in self.values.items()
        }
        return Message(self.template, **values)


class OutsideAreaError(PointError):
    """Points outside the area of a coordinate system, a projection or a method."""


class OutsideGridError(OutsideAreaError):
    """Points outside a grid, or where it has no data."""
