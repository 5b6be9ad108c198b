"""HATCH and MPOLYGON: boundaries move like the entities that they follow, and the pattern turns."""

from __future__ import annotations

import cmath
import math

from .planes import Field, Similarity, carry_points, move_points, own_plane
from .records import Record
from .shapes import fit_arc

_POLYLINE = 2
_LINE, _ARC, _ELLIPSE, _SPLINE = 1, 2, 3, 4


def hatch(record: Record, field: Field) -> None:
    """Move a hatch. A ``ValueError`` for a polygon whose loops count from an offset."""
    first = record.find(91, record.find(10))
    end = record.indices(75, 76, start=first)[0]
    if record.kind == "MPOLYGON" and any(map(record.point_at, record.indices(11, start=end))):
        raise ValueError(record.kind)
    starts = record.indices(92, start=first, end=end)
    with own_plane(record, field, 30) as plane:
        near, *_ = [_path(record, plane, *span) for span in zip(starts, [*starts[1:], end])]
    for index in record.indices(52, 53, start=end):
        record.turn_angle(index, near.factor)
    lines = record.indices(53, start=end)
    for span in zip(lines, [*lines[1:], len(record.codes)]):
        record.put_at(record.find(43, *span), near(_nearest_base(record, near.origin, *span)))
    record.turn(near.factor, 45, start=end)
    record.scale(abs(near.factor), 41, 49, start=end)
    carry_points(record, near, 10, start=end)  # Seed points
    if record.number(450):
        record.turn_angle(record.find(460), near.factor, math.tau)


def _nearest_base(record: Record, point: complex, start: int, end: int) -> complex:
    """A base point that gives a pattern's line the same dashes, but is close to ``point``.

    It is often the origin, from where a reader's rounding of the new angle would shift the lines.
    """
    along = cmath.rect(1, math.radians(float(record.values[start])))
    base, offset = (record.point_at(record.find(code, start, end)) / along for code in (43, 45))
    period = sum(abs(float(record.values[i])) for i in record.indices(49, start=start, end=end))
    if abs(offset.imag) > 1e-9:
        base += offset * round((point / along - base).imag / offset.imag)
    ahead = (point / along - base).real
    return (base + (period * round(ahead / period) if period else ahead)) * along


def _path(record: Record, field: Field, start: int, end: int) -> Similarity:
    if int(record.values[start]) & _POLYLINE:
        return move_points(record, field, 10, start=start, end=end)
    starts = record.indices(72, start=start, end=end)
    near, *_ = [_edge(record, field, *span) for span in zip(starts, [*starts[1:], end])]
    return near


def _edge(record: Record, field: Field, start: int, end: int) -> Similarity:
    kind = int(record.values[start])
    if kind in (_LINE, _SPLINE):
        near = move_points(record, field, 10, 11, start=start, end=end)
        record.turn(near.rotation, 12, 13, start=start, end=end)
        return near
    at = {code: record.find(code, start, end) for code in (10, 11, 40, 50, 51, 73)}
    centre, size = record.point_at(at[10]), float(record.values[at[40]])
    degrees = [float(record.values[at[code]]) for code in (50, 51)]
    angles = [math.radians(angle) for angle in degrees]
    # The angles of a clockwise edge are counted clockwise.
    quarter = 1j if not at[73] or int(record.values[at[73]]) else -1j
    if kind == _ARC:
        near, _ = fit_arc(field, centre, (size, quarter * size), *angles)
        record.scale(abs(near.factor), 40, start=start, end=end)
        if (degrees[1] - degrees[0]) % 360:
            for code in (50, 51):
                record.turn_angle(at[code], near.factor if quarter == 1j else 1 / near.factor)
    else:
        major = record.point_at(at[11])
        angles = [math.atan2(math.sin(angle) / size, math.cos(angle)) for angle in angles]
        near, _ = fit_arc(field, centre, (major, quarter * major * size), *angles)
        record.put_at(at[11], major * near.factor)
    record.put_at(at[10], near(centre))
    return near
