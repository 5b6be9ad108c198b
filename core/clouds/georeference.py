"""The CRS in a cloud's records, as WKT and as GeoTIFF keys, and the mark of its heights."""

from __future__ import annotations

import struct
from typing import NamedTuple

from ..errors import CrsError
from ..heights.marks import Marks, decoded, encoded
from .layout import HAS_WKT, Header, Layout, Record

_PROJECTION = b"LASF_Projection"
_WKT, _KEYS, _DOUBLES, _TEXTS, _TRANSFORM = 2112, 34735, 34736, 34737, 2111
_MARK = (b"Meridienne", 1)

# OGC GeoTIFF 1.1
_MODEL, _GEODETIC, _PROJECTED, _LINEAR_UNIT = 1024, 2048, 3072, 3076
_VERTICAL, _VERTICAL_UNIT = 4096, 4099
_USER_DEFINED = 32767
_ELLIPSOIDS = range(5001, 5034)  # GeoTIFF 1.0's codes for ellipsoidal heights
_UNITS = {9001: 1.0, 9002: 0.3048, 9003: 1200 / 3937}


class Georeference(NamedTuple):
    """What a file says, or is to say. Codes are EPSG's, and 0 if there is none.

    ``unit`` and ``z_unit`` are in metres; the second is None if it is not stated.
    """

    wkt: str = ""
    code: int = 0
    vertical_code: int = 0
    geographic: bool = False
    unit: float = 1.0
    z_unit: float | None = None
    ellipsoidal: bool = False


def georeference_of(layout: Layout) -> Georeference:
    """Both forms of the CRS, as far as the file has them."""
    texts = [r for r in layout.records if _is_crs(r) and r.number == _WKT]
    texts.sort(key=lambda record: record.key[0] != _PROJECTION)
    wkt = texts[0].data.partition(b"\0")[0].decode("utf8", "replace").strip() if texts else ""
    keys = _keys(layout)
    geographic = keys.get(_MODEL) == 2 or not (_PROJECTED in keys or keys.get(_MODEL) == 1)
    code, vertical = keys.get(_GEODETIC if geographic else _PROJECTED, 0), keys.get(_VERTICAL, 0)
    return Georeference(
        wkt=wkt if "[" in wkt else "",
        code=code * (code < _USER_DEFINED),
        vertical_code=vertical * (vertical < _USER_DEFINED and vertical not in _ELLIPSOIDS),
        geographic=geographic,
        z_unit=_UNITS.get(keys.get(_VERTICAL_UNIT, 0)),
        ellipsoidal=vertical in _ELLIPSOIDS,
    )


def marks_of(layout: Layout) -> Marks:
    """What an earlier run has said of the heights."""
    texts = (r.data.decode("utf8", "replace") for r in layout.records if r.key == _MARK)
    return decoded(next(texts, None))


def with_georeference(layout: Layout, new: Georeference, marks: Marks) -> Layout:
    """Every copy of the CRS rewritten, and the one that the version calls for added if absent.

    Keys name a CRS by its code: for one that has none, they give way to WKT.
    """
    header = Header(bytes(layout.header.data))
    is_modern = header["minor_version"] >= 4
    needs_wkt = is_modern and (header["encoding"] & HAS_WKT or header["point_format"] & 0x3F > 5)
    needs_wkt = needs_wkt or not new.code
    contents = {_WKT: new.wkt.encode() + b"\0", _KEYS: _packed_keys(new)}
    records = [
        record._replace(data=contents[record.number]) if _is_crs(record) else record
        for record in layout.records
        if record.key != _MARK and (not _is_crs(record) or contents.get(record.number))
    ]
    number = _WKT if needs_wkt else _KEYS
    if all(record.key != (_PROJECTION, number) for record in records):
        records.append(Record(_PROJECTION, number, contents[number], b"Coordinate system"))
    if marks:
        records.append(Record(*_MARK, encoded(marks).encode(), b"What the heights are"))
    if needs_wkt and is_modern:
        header["encoding"] |= HAS_WKT
    if len(contents[_WKT]) >= 2**16:
        raise CrsError("The CRS's definition is too long for a LAS file. Choose another CRS.")
    return Layout(header, records, layout.padding)


def _is_crs(record: Record) -> bool:
    user, number = record.key
    return user in (_PROJECTION, b"liblas") and number in (
        _WKT,
        _KEYS,
        _DOUBLES,
        _TEXTS,
        _TRANSFORM,
    )


def _keys(layout: Layout) -> dict[int, int]:
    data = next((r.data for r in layout.records if r.key == (_PROJECTION, _KEYS)), b"")
    entries = struct.iter_unpack("<4H", data[8 : len(data) // 8 * 8])
    return {key: value for key, place, _, value in entries if not place}


def _packed_keys(new: Georeference) -> bytes:
    if not new.code:
        return b""

    def unit_code(metres: float | None) -> int:
        return next((c for c, size in _UNITS.items() if metres and abs(size - metres) < 1e-9), 0)

    keys = {
        _MODEL: 2 if new.geographic else 1,
        _GEODETIC if new.geographic else _PROJECTED: new.code,
        _LINEAR_UNIT: 0 if new.geographic else unit_code(new.unit),
        _VERTICAL: new.vertical_code,
        _VERTICAL_UNIT: unit_code(new.z_unit),
    }
    entries = [struct.pack("<4H", key, 0, 1, value) for key, value in keys.items() if value]
    return struct.pack("<4H", 1, 1, 0, len(entries)) + b"".join(entries)
