"""What looks at the model or frames it: viewports, views, user axes, limits and extents."""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable
from contextlib import suppress
from typing import Optional

from .dxf_file import Drawing
from .entities import UNMOVABLE, corners_of
from .planes import Similarity
from .records import Record

#: The similarity near a point; None for a point that is not where the plan is.
Locator = Callable[[complex], Optional[Similarity]]

# The codes of a view's centre, direction, target and twist.
_VIEW_CODES = {"VIEWPORT": (12, 16, 17, 51), "VPORT": (12, 16, 17, 51), "VIEW": (10, 11, 12, 50)}
_UNSET = 1e19


def move_views(drawing: Drawing, locate: Locator, box: list[complex]) -> None:
    """``box`` is the corners around the entities' new points, for extents that cannot be moved."""
    for record in drawing.records:
        with suppress(*UNMOVABLE):  # The next zoom or regeneration mends a damaged view.
            if record.kind == "VIEWPORT" and not record.find(100):
                _old_viewport(record, locate)
            elif record.kind in _VIEW_CODES:
                _view(record, locate)
                _axes(record, locate, *map(record.find, (110, 111, 112)))
            elif record.kind == "UCS":
                _axes(record, locate, *map(record.find, (10, 11, 12)))
            elif record.kind == "LAYOUT" and _is_model(record):
                start = record.indices(100)[-1]
                _box(record, locate, record.find(10, start), record.find(11, start), [])
                _box(record, locate, record.find(14, start), record.find(15, start), box)
    header, at = drawing.header, drawing.variable_index
    with suppress(*UNMOVABLE):
        _box(header, locate, at("$EXTMIN"), at("$EXTMAX"), box)
        _box(header, locate, at("$LIMMIN"), at("$LIMMAX"), [])
        _axes(header, locate, at("$UCSORG"), at("$UCSXDIR"), at("$UCSYDIR"))
        for name in ("$INSBASE", "$VIEWCTR"):
            _axes(header, locate, at(name))


def _is_model(layout: Record) -> bool:
    return any(layout.values[index].strip().lower() == "model" for index in layout.indices(1))


def _view(record: Record, locate: Locator) -> None:
    centre_code, direction_code, target_code, twist_code = _VIEW_CODES[record.kind]
    centre, target = record.point(centre_code), record.point(target_code)
    twist, direction = record.number(twist_code), record.point(direction_code)
    offset = centre * cmath.rect(1, -math.radians(twist))
    if direction:  # An oblique view: the screen's axes, laid on the target's level.
        height = record.number(direction_code + 20, 1.0)
        sine = height / math.hypot(abs(direction), height)
        up = offset.imag / sine if sine else 0.0
        offset = complex(offset.real, up) * 1j * direction / abs(direction)
    near = locate(target + offset)
    if near is None:
        return
    if direction:
        record.put_at(record.find(target_code), near.image - offset * near.rotation)
        record.turn(near.rotation, direction_code)
        return
    if record.kind == "VIEWPORT":  # A sheet keeps its framing, and its scale.
        twist = (twist - math.degrees(cmath.phase(near.factor))) % 360
        record.put(twist_code, twist, after=(69, 22, 45, 50))
    if target:
        target = near(target)
        record.put_at(record.find(target_code), target)
    centre = (near.image - target) * cmath.rect(1, math.radians(twist))
    record.put(centre_code, centre.real, after=(68, 69))
    record.put(centre_code + 10, centre.imag, after=(68, 69))


def _old_viewport(record: Record, locate: Locator) -> None:
    """Up to release 12, a viewport's view is in its extended data."""
    target, direction = record.indices(1010)[:2]
    twist, _, x, y = record.indices(1040)[:4]
    places = {12: x, 22: y, 17: target, 27: target + 1, 51: twist}
    places |= {16: direction, 26: direction + 1, 36: direction + 2}
    view = Record([0, *places], [record.kind, *(record.values[i] for i in places.values())])
    _view(view, locate)
    record.changes.update({places[view.codes[i]]: value for i, value in view.changes.items()})


def _axes(record: Record, locate: Locator, origin: int, *axes: int) -> None:
    if origin and (near := locate(record.point_at(origin))):
        record.put_at(origin, near.image)
        for axis in filter(None, axes):
            record.put_at(axis, record.point_at(axis) * near.rotation)


def _box(record: Record, locate: Locator, low: int, high: int, fallback: list[complex]) -> None:
    if not (low and high) or abs(record.point_at(low)) > _UNSET:
        return
    found = [locate(c) for c in corners_of([record.point_at(low), record.point_at(high)])]
    images = [near.image for near in found if near]
    if points := fallback + images * (len(images) == len(found)):
        corners = corners_of(points)
        record.put_at(low, corners[0])
        record.put_at(high, corners[-1])
