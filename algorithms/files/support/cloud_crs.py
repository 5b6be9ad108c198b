"""Between the CRS in a cloud's records and QGIS's."""

from __future__ import annotations

import re
from contextlib import suppress
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem

from ....core.clouds.georeference import Georeference, georeference_of, marks_of
from ....core.clouds.layout import Layout
from ....core.datums import ELLIPSOIDAL, VerticalFrame
from ....core.errors import CrsError
from ....core.heights.marks import Z
from ....core.messages import Message
from ...bridge.gdal_access import quiet
from ...bridge.heights.kinds import Evidence
from ...bridge.run import Run
from ...bridge.systems.comparing import same_horizontal_crs
from ...bridge.systems.crs import (
    compound_crs,
    full_wkt,
    heights_of_crs,
    horizontal_reference,
    linear_unit,
    system_of,
    with_heights_of_file,
)


def evidence_of(run: Run, layout: Layout) -> Evidence:
    """What the file says of its CRS and of Z. WKT prevails over GeoTIFF keys."""
    said, marks = georeference_of(layout), marks_of(layout)
    by_keys = QgsCoordinateReferenceSystem(f"EPSG:{said.code}" if said.code else "")
    if said.code and said.vertical_code:
        with suppress(CrsError):
            by_keys = compound_crs(f"EPSG:{said.code}+{said.vertical_code}")
    crs = with_heights_of_file(QgsCoordinateReferenceSystem.fromWkt(said.wkt), said.wkt)
    if not crs.isValid():
        crs = by_keys
    elif by_keys.isValid() and not same_horizontal_crs(full_wkt(crs), full_wkt(by_keys)):
        if run.crs("SOURCE_CRS") is None:
            raise CrsError(
                "The file states two CRSs: {one} in its WKT, and EPSG:{other} in its GeoTIFF keys. "
                "Give the right one as the source CRS (SOURCE_CRS).",
                one=system_of(crs).label,
                other=said.code,
            )
    elif heights_of_crs(by_keys) and not heights_of_crs(crs):
        crs = by_keys
    if said.ellipsoidal:
        marks = {Z: ELLIPSOIDAL, **marks}
    return Evidence(crs, marks, said.z_unit)


def georeference_for(crs: Any, heights: VerticalFrame | None, z_unit: float | None) -> Georeference:
    """The horizontal part of a CRS, with the vertical CRS of ``heights`` if EPSG has one."""
    from osgeo import osr

    system = system_of(crs)
    code = _epsg([crs.authid() * (not system.heights), system.code * (not system.heights)])
    whole = horizontal_reference(f"EPSG:{code}" if code else full_wkt(crs))
    code = code or _code_of(whole)
    vertical, vertical_code = osr.SpatialReference(), _epsg(heights.codes if heights else ())
    with quiet():
        if vertical_code:
            vertical.ImportFromEPSG(vertical_code)
            flat, whole = whole, osr.SpatialReference()
            whole.SetCompoundCS(f"{flat.GetName()} + {vertical.GetName()}", flat, vertical)
            stated = heights_of_crs(_wkt(whole))
            if heights and stated != heights:
                whole, vertical_code = flat, 0  # The code is that of another unit.
        return Georeference(
            wkt=_wkt(whole),
            code=code,
            vertical_code=vertical_code,
            geographic=system.projection is None,
            unit=linear_unit(crs),
            z_unit=abs(heights.unit) if heights else z_unit,
        )


def caution_for(new: Georeference, layout: Layout) -> list[Message]:
    caution = Message(
        "This CRS has no EPSG code, so it is written as WKT, which not every reader of LAS 1.2 and "
        "1.3 looks for."
    )
    return [caution] * (not new.code and layout.header["minor_version"] < 4)


def _epsg(codes: Any) -> int:
    matches = (re.fullmatch(r"EPSG:(\d+)", code) for code in codes)
    return next((int(match[1]) for match in matches if match and int(match[1]) < 32767), 0)


def _code_of(reference: Any) -> int:
    """Its own code, or that of the same system in the catalogue."""
    twin = system_of(QgsCoordinateReferenceSystem.fromWkt(_wkt(reference))).code
    return _epsg([f"{reference.GetAuthorityName(None)}:{reference.GetAuthorityCode(None)}", twin])


def _wkt(reference: Any) -> str:
    """LAS asks for the first version of WKT, which a few CRSs do not have."""
    with quiet(), suppress(RuntimeError):
        if text := reference.ExportToWkt(["FORMAT=WKT1_GDAL"]):
            return text
    return reference.ExportToWkt(["FORMAT=WKT2_2018"])
