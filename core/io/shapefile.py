"""Moving the vertices of a shapefile in its own bytes, so that nothing else in it can change.

Source: ESRI Shapefile Technical Description, July 1998.
"""

from __future__ import annotations

import shutil
import struct
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..numerics.arrays import Array
from .wkb import unaligned

#: From x, y, z (NaN if there is none) and each vertex's record, to new x, y and z.
Move = Callable[[Array, Array, Array, Array], tuple[Array, Array, Array]]

_HEADER_BYTES, _BOX_AT, _BATCH_BYTES = 100, 36, 2_000_000
_POINTS, _MULTIPOINTS, _MULTIPATCH = (1, 11, 21), (8, 18, 28), 31
_WITH_PARTS = (3, 5, 13, 15, 23, 25, _MULTIPATCH)
_WITH_Z = (11, 13, 15, 18, _MULTIPATCH)
_NO_DATA = -1e38


def move_shapes(shp: Path, shx: Path, folder: Path, move: Move) -> Iterator[float]:
    """Write both files in ``folder``, with other coordinates. It yields the share that is done."""
    index = np.fromfile(shx, ">u4", offset=_HEADER_BYTES)
    starts, sizes = 2 * index[: index.size // 2 * 2].astype(np.int64).reshape(-1, 2).T
    starts, size = starts + 8, shp.stat().st_size
    if ((starts + sizes > size) | (starts < _HEADER_BYTES)).any():
        raise _damaged()
    for path in (shp, shx):
        shutil.copyfile(path, folder / path.name)
    order, low, high = np.argsort(starts), np.full(3, np.nan), np.full(3, np.nan)
    batches = np.split(order, np.flatnonzero(np.diff(starts[order] // _BATCH_BYTES)) + 1)
    with shp.open("rb") as old, (folder / shp.name).open("r+b") as new:
        for records in filter(len, batches):
            first, last = int(starts[records[0]]), int((starts + sizes)[records].max())
            old.seek(first)
            data = bytearray(old.read(last - first) + bytes(_HEADER_BYTES))
            moved = _move_records(data, starts[records] - first, sizes[records], records, move)
            low = np.fmin(low, np.fmin.reduce(moved, axis=1, initial=np.nan))
            high = np.fmax(high, np.fmax.reduce(moved, axis=1, initial=np.nan))
            new.seek(first)
            new.write(data[: last - first])
            yield last / size
    box = np.nan_to_num([low[0], low[1], high[0], high[1], low[2], high[2]])
    for path in (shp, shx):
        with (folder / path.name).open("r+b") as new:
            new.seek(_BOX_AT)
            new.write(struct.pack("<6d", *box))


def _move_records(data: bytearray, at: Array, sizes: Array, records: Array, move: Move) -> Array:
    """Rewrite the records that start at the bytes ``at``; give rows of their new x, y and z."""
    words, doubles = unaligned(data, "<u4"), unaligned(data, "<f8")
    kind = words[at] * (sizes > 0)
    is_point, has_parts, has_z = (np.isin(kind, some) for some in (_POINTS, _WITH_PARTS, _WITH_Z))
    if not np.isin(kind, (0, *_POINTS, *_MULTIPOINTS, *_WITH_PARTS)).all():
        raise _damaged()
    parts = words[at + 36].astype(np.int64)
    is_located = doubles[at + 4] > _NO_DATA
    count = np.where(is_point, is_located, np.where(has_parts, words[at + 40], parts) * (kind > 0))
    xy = at + np.where(is_point, 4, 40 + has_parts * (4 + parts * (4 + 4 * (kind == _MULTIPATCH))))
    z = xy + 16 * count + 16 * ~is_point
    filled = count > 0
    if (np.where(has_z, z + 8 * count, xy + 16 * count) > at + sizes)[filled].any():
        raise _damaged()
    first = np.cumsum(count) - count
    owner = np.repeat(np.arange(at.size), count)
    rank = np.arange(owner.size) - first[owner]
    x_at, z_at = xy[owner] + 16 * rank, (z[owner] + 8 * rank)[has_z[owner]]
    heights = np.full(owner.size, np.nan)
    heights[has_z[owner]] = doubles[z_at]
    if not owner.size:
        return np.empty((3, 0))
    moved = np.array(move(doubles[x_at], doubles[x_at + 8], heights, records[owner]))
    doubles[x_at], doubles[x_at + 8], doubles[z_at] = moved[0], moved[1], moved[2, has_z[owner]]
    boxed, raised = filled & ~is_point, filled & ~is_point & has_z
    for side, bound in enumerate((np.minimum, np.maximum)):
        edges = bound.reduceat(moved, first[filled], axis=1)
        for axis in (0, 1):
            doubles[at[boxed] + 4 + 16 * side + 8 * axis] = edges[axis, boxed[filled]]
        doubles[z[raised] - 16 + 8 * side] = edges[2, raised[filled]]
    return moved


def is_cut_short(shp: Path) -> bool:
    """Whether the .shp ends before the last shape of its index, or the .dbf before its last row."""
    case = str.upper if shp.suffix.isupper() else str.lower
    shx, dbf = (shp.with_suffix(case(suffix)) for suffix in (".shx", ".dbf"))
    with suppress(OSError, struct.error), shx.open("rb") as index:
        index.seek(-8, 2)
        start, size = struct.unpack(">2I", index.read(8))
        if index.tell() > _HEADER_BYTES and 2 * (start + size) > shp.stat().st_size:
            return True
    with suppress(OSError, struct.error), dbf.open("rb") as table:
        rows, start, size = struct.unpack("<4xIHH", table.read(12))
        return start + rows * size > dbf.stat().st_size
    return False


def _damaged() -> InputError:
    return InputError("The shapefile is damaged or cut short: its .shp does not match its .shx.")
