"""Geometries to arrays and back, through the WKB that QGIS writes (little-endian).

A batch's WKB is joined in one buffer. Only coordinates are ever overwritten in it, so types,
parts, rings, curves and M come back exactly as they were.
"""

from __future__ import annotations

import struct
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from ..numerics.arrays import Array

POINT, LINE_STRING, POLYGON, MULTI_POINT, MULTI_LINE_STRING, MULTI_POLYGON = range(1, 7)
CIRCULAR_STRING, TRIANGLE = 8, 17

_Z, _M = 1000, 2000
_OLD_Z = 0x80000000  # The flag of the "25D" types.
_PADDING = 16  # Bytes that may be read, and ignored, past an empty geometry.
_HEADER = struct.Struct("<xII")
_PART = struct.Struct("<BII")
_COUNT = struct.Struct("<I")


class Runs(NamedTuple):
    """One item for each point, line or ring: where its coordinates start, how many vertices it
    has, its ISO type code, and its rank in its polygon (0 for an exterior ring)."""

    offset: Array
    size: Array
    code: Array
    ring: Array


class Packed(Sequence[bytes]):
    """Geometries end to end in one buffer, each up to its byte of ``ends``. One may be absent."""

    def __init__(self, data: bytes, ends: Array) -> None:
        self.data, self.ends = data, ends
        self.sizes = np.diff(ends, prepend=0)
        self.starts = ends - self.sizes

    @classmethod
    def of(cls, geometries: Sequence[Any]) -> Packed:
        """Any geometries, joined unless they are already."""
        if isinstance(geometries, Packed):
            return geometries
        sizes = np.fromiter(map(len, geometries), np.intp, len(geometries))
        return cls(b"".join(geometries), np.cumsum(sizes))

    def __len__(self) -> int:
        return len(self.ends)

    def __getitem__(self, index: Any) -> Any:
        return self.data[self.starts[index] : self.ends[index]]

    def __iter__(self) -> Iterator[bytes]:
        return iter(_split(self.data, self.ends))

    @property
    def big_endian(self) -> bool:
        """Whether any is in the order of bytes that ``Vertices`` does not read."""
        return not np.frombuffer(self.data, np.uint8)[self.starts[self.sizes > 0]].all()

    def only(self, rows: Array) -> Packed:
        """Some of them, by their indices in rising order."""
        data = np.frombuffer(self.data, np.uint8)[self._bytes_of(rows)]
        return Packed(data.tobytes(), np.cumsum(self.sizes[rows]))

    def replaced(self, rows: Array, moved: Packed) -> Packed:
        """With others of the same sizes in place of ``rows``, which are in rising order."""
        if len(rows) == len(self):
            return moved
        data = np.frombuffer(self.data, np.uint8).copy()
        data[self._bytes_of(rows)] = np.frombuffer(moved.data, np.uint8)
        return Packed(data.tobytes(), self.ends)

    def _bytes_of(self, rows: Array) -> Array:
        chosen = np.zeros(len(self), dtype=bool)
        chosen[rows] = True
        return np.repeat(chosen, self.sizes)

    def as_multiparts(self) -> Packed:
        """With each single point, line or polygon made the one part of a multi-geometry."""
        rows = np.flatnonzero(self.sizes)
        codes = _iso(unaligned(self.data, "<u4")[self.starts[rows] + 1].astype(np.int64))
        single = codes % 1000 <= POLYGON
        if not single.any():
            return self
        rows, headers = rows[single], np.ones(single.sum(), "u1,<u4,<u4")
        headers["f1"] = codes[single] + MULTI_POINT - POINT
        at = np.repeat(self.starts[rows], _PART.size)
        data = np.insert(np.frombuffer(self.data, np.uint8), at, headers.view(np.uint8))
        added = _PART.size * np.cumsum(np.bincount(rows, minlength=len(self)))
        return Packed(data.tobytes(), self.ends + added)


class Vertices:
    """Every vertex of some geometries, as flat arrays. An empty point has no vertex."""

    def __init__(self, geometries: Sequence[Any]) -> None:
        packed = Packed.of(geometries)
        self._data, self._ends, self._is_packed = packed.data, packed.ends, packed is geometries
        self._doubles = unaligned(self._data, "<f8")
        runs = _runs(self._data, self._ends)
        points = np.flatnonzero(runs.code % 1000 == POINT)
        at = runs.offset[points]
        runs.size[points[np.isnan(self._doubles[at]) & np.isnan(self._doubles[at + 8])]] = 0
        self.runs = runs
        self._owners = np.searchsorted(self._ends, runs.offset)
        #: Vertices in each geometry.
        self.counts = np.bincount(self._owners, runs.size, len(geometries)).astype(np.intp)
        stride = _stride(runs.code)
        origin = runs.offset - stride * (np.cumsum(runs.size) - runs.size)
        self._at = self.spread(origin) + self.spread(stride) * np.arange(runs.size.sum())

    def spread(self, of_runs: Array) -> Array:
        """One value a run, to one a vertex."""
        return np.repeat(of_runs, self.runs.size)

    @cached_property
    def owner(self) -> Array:
        """The index of each vertex's geometry."""
        return self.spread(self._owners)

    @cached_property
    def x(self) -> Array:
        """The first coordinate of each vertex."""
        return self._doubles[self._at]

    @cached_property
    def y(self) -> Array:
        """The second coordinate of each vertex."""
        return self._doubles[8:][self._at]

    @cached_property
    def has_z(self) -> Array:
        """Whether each vertex has a Z."""
        return self.spread(self.runs.code // _Z % 2 == 1)

    @cached_property
    def z(self) -> Array:
        """NaN where there is none."""
        return self._optional(self.has_z, self._at + 16)

    @cached_property
    def m(self) -> Array:
        """NaN where there is none."""
        return self._optional(self.spread(self.runs.code >= _M), self._at + 16 + 8 * self.has_z)

    def _optional(self, present: Array, at: Array) -> Array:
        values = np.full(at.size, np.nan)
        values[present] = self._doubles[at[present]]
        return values

    def segment_starts(self) -> Array:
        """The vertices that are followed by another in their line or ring."""
        is_start = np.ones(self._at.size, dtype=bool)
        is_start[np.cumsum(self.runs.size)[self.runs.size > 0] - 1] = False
        return np.flatnonzero(is_start)

    def moved(self, x: Array, y: Array, z: Array | None = None) -> Sequence[bytes]:
        """The geometries with other coordinates, ``Packed`` if they were given so.

        ``z`` is written only where there is one.
        """
        data = bytearray(self._data)
        doubles = unaligned(data, "<f8")
        doubles[self._at] = x
        doubles[8:][self._at] = y
        if z is not None:
            doubles[self._at[self.has_z] + 16] = z[self.has_z]
        return (Packed if self._is_packed else _split)(bytes(data), self._ends)


def box_of(wkb: bytes, with_z: bool = True) -> Array:
    """A geometry's least x, y and z, then its greatest; NaN for what it does not have."""
    vertices = Vertices([wkb])
    if not vertices.counts[0]:
        return np.full(6, np.nan)
    rows = np.array([vertices.x, vertices.y, vertices.z if with_z else vertices.x * np.nan])
    return np.append(rows.min(axis=1), rows.max(axis=1))


def unaligned(data: bytes | bytearray, dtype: str) -> Array:
    """A view in which item i is the number that starts at byte i."""
    size = max(len(data) - np.dtype(dtype).itemsize + 1, 0)
    return np.ndarray((size,), dtype, data, strides=(1,))


def _split(data: bytes, ends: Array) -> list[bytes]:
    bounds = ends.tolist()
    return [data[start:end] for start, end in zip([0, *bounds], bounds)]


def _iso(code: Any) -> Any:
    return code - (code >= _OLD_Z) * (_OLD_Z - _Z)


def _stride(code: Any) -> Any:
    """Bytes in a vertex."""
    return 16 + 8 * ((code // 1000 + 1) // 2)


def _runs(data: bytes, ends: Array) -> Runs:
    """Most geometries are one point, line or ring, and are read without a loop."""
    words = unaligned(data + bytes(_PADDING), "<u4")
    starts = np.append(0, ends)[:-1]
    starts, ends = starts[ends > starts], ends[ends > starts]
    outer = _iso(words[starts + 1].astype(np.int64)) % 1000
    one_part = (outer >= MULTI_POINT) & (outer <= MULTI_POLYGON) & (words[starts + 5] == 1)
    inner = starts + 9 * one_part
    code = _iso(words[inner + 1].astype(np.int64))
    kind = code % 1000
    simple = (kind < POLYGON) | ((kind == POLYGON) & (words[inner + 5] == 1))
    offset = inner + 1 + 4 * kind  # Headers of 5, 9 and 13 bytes.
    table = np.array([offset, (ends - offset) // _stride(code), code, 0 * code])
    if simple.all():
        return Runs(*table)
    found: list[int] = []
    for start, end in zip(starts[~simple].tolist(), ends[~simple].tolist()):
        try:
            is_whole = _scan(data, start, end, found) == end
        except struct.error:
            is_whole = False
        if not is_whole:
            raise InputError("A geometry is damaged: its parts do not add up to its size.")
    table = np.hstack([table[:, simple], np.array(found, dtype=np.int64).reshape(-1, 4).T])
    return Runs(*table[:, np.argsort(table[0])])


def _scan(data: bytes, position: int, end: int, found: list[int]) -> int:
    """A collection's members follow its header, so WKB reads from end to end with no stack."""
    while position < end:
        code, count = _HEADER.unpack_from(data, position)
        code = _iso(code)
        kind, stride = code % 1000, _stride(code)
        position += 9
        if kind in (POLYGON, TRIANGLE):
            for ring in range(count):
                (size,) = _COUNT.unpack_from(data, position)
                found += (position + 4, size, code, ring)
                position += 4 + size * stride
        elif kind in (LINE_STRING, CIRCULAR_STRING):
            found += (position, count, code, 0)
            position += count * stride
        elif kind == POINT:
            found += (position - 4, 1, code, 0)
            position += stride - 4
    return position


def type_code(kind: int, has_z: bool = False, has_m: bool = False) -> int:
    """The ISO WKB code of a kind of geometry, with Z or M."""
    return kind + _Z * has_z + _M * has_m


def encode_points(*axes: Array, has_m: bool = False) -> list[bytes]:
    """A point for each x and y, or each x, y and z. If it ``has_m``, one more axis comes last."""
    code = type_code(POINT, len(axes) - has_m == 3, has_m)
    return _encode_rows(struct.pack("<BI", 1, code), np.column_stack(axes))


def encode_segments(start: Array, end: Array, code: int) -> list[bytes]:
    """A two-vertex line for each row of coordinates."""
    return _encode_rows(_PART.pack(1, code, 2), np.hstack([start, end]))


def _encode_rows(header: bytes, coordinates: Array) -> list[bytes]:
    headers = np.broadcast_to(np.frombuffer(header, np.uint8), (len(coordinates), len(header)))
    rows = np.hstack([headers, np.ascontiguousarray(coordinates, "<f8").view(np.uint8)])
    return _split(rows.tobytes(), np.arange(1, len(rows) + 1) * rows.shape[1])


def encode_line(rows: Array) -> bytes:
    """One line from (x, y) or (x, y, z) rows."""
    return struct.pack("<BI", 1, type_code(LINE_STRING, rows.shape[1] == 3)) + _counted(rows)


def encode_lines(parts: Sequence[Array]) -> bytes:
    """One multi-line, of at least one part."""
    code = type_code(MULTI_LINE_STRING, parts[0].shape[1] == 3)
    return _PART.pack(1, code, len(parts)) + b"".join(map(encode_line, parts))


def encode_polygon(rings: Sequence[Array]) -> bytes:
    """One polygon from closed rings, the exterior first."""
    code = type_code(POLYGON, rings[0].shape[1] == 3)
    return _PART.pack(1, code, len(rings)) + b"".join(map(_counted, rings))


def encode_multiparts(
    rows: Array, sizes: Array, owner: Array, codes: Array, is_hole: Array
) -> list[bytes]:
    """A multi-line or a multi-polygon for each of ``codes``, the type of its parts.

    ``rows`` are (x, y, z, m), of which each type takes what it needs. They are the lines or rings
    of ``sizes``, end to end, which belong to the geometries ``owner``, in rising order.
    """
    blobs = {}
    for dimensions in np.unique(codes // 1000).tolist():
        axes = [0, 1, *[2] * (dimensions % 2), *[3] * (dimensions // 2)]
        blobs[dimensions] = memoryview(np.ascontiguousarray(rows[:, axes], "<f8").tobytes())
    parts = np.flatnonzero(~is_hole)
    rings = np.zeros_like(sizes)
    rings[parts] = np.diff(parts, append=sizes.size)
    counts = np.bincount(owner[parts], minlength=codes.size).tolist()
    kinds = codes.tolist()
    chunks: list[list[Any]] = [
        [_PART.pack(1, code + MULTI_POINT - POINT, count)] for code, count in zip(kinds, counts)
    ]
    for index, size, end, count in zip(
        *(a.tolist() for a in (owner, sizes, sizes.cumsum(), rings))
    ):
        code, chunk = kinds[index], chunks[index]
        if code % 1000 == LINE_STRING:
            chunk.append(_PART.pack(1, code, size))
        else:
            chunk += (_PART.pack(1, code, count) if count else b"", _COUNT.pack(size))
        stride = _stride(code)
        chunk.append(blobs[code // 1000][(end - size) * stride : end * stride])
    return [b"".join(chunk) for chunk in chunks]


def _counted(rows: Array) -> bytes:
    return _COUNT.pack(len(rows)) + rows.astype("<f8").tobytes()
