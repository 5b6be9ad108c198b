"""A change of projection as the entities see it: in the world's plane, or in their own."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple, Protocol

from ezdxf.math import OCS, Z_AXIS, Vec3

from .records import Record

_LEVEL = 1e-12


class Field(Protocol):
    """Gives a point's image, and the local rotation and scale there as one complex factor."""

    def __call__(self, point: complex, z: float = 0.0) -> tuple[complex, complex]: ...


def at_level(field: Field, elevation: float) -> Field:
    """The field for an entity that has one elevation, whatever z its points hold."""
    return lambda point, z=0.0: field(point, elevation)


class Similarity(NamedTuple):
    """Takes ``origin`` to ``image``, and multiplies every vector by ``factor``."""

    origin: complex
    image: complex
    factor: complex

    @classmethod
    def at(cls, field: Field, point: complex, z: float = 0.0) -> Similarity:
        """The one that a field amounts to near a point."""
        return cls(point, *field(point, z))

    @classmethod
    def through(cls, field: Field, start: complex, end: complex, size: float) -> Similarity:
        """The one that takes both ends of a curve to their images, unless they nearly meet."""
        near_start = cls.at(field, start)
        if abs(end - start) <= 1e-4 * size:
            return near_start
        return near_start._replace(factor=(field(end)[0] - near_start.image) / (end - start))

    def __call__(self, point: complex) -> complex:
        return self.image + self.factor * (point - self.origin)

    @property
    def rotation(self) -> complex:
        """``factor``, for vectors that must keep their length."""
        return self.factor / abs(self.factor)


def move_points(
    record: Record, field: Field, *codes: int, start: int = 0, end: int | None = None
) -> Similarity:
    """Move each point of these codes. Gives the similarity at the first, which must exist."""
    indices = record.indices(*codes, start=start, end=end)
    near = similarity_at(record, field, indices[0])
    record.put_at(indices[0], near.image)
    for index in indices[1:]:
        record.put_at(index, field(record.point_at(index), record.height_at(index))[0])
    return near


def similarity_at(record: Record, field: Field, index: int) -> Similarity:
    """The one near the point whose x is at an index."""
    return Similarity.at(field, record.point_at(index), record.height_at(index))


def carry_points(
    record: Record, near: Similarity, *codes: int, start: int = 0, end: int | None = None
) -> None:
    """Move points that only go along with an entity. At (0, 0) they are unused, and stay."""
    for index in record.indices(*codes, start=start, end=end):
        if point := record.point_at(index):
            record.put_at(index, near(point))


def extrusion(record: Record) -> Vec3:
    """The unit normal of an entity's plane."""
    if not record.find(210) and not record.find(230):
        return Z_AXIS
    normal = Vec3(record.number(210), record.number(220), record.number(230, 1.0))
    return normal.normalize() if normal.magnitude else Z_AXIS


def is_level(normal: Vec3) -> bool:
    """Whether a plane is horizontal, seen from above or from below."""
    return abs(normal.x) + abs(normal.y) < _LEVEL


@contextmanager
def own_plane(record: Record, field: Field, *elevations: int) -> Iterator[Field]:
    """The field in an entity's object coordinates (OCS). ``elevations`` are the codes of its Z.

    A sloping plane turns with the first point that is moved, and is rewritten on leaving.
    """
    normal, elevation = extrusion(record), record.height(elevations[0])
    if normal is Z_AXIS or is_level(normal):
        yield at_level(seen_along(normal, field), elevation)
        return
    plane = _SlopingPlane(field, normal, elevation)
    yield plane
    record.put_at(record.find(210), complex(plane.new.uz.x, plane.new.uz.y))
    record.put(230, plane.new.uz.z, after=(220,))
    end = record.find(101) or None
    for owner in (record, *(part for part in record.parts if part.kind == "VERTEX")):
        for index in owner.indices(*elevations, end=end):
            owner.changes[index] = float(owner.values[index]) + plane.rise
    if not record.find(elevations[0]):
        record.put(elevations[0], plane.rise, after=(70, 90) if elevations[0] == 38 else (20,))


def seen_along(normal: Vec3, field: Field) -> Field:
    """The field in the object coordinates of a horizontal plane, which may face downwards."""
    if normal.z > 0:
        return field

    def seen_from_below(point: complex, z: float = 0.0) -> tuple[complex, complex]:
        image, factor = field(-point.conjugate(), -z)
        return -image.conjugate(), factor.conjugate()

    return seen_from_below


class _SlopingPlane:
    def __init__(self, field: Field, normal: Vec3, elevation: float) -> None:
        self._field, self._elevation = field, elevation
        self._old = self.new = OCS(normal)
        self.rise = 0.0

    def __call__(self, point: complex, z: float = 0.0) -> tuple[complex, complex]:
        world = self._old.to_wcs((point.real, point.imag, self._elevation))
        image, factor = self._field(complex(world.x, world.y), world.z)
        first = self.new is self._old
        if first:  # Z is not scaled, so the slope changes a little.
            self.new = OCS(_turned(self._old.uz, 1 / factor.conjugate()).normalize())
        own = self.new.from_wcs((image.real, image.imag, world.z))
        if first:
            self.rise = own.z - self._elevation
        axis = self.new.from_wcs(_turned(self._old.ux, factor))
        return complex(own.x, own.y), complex(axis.x, axis.y)


def _turned(vector: Vec3, factor: complex) -> Vec3:
    flat = complex(vector.x, vector.y) * factor
    return Vec3(flat.real, flat.imag, vector.z)
