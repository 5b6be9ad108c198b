"""Lines, curves, faces and images. Each function moves one kind of entity by a field.

Those of rigid shapes give their misfit: how far a point of theirs is from its own image.
"""

from __future__ import annotations

import cmath
import math

from ezdxf.math import Vec3

from .planes import Field, Similarity, at_level, extrusion, is_level, move_points, own_plane
from .records import Record

_IN_SPACE, _FACE, _MESH_VERTEX, _HAS_TANGENT = 8 | 16 | 64, 128, 64, 2


def misfit(field: Field, near: Similarity, *points: complex) -> float:
    """The largest gap between a similarity and the field at some points, in drawing units."""
    return max(abs(field(point)[0] - near(point)) for point in points)


def turn_normal(record: Record, near: Similarity) -> None:
    """For an entity in world coordinates, whose extrusion gives only its plane or thickness."""
    if record.find(210) and not is_level(extrusion(record)):
        record.turn(near.rotation, 210)


def vertices(record: Record, field: Field) -> None:
    """POINT, LINE, 3DFACE, MESH and LIGHT."""
    turn_normal(record, move_points(record, field, 10, 11, 12, 13))


def solid(record: Record, field: Field) -> None:
    """SOLID and TRACE."""
    with own_plane(record, field, 30, 31, 32, 33) as plane:
        move_points(record, plane, 10, 11, 12, 13)


def ray(record: Record, field: Field) -> None:
    """RAY and XLINE."""
    record.turn(move_points(record, field, 10).rotation, 11)


def light_polyline(record: Record, field: Field) -> None:
    """LWPOLYLINE. Bulges are ratios, and stay."""
    with own_plane(record, field, 38) as plane:
        record.scale(abs(move_points(record, plane, 10).factor), 40, 41, 43)


def polyline(record: Record, field: Field) -> None:
    """POLYLINE in the plane or in space, and its meshes, whose faces have no position."""
    if int(record.number(70)) & _IN_SPACE:
        for vertex in record.parts:
            if int(vertex.number(70)) & (_FACE | _MESH_VERTEX) != _FACE:
                move_points(vertex, field, 10)
        return
    with own_plane(record, field, 30) as plane:
        for vertex in record.parts:
            factor = move_points(vertex, plane, 10).factor
            vertex.scale(abs(factor), 40, 41)
            if int(vertex.number(70)) & _HAS_TANGENT:
                vertex.turn_angle(vertex.find(50), factor)
            if vertex is record.parts[0]:
                record.scale(abs(factor), 40, 41)


def multiline(record: Record, field: Field) -> None:
    """MLINE."""
    near = move_points(record, field, 10, 11)
    record.turn(near.rotation, 12, 13)
    record.scale(abs(near.factor), 40, 41, 42)
    turn_normal(record, near)


def spline(record: Record, field: Field) -> None:
    """SPLINE, and HELIX, which adds its axis and radius."""
    near = move_points(record, field, 10, 11)
    record.turn(near.rotation, 12, 13)
    if record.kind == "HELIX":
        record.scale(abs(near.factor), 40, start=record.indices(100)[-1])
    turn_normal(record, near)


def circle(record: Record, field: Field) -> float:
    """CIRCLE."""
    with own_plane(record, field, 30) as plane:
        near, radius = move_points(record, plane, 10), record.number(40)
        record.scale(abs(near.factor), 40)
        return misfit(plane, near, near.origin + radius, near.origin - 1j * radius)


def fit_arc(
    field: Field, centre: complex, axes: tuple[complex, complex], start: float, end: float
) -> tuple[Similarity, float]:
    """The similarity that keeps an elliptic arc's ends on their images, and its misfit midway.

    ``axes`` are the two half axes, and ``start`` and ``end`` the parameters, in radians.
    """
    middle = start + ((end - start) % math.tau or math.tau) / 2
    first, between, last = (
        centre + axes[0] * math.cos(angle) + axes[1] * math.sin(angle)
        for angle in (start, middle, end)
    )
    size = abs(between - first)
    closed = abs(last - first) <= 1e-9 * size
    near = Similarity.at(field, centre) if closed else Similarity.through(field, first, last, size)
    return near, misfit(field, near, between)


def arc(record: Record, field: Field) -> float:
    """ARC. Its ends go exactly where the ends of the lines that it meets go."""
    centre, radius = record.point(10), record.number(40)
    start, end = record.number(50), record.number(51, 360.0)
    with own_plane(record, field, 30) as plane:
        near, gap = fit_arc(plane, centre, (radius, 1j * radius), *map(math.radians, (start, end)))
        record.put_at(record.find(10), near(centre))
    record.scale(abs(near.factor), 40)
    if (end - start) % 360:
        turn = math.degrees(cmath.phase(near.factor))
        record.put(50, (start + turn) % 360, after=(40, 100))
        record.put(51, (end + turn) % 360, after=(40, 50, 100))
    return gap


def ellipse(record: Record, field: Field) -> float:
    """ELLIPSE."""
    centre, major = record.point(10), record.point(11)
    minor = extrusion(record).cross(Vec3(major.real, major.imag, record.number(31)))
    axes = major, complex(minor.x, minor.y) * record.number(40, 1.0)
    field = at_level(field, record.height(30))
    near, gap = fit_arc(field, centre, axes, record.number(41), record.number(42, math.tau))
    record.put_at(record.find(10), near(centre))
    record.turn(near.factor, 11)
    turn_normal(record, near)
    return gap


def image(record: Record, field: Field) -> float:
    """IMAGE and WIPEOUT, which are held by three corners. The misfit is at the fourth."""
    field = at_level(field, record.height(30))
    near, size = move_points(record, field, 10), record.point(13, 1 + 1j)
    across, up = record.point(11) * size.real, record.point(12) * size.imag
    sides = [field(near.origin + side)[0] - near.image for side in (across, up)]
    record.put_at(record.find(11), sides[0] / size.real)
    record.put_at(record.find(12), sides[1] / size.imag)
    return abs(field(near.origin + across + up)[0] - near.image - sum(sides))


def underlay(record: Record, field: Field) -> None:
    """PDFUNDERLAY, DWFUNDERLAY and DGNUNDERLAY."""
    with own_plane(record, field, 30) as plane:
        place(record, move_points(record, plane, 10).factor)


def place(record: Record, factor: complex) -> None:
    """Turn and scale a block or an underlay about its insertion point. Z is not scaled."""
    for code in (41, 42):
        record.put(code, record.number(code, 1.0) * abs(factor), after=(20, 30, 41))
    angle = (record.number(50) + math.degrees(cmath.phase(factor))) % 360
    record.put(50, angle, after=(20, 30, 41, 42, 43))
