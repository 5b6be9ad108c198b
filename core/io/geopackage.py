"""Moving the geometries of a GeoPackage's table in place, so that nothing else in it can change.

Source: OGC GeoPackage 1.3, clause 2.1.3 (a geometry is a header, an envelope and WKB).
"""

from __future__ import annotations

import sqlite3
import struct
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from ..errors import InputError
from .columns import quoted
from .wkb import CIRCULAR_STRING, Packed, Vertices

_BATCH_ROWS, _BATCH_BYTES = 20_000, 2_000_000
_ENVELOPE_BYTES = (0, 32, 48, 48, 64)
_LITTLE_ENDIAN, _XY_ENVELOPE, _EMPTY = 1, 2, 16
_HEADER, _BOXED_HEADER = struct.Struct("<2sxBi"), struct.Struct("<2sxBi4d")


def statement(template: str, *names: str) -> str:
    """SQL in which each ``{}`` is the name of a table or a column."""
    return template.format(*map(quoted, names))


@contextmanager
def without_triggers(database: sqlite3.Connection, table: str) -> Iterator[None]:
    """A table's triggers would date, log or refuse a change that is not an edit."""
    asking = "SELECT name, sql FROM sqlite_master WHERE type = 'trigger' AND tbl_name = ?"
    triggers = database.execute(asking + " COLLATE NOCASE ORDER BY rowid", [table]).fetchall()
    for name, _ in triggers:
        database.execute(statement("DROP TRIGGER {}", name))
    yield
    for _, definition in triggers:
        database.execute(definition)


def read_geometries(
    database: sqlite3.Connection, table: str, column: str
) -> Iterator[tuple[list[int], Packed]]:
    """Batches of row ids and of their WKB. The table may be written between two of them."""
    asking = statement("SELECT _rowid_, {} FROM {} WHERE _rowid_ > ? ORDER BY 1", column, table)
    last = -(2**63)
    while True:
        ids, geometries, size = [], [], 0
        rows = database.execute(asking, [last])
        for last, blob in rows:
            ids.append(last)
            geometries.append(b"" if blob is None else _wkb(blob, last))
            size += len(geometries[-1])
            if size > _BATCH_BYTES or len(ids) == _BATCH_ROWS:
                break
        rows.close()
        if not ids:
            return
        yield ids, Packed.of(geometries)


def _wkb(blob: Any, row: int) -> bytes:
    is_sound = isinstance(blob, bytes) and blob[:2] == b"GP" and len(blob) > _HEADER.size
    if not is_sound or (envelope := blob[3] >> 1 & 7) >= len(_ENVELOPE_BYTES):
        raise InputError("Feature {id} does not hold a GeoPackage geometry.", id=row)
    return blob[_HEADER.size + _ENVELOPE_BYTES[envelope] :]


def blobs_of(
    geometries: Sequence[bytes], srs_id: int, box_of_arcs: Callable[[bytes], Any]
) -> list[bytes | None]:
    """Little-endian WKB as a GeoPackage stores it.

    Arcs reach beyond their vertices: ``box_of_arcs`` gives their west, east, south and north.
    """
    vertices = Vertices(geometries)
    filled, boxes = vertices.counts > 0, np.zeros((4, len(geometries)))
    first = (np.cumsum(vertices.counts) - vertices.counts)[filled]
    if filled.any():
        boxes[:, filled] = [
            bound.reduceat(axis, first)
            for axis in (vertices.x, vertices.y)
            for bound in (np.minimum, np.maximum)
        ]
    for row in np.unique(
        vertices.owner[vertices.spread(vertices.runs.code % 1000 == CIRCULAR_STRING)]
    ):
        boxes[:, row] = box_of_arcs(geometries[row])
    flags = _LITTLE_ENDIAN + _XY_ENVELOPE * (vertices.counts > 1) + _EMPTY * ~filled
    return [
        _BOXED_HEADER.pack(b"GP", flag, srs_id, *box)[: None if flag & _XY_ENVELOPE else 8] + wkb
        if wkb
        else None
        for wkb, flag, box in zip(geometries, flags.tolist(), boxes.T.tolist())
    ]


def srs_id_of(blob: bytes) -> int:
    """The number of the CRS that a stored geometry says it is in."""
    return int.from_bytes(blob[4:8], "little" if blob[3] & _LITTLE_ENDIAN else "big", signed=True)


def declare_crs(database: sqlite3.Connection, table: str, srs_id: int) -> None:
    """Give a table or a view another CRS, and forget its extent."""
    database.execute(
        "UPDATE gpkg_contents SET srs_id = ?, min_x = NULL, min_y = NULL, max_x = NULL, "
        "max_y = NULL WHERE table_name = ? COLLATE NOCASE",
        [srs_id, table],
    )
    database.execute(
        "UPDATE gpkg_geometry_columns SET srs_id = ? WHERE table_name = ? COLLATE NOCASE",
        [srs_id, table],
    )
