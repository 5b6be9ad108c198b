"""What an output must hold when it is read back: its count, and a sample of its geometries."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from ..messages import Message, Parameter
from .wkb import box_of

_SAMPLED = 16  # At least, and fewer than twice as many.
_TOLERANCE_M = 0.0002
_METRES_PER_DEGREE = 111_000


class WrittenFeature(NamedTuple):
    """A feature as it was written: its rank from 0, its key if it has one, and its geometry."""

    rank: int
    key: int | None
    wkb: bytes


class Expected:
    """That of the output ``name``. ``z`` says whether its format keeps Z."""

    def __init__(self, name: str, geographic: bool, z: bool) -> None:
        self.name, self.z = name, z
        self.count = 0
        #: Features that have a geometry; None where they are not counted.
        self.located: int | None = None
        self.samples: list[WrittenFeature] = []
        self.tolerance = _TOLERANCE_M / (_METRES_PER_DEGREE if geographic else 1)
        self._next, self._step = 0, 1

    def note_rows(self, count: int, key: Callable[[int], Any], wkb: Callable[[int], bytes]) -> None:
        """Count rows, and keep a few that are spread over all."""
        while (row := self._next - self.count) < count:
            self.samples.append(WrittenFeature(self._next, key(row), wkb(row)))
            if len(self.samples) == 2 * _SAMPLED:
                self.samples = self.samples[::2]
                self._step *= 2
            self._next = self.samples[-1].rank + self._step
        self.count += count

    def require_count(self, count: int, expected: int | None = None) -> None:
        """The output must have as many features as were written, or as ``expected``."""
        expected = self.count if expected is None else expected
        if count != expected:
            found = Message(
                "{count:feature|features}, not {expected}", count=count, expected=expected
            )
            raise self.mismatch(found)

    def require_geometry(self, sample: WrittenFeature, found: Sequence[bytes]) -> None:
        """One of the geometries ``found`` must span the same box as the sample."""
        if sample.wkb in found:
            return
        box = box_of(sample.wkb, self.z)
        limits = np.tile([self.tolerance, self.tolerance, _TOLERANCE_M], 2)
        if np.isnan(box[0]) or any(
            (np.isnan(box) | (np.abs(box_of(wkb, self.z) - box) <= limits)).all() for wkb in found
        ):
            return
        raise self.mismatch(Message("other coordinates for feature {rank}", rank=sample.rank + 1))

    def mismatch(self, found: Message) -> InputError:
        """The error for an output that has what was ``found``."""
        return InputError(
            "Read back, the output {name} is not what was computed: it has {found}. It was not "
            "kept. Choose a format that holds anything, such as GeoPackage.",
            name=Parameter(self.name),
            found=found,
        )
