"""The GEODATA object, by which AutoCAD ties a drawing to a coordinate system."""

from __future__ import annotations

import re
from contextlib import suppress

from .dxf_file import Drawing
from .records import Record

_EPSG_ALIAS = re.compile(r'<Alias\s+id="(\d+)"\s+type="CoordinateSystem"')


def declared_code(drawing: Drawing) -> str:
    """The EPSG code that the drawing's own coordinates are said to be in; empty if there is none.

    A drawing in local coordinates, which GEODATA ties to a CRS at one point, is in none.
    """
    for record in _geodata(drawing):
        alias = _EPSG_ALIAS.search("".join(record.values[i] for i in record.indices(303, 301)))
        with suppress(ValueError):
            in_place = abs(record.point(10) - record.point(11)) < 1e-3
            if alias and in_place:
                return f"EPSG:{alias[1]}"
    return ""


def remove_geodata(drawing: Drawing) -> bool:
    """Whether there was any. It defines its CRS in Autodesk's own terms, so cannot be rewritten."""
    records = _geodata(drawing)
    handles = {record.text(5).upper() for record in records}
    for record in records:
        record.drop(*range(len(record.codes)))
    for record in drawing.sections.get("OBJECTS", []) if records else []:
        for index in record.indices(350, 360) if record.kind == "DICTIONARY" else []:
            if record.values[index].strip().upper() in handles:
                record.drop(index - 1, index)
    return bool(records)


def _geodata(drawing: Drawing) -> list[Record]:
    return [record for record in drawing.sections.get("OBJECTS", []) if record.kind == "GEODATA"]
