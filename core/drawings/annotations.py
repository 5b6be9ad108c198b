"""Texts, leaders and dimensions, which take the local rotation and scale."""

from __future__ import annotations

import cmath
import math

from .planes import (
    Field,
    Similarity,
    carry_points,
    extrusion,
    is_level,
    move_points,
    own_plane,
    similarity_at,
)
from .records import Record
from .shapes import turn_normal

_BETWEEN_TWO_POINTS = (3, 5)
_ROTATED, _ORDINATE = 0, 6


def text(record: Record, field: Field) -> None:
    """TEXT, ATTRIB and ATTDEF. The last two may embed a text of several lines."""
    end = record.find(101) or None
    along = record.number(72, end=end)
    upward = record.number(73 if record.kind == "TEXT" else 74, end=end)
    held, other = (11, 10) if (along or upward) and record.find(11, 0, end) else (10, 11)
    with own_plane(record, field, 30, 31) as plane:
        near = move_points(record, plane, held, end=end)
        if along in _BETWEEN_TWO_POINTS and held == 11:
            move_points(record, plane, other, end=end)
        else:
            carry_points(record, near, other, end=end)
    record.scale(abs(near.factor), 40, end=end)
    _add_rotation(record, 50, near.factor, (20, 30, 40, 1), end)
    if end and record.find(10, end) and record.point_at(record.find(10, end)):
        near = move_points(record, field, 10, start=end)
        record.turn(near.rotation, 11, 210, start=end)
        record.scale(abs(near.factor), 40, 41, 42, 43, 46, start=end)


def paragraph(record: Record, field: Field) -> None:
    """MTEXT. The object that holds its columns swaps the codes of position and direction."""
    end = record.find(101) or None
    near = move_points(record, field, 10, end=end)
    record.scale(abs(near.factor), 40, 41, 42, 43, 46, end=end)
    _turn_direction(record, near, end)
    if end:
        record.turn(near.rotation, 10, start=end)
        carry_points(record, near, 11, start=end)
        record.scale(abs(near.factor), 40, 41, 42, 43, 44, 45, 46, start=end)


def symbol(record: Record, field: Field) -> None:
    """SHAPE and TOLERANCE."""
    near = move_points(record, field, 10)
    record.scale(abs(near.factor), 40)
    if record.kind == "TOLERANCE":
        turn_axis(record, 11, near, after=(20, 30, 1))
        turn_normal(record, near)
    else:
        _turn_direction(record, near, None)


def leader(record: Record, field: Field) -> None:
    """LEADER."""
    near = move_points(record, field, 10)
    record.scale(abs(near.factor), 40, 41)
    record.turn(near.factor, 212, 213)
    turn_axis(record, 211, near, after=(20, 30, 77, 340, 230))
    turn_normal(record, near)


def multileader(record: Record, field: Field) -> None:
    """MULTILEADER, in which a code's meaning depends on the braces that it is in."""
    start, end = record.find(300), record.find(301)
    own_end = record.find(302, start, end) or end
    own = {"start": start, "end": own_end}
    held = [*record.indices(12, 15, **own), *record.indices(10, start=own_end, end=end)]
    near = similarity_at(record, field, held[0])
    for index in record.indices(302, start=start, end=end):
        close = record.find(303, index, end)
        lines = record.find(304, index, close) or close
        carry_points(record, near, 10, 12, 13, start=index, end=lines)
        record.turn(near.rotation, 11, start=index, end=lines)
        record.scale(abs(near.factor), 40, start=index, end=lines)
        if record.find(10, lines, close):
            move_points(record, field, 10, 11, 12, start=lines, end=close)
    carry_points(record, near, 10, 12, 15, 110, **own)
    record.turn(near.rotation, 11, 13, 14, 111, 112, **own)
    record.scale(abs(near.factor), 16, 26, 41, 43, 44, 140, 145, **own)
    for index in record.indices(42, 46, **own):
        record.turn_angle(index, near.factor, math.tau)
    if record.find(15, start, own_end):
        record.turn_angle(record.find(43, end), near.factor, math.tau)
    matrix = record.indices(47, **own)  # That of its block, by rows.
    for column, (x, y) in enumerate(zip(matrix[:4], matrix[4:8])):
        old = complex(float(record.values[x]), float(record.values[y]))
        new = near(old) if column == 3 else old * near.factor
        record.changes[x], record.changes[y] = new.real, new.imag


def dimension(record: Record, field: Field) -> None:
    """The defining points of a dimension. What is drawn is in its block."""
    kind, is_arc = int(record.number(70)) & 15, record.kind == "ARC_DIMENSION"
    is_ordinate = kind == _ORDINATE and record.kind == "DIMENSION"
    in_world = (13, 14, 15, 16, 17) if is_arc else (13, 14, 15)
    # An ordinate's first point is the origin that it counts from, which may be anywhere.
    used = [i for i in record.indices(*in_world, *[10] * (not is_ordinate)) if record.point_at(i)]
    for index in used:
        record.put_at(index, similarity_at(record, field, index).image)
    near = similarity_at(record, field, used[0]) if used else Similarity.at(field, 0j)
    if is_ordinate:
        record.put_at(record.find(10), near(record.point(10)))
    in_plane = [code for code in (11, *[16] * (not is_arc)) if record.point(code)]
    with own_plane(record, field, 31, *[36] * (not is_arc)) as plane:
        factor = _factor_in_plane(record, near)
        if in_plane:
            factor = move_points(record, plane, *in_plane).factor
    if kind == _ROTATED and record.kind == "DIMENSION":
        _add_rotation(record, 50, factor, (24, 34), None)
    _add_rotation(record, 51, 1 / factor, (70, 1, 71, 42), record.find(13) or None)
    if record.number(53):
        record.turn_angle(record.find(53), factor)
    if is_arc:
        for index in record.indices(40, 41, start=record.find(13)):
            record.turn_angle(index, factor, math.tau)
    if (is_arc or kind not in (2, 5)) and record.number(42) > 0:  # 2 and 5 measure angles.
        record.scale(abs(near.factor), 42)


def turn_axis(
    record: Record, code: int, near: Similarity, after: tuple[int, ...], end: int | None = None
) -> None:
    """Turn a direction that is the world's x axis if it is left out."""
    if record.find(code, 0, end):
        record.turn(near.rotation, code, end=end)
    else:
        for offset, value in ((0, near.rotation.real), (10, near.rotation.imag), (20, 0.0)):
            record.put(code + offset, value, after, end)


def _turn_direction(record: Record, near: Similarity, end: int | None) -> None:
    """For those that have either a vector in the world or an angle in their plane."""
    factor = _factor_in_plane(record, near)
    angle = record.find(50, 0, record.find(75) or end)
    if record.find(11, 0, end):
        record.turn(near.rotation, 11, end=end)
    elif record.kind == "MTEXT" and not angle and extrusion(record).z == 1:
        turn_axis(record, 11, near, (20, 30, 1, 7, 230), end)  # Readers differ on the angle's unit.
    elif not angle:
        _add_rotation(record, 50, factor, (20, 30, 40, 1, 2, 7, 230), end)
    record.turn_angle(angle, factor)
    turn_normal(record, near)


def _factor_in_plane(record: Record, near: Similarity) -> complex:
    normal = extrusion(record)
    if not is_level(normal):
        return abs(near.factor)  # The plane's own axes turn.
    return near.factor if normal.z > 0 else near.factor.conjugate()


def _add_rotation(
    record: Record, code: int, factor: complex, after: tuple[int, ...], end: int | None
) -> None:
    angle = record.number(code, end=end) + math.degrees(cmath.phase(factor))
    record.put(code, angle % 360, after, end)
