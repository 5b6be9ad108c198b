"""The geometries of a PostgreSQL dump as GDAL writes it: each row starts with its own, in EWKB."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path

_ROW = re.compile(r"^INSERT INTO .*? VALUES \((?:'(01[0-9A-F]{16,})')?", re.MULTILINE)


def dumped_geometries(path: Path) -> Iterator[str | None]:
    """The hexadecimal EWKB of each row; None for a row that has no geometry."""
    with path.open(encoding="utf-8", errors="replace") as lines:
        yield from (row[1] for row in map(_ROW.match, lines) if row)


def from_ewkb(text: str) -> tuple[int, bytes]:
    """Its SRID, or 0; and WKB that ``Vertices`` reads, which is empty if the geometry has M."""
    data = bytearray.fromhex(text)
    has_z, has_m, has_srid = (bool(data[4] & flag) for flag in (0x80, 0x40, 0x20))
    code = int.from_bytes(data[5:9], "little") * has_srid
    data[4:9] = bytes([0x80 * has_z]) + (b"" if has_srid else data[5:9])
    return code, b"" if has_m else bytes(data)
