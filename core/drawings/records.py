"""One entity, table entry or object of a drawing, as its tags and the changes to make to them."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator
from typing import Any


class Record:
    """The tags from one of group code 0 to the next. Reading always gives the file's own values.

    Points of the plane are complex numbers. ``parts`` are its vertices or its attributes.
    """

    __slots__ = ("added", "changes", "codes", "kind", "parts", "values")

    def __init__(self, codes: list[int], values: list[Any]) -> None:
        self.codes, self.values = codes, values
        self.kind: str = values[0].strip() if codes[0] == 0 else ""
        self.parts: tuple[Record, ...] = ()
        self.revert()

    def revert(self) -> None:
        """Forget every change."""
        self.changes: dict[int, Any] = {}
        self.added: dict[tuple[int, int], float] = {}

    def find(self, code: int, start: int = 0, end: int | None = None) -> int:
        """The index of the first tag of a code; 0 if there is none."""
        if code not in self.codes:  # Far quicker than the exception.
            return 0
        try:
            return self.codes.index(code, start, len(self.codes) if end is None else end)
        except ValueError:
            return 0

    def indices(self, *codes: int, start: int = 0, end: int | None = None) -> list[int]:
        """Those of every tag of these codes."""
        return [i for i, code in enumerate(self.codes[start:end], start) if code in codes]

    def text(self, code: int) -> str:
        """The first value of a code; empty if there is none."""
        index = self.find(code)
        return str(self.values[index]).strip() if index else ""

    def number(self, code: int, default: float = 0.0, end: int | None = None) -> float:
        """The first value of a code."""
        index = self.find(code, 0, end)
        return float(self.values[index]) if index else default

    def point_at(self, index: int) -> complex:
        """The point whose x is at an index. A ``ValueError`` if there is none."""
        return complex(float(self.values[index]), float(self.values[self._y_index(index)]))

    def point(self, code: int, default: complex = 0j) -> complex:
        """The first point whose x has this code."""
        index = self.find(code)
        return self.point_at(index) if index else default

    def height_at(self, index: int) -> float:
        """The z of the point whose x is at an index; 0 if it has none."""
        code = self.codes[index]
        if self.codes[index + 2 : index + 3] == [code + 20]:
            return self._height(index + 2)
        if self.codes[index + 1 : index + 2] == [code + 10]:
            return 0.0
        return self._height(self.find(code + 20, index))  # Old writers give every x, then every y.

    def height(self, code: int) -> float:
        """The first z or elevation of a code; 0 if there is none."""
        return self._height(self.find(code))

    def _height(self, index: int) -> float:
        """One that is no number does not keep an entity from moving."""
        try:
            height = float(self.values[index]) if index else 0.0
        except ValueError:
            return 0.0
        return height if math.isfinite(height) else 0.0

    def _y_index(self, index: int) -> int:
        if not index:
            raise ValueError(self.kind)
        code = self.codes[index]
        return self.codes.index(code + (1 if code in (43, 45) else 10), index)

    def put_at(self, index: int, point: complex) -> None:
        """Change the point whose x is at an index."""
        self.changes[index], self.changes[self._y_index(index)] = point.real, point.imag

    def put(self, code: int, value: float, after: tuple[int, ...], end: int | None = None) -> None:
        """Change a number or, if it was left to its default, add it after the last of ``after``."""
        if index := self.find(code, 0, end):
            self.changes[index] = value
        else:
            before = self.indices(*after, end=end)
            if not before:
                raise ValueError(code)
            self.added[before[-1], code] = value

    def scale(self, factor: float, *codes: int, start: int = 0, end: int | None = None) -> None:
        """Multiply every number of these codes."""
        for index in self.indices(*codes, start=start, end=end):
            self.changes[index] = float(self.values[index]) * factor

    def turn(self, factor: complex, *codes: int, start: int = 0, end: int | None = None) -> None:
        """Multiply the plane part of every vector of these codes."""
        for index in self.indices(*codes, start=start, end=end):
            self.put_at(index, self.point_at(index) * factor)

    def turn_angle(self, index: int, factor: complex, full_turn: float = 360.0) -> None:
        """Add the argument of ``factor`` to the angle at an index, unless the index is 0."""
        if index:
            turn = cmath.phase(factor) * full_turn / math.tau
            self.changes[index] = (float(self.values[index]) + turn) % full_turn

    def drop(self, *indices: int) -> None:
        """Leave tags out."""
        self.changes.update(dict.fromkeys(indices))

    def tags(self) -> Iterator[tuple[int, Any]]:
        """Codes and values, once changed. A number that has not changed keeps its spelling."""
        if not (self.changes or self.added):
            yield from zip(self.codes, self.values)
            return
        for index, (code, value) in enumerate(zip(self.codes, self.values)):
            new = self.changes.get(index, value)
            if new is not None:
                yield code, value if new is value or new == float(value) else new
            if self.added:
                yield from ((c, v) for (at, c), v in self.added.items() if at == index)
