"""Moving any entity, with the blocks that it draws."""

from __future__ import annotations

import cmath
import math
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from ..numerics.progress import checkpoint
from . import annotations as notes
from . import shapes
from .dxf_file import Drawing
from .hatches import hatch
from .planes import (
    Field,
    Similarity,
    carry_points,
    extrusion,
    is_level,
    move_points,
    own_plane,
    seen_along,
)
from .records import Record

#: What moving an entity raises if its kind is unknown, or if its tags make no sense.
UNMOVABLE = (LookupError, ValueError, ArithmeticError, RecursionError)

_RULES: dict[str, Callable[[Record, Field], Any]] = {
    kind: rule
    for kinds, rule in (
        ("POINT LINE 3DLINE 3DFACE MESH LIGHT", shapes.vertices),
        ("SOLID TRACE", shapes.solid),
        ("RAY XLINE", shapes.ray),
        ("LWPOLYLINE", shapes.light_polyline),
        ("POLYLINE", shapes.polyline),
        ("MLINE", shapes.multiline),
        ("SPLINE HELIX", shapes.spline),
        ("CIRCLE", shapes.circle),
        ("ARC", shapes.arc),
        ("ELLIPSE", shapes.ellipse),
        ("IMAGE WIPEOUT", shapes.image),
        ("PDFUNDERLAY DWFUNDERLAY DGNUNDERLAY", shapes.underlay),
        ("HATCH MPOLYGON", hatch),
        ("TEXT ATTRIB ATTDEF", notes.text),
        ("MTEXT", notes.paragraph),
        ("SHAPE TOLERANCE", notes.symbol),
        ("LEADER", notes.leader),
        ("MULTILEADER MLEADER", notes.multileader),
    )
    for kind in kinds.split()
}
_DIMENSIONS = ("DIMENSION", "ARC_DIMENSION", "LARGE_RADIAL_DIMENSION")

# Within this many drawing units of its insertion point, a block is a symbol: one similarity fits.
_SYMBOL_REACH = 50.0
# An insertion point further than this from the block's content is a mere origin.
_DETACHED = 1000.0


class Mover:
    """Which points it asks of a field does not depend on the answers, so a rehearsal lists them."""

    def __init__(self, drawing: Drawing) -> None:
        self._blocks = drawing.blocks
        self._uses = Counter(r.text(2).upper() for r in drawing.records if r.kind == "INSERT")
        self._corners: dict[str, list[complex]] = {}

    def move(self, record: Record, field: Field) -> float:
        """Gives the misfit of what had to stay rigid, in drawing units."""
        checkpoint()
        if 310 in record.codes:
            _drop_cached_picture(record)
        if 1001 not in record.codes or not record.indices(1011, 1012, 1013):
            return self._move_shape(record, field)
        points: list[complex] = []
        heights: list[float] = []
        self._move_shape(record, rehearsal(points, heights))
        _move_extended_data(record, Similarity.at(field, points[0], heights[0]))
        return self._move_shape(record, field)

    def _move_shape(self, record: Record, field: Field) -> float:
        if record.kind == "INSERT":
            gap = self._insert(record, field)
        elif record.kind in _DIMENSIONS:
            notes.dimension(record, field)
            gap = self._dimension_block(record, field)
        elif record.kind == "ACAD_TABLE":
            near, gap = move_points(record, field, 10, end=record.find(90) or None), 0.0
            notes.turn_axis(record, 11, near, after=(343,))
        else:
            gap = _RULES[record.kind](record, field) or 0.0
        return gap

    def _dimension_block(self, record: Record, field: Field) -> float:
        block, shift = self._blocks.get(record.text(2).upper()), record.point(12)

        def shifted(point: complex, z: float = 0.0) -> tuple[complex, complex]:
            image, factor = field(point + shift, z)
            return image - shift, factor

        parts = block.parts if block else ()
        return max((self.move(part, shifted) for part in parts), default=0.0)

    def _insert(self, record: Record, field: Field) -> float:
        name, origin = record.text(2).upper(), record.point(10)
        block = self._blocks.get(name)
        base = block.point(10) if block else 0j
        sx, sy = record.number(41, 1.0), record.number(42, 1.0)
        heading = cmath.rect(1, math.radians(record.number(50)))
        array = complex(
            (record.number(70, 1) - 1) * record.number(44),
            (record.number(71, 1) - 1) * record.number(45),
        )

        def placed(point: complex) -> complex:
            return origin + heading * complex(sx * (point - base).real, sy * (point - base).imag)

        corners = [placed(corner) for corner in self._corners_of(name)] or [origin]
        centre = sum(corners) / len(corners)
        radius = max(abs(corner - centre) for corner in corners)
        anchor = centre if abs(origin - centre) > radius + _DETACHED else origin
        corners += [corner + heading * array for corner in corners if array]
        is_large = max(abs(corner - anchor) for corner in corners) > _SYMBOL_REACH
        is_own = self._uses[name] == 1 and not array and is_level(extrusion(record))
        in_space, sz = seen_along(extrusion(record), field), record.number(43, 1.0)
        floor = record.height(30) - sz * (block.height(30) if block else 0.0)
        with own_plane(record, field, 30) as plane:
            near, gap = Similarity.at(plane, anchor), 0.0

            def within(point: complex, z: float = 0.0) -> tuple[complex, complex]:
                """What the similarity leaves to do, in the block's own coordinates."""
                image, factor = in_space(placed(point), floor + sz * z)
                rest = (image - near(placed(point))) / near.factor / heading
                factor /= near.factor
                turned = factor if sx * sy > 0 else factor.conjugate()
                return point + complex(rest.real / sx, rest.imag / sy), turned

            if is_large and block and is_own and math.isclose(abs(sx), abs(sy)):
                for part in block.parts:
                    try:
                        gap = max(gap, self.move(part, within) * abs(sx))
                    except UNMOVABLE:  # It still goes along with its block.
                        part.revert()
                        gap = max(gap, shapes.misfit(plane, near, *corners))
            elif is_large:
                gap = shapes.misfit(plane, near, *corners)
        record.put_at(record.find(10), near(origin))
        shapes.place(record, near.factor)
        record.scale(abs(near.factor), 44, 45)
        for attribute in record.parts:
            self.move(attribute, field if attribute.point(10) or attribute.point(11) else _still)
        return gap

    def _corners_of(self, name: str) -> list[complex]:
        """Those of the box around a block's content; none if it has none that is understood."""
        if name not in self._corners:
            self._corners[name] = []
            points: list[complex] = []
            for part in self._blocks[name].parts if name in self._blocks else ():
                with suppress(*UNMOVABLE):
                    if part.kind != "ATTDEF":
                        self.move(part, rehearsal(points, []))
            self._corners[name] = corners_of(points) if points else []
        return self._corners[name]


def rehearsal(points: list[complex], heights: list[float]) -> Field:
    """A field that moves nothing, and lists the points that it is asked for, and their z."""

    def note(point: complex, z: float = 0.0) -> tuple[complex, complex]:
        points.append(point)
        heights.append(z)
        return point, 1 + 0j

    return note


def corners_of(points: list[complex]) -> list[complex]:
    """Those of the box around some points, from the lower left to the upper right."""
    xs, ys = [point.real for point in points], [point.imag for point in points]
    return [complex(x, y) for x in (min(xs), max(xs)) for y in (min(ys), max(ys))]


def _still(point: complex, z: float = 0.0) -> tuple[complex, complex]:
    return point, 1 + 0j


def _drop_cached_picture(record: Record) -> None:
    """Proxy graphics would still show the entity at its old place."""
    classes = record.indices(100)
    if len(classes) > 1:
        record.drop(*record.indices(92, 160, 310, start=classes[0], end=classes[1]))


def _move_extended_data(record: Record, near: Similarity) -> None:
    """Applications' positions, displacements and directions, which CAD programs move too."""
    carry_points(record, near, 1011)
    record.turn(near.factor, 1012)
    record.turn(near.rotation, 1013)
