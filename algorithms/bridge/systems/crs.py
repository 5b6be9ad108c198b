"""Reading what a QGIS CRS declares, for core to recognise."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem

from ....core.area import Area
from ....core.datums import NTF, Frame, VerticalFrame
from ....core.ellipsoid import GRS80, Ellipsoid
from ....core.errors import CrsError
from ....core.frames import CoordinateSystem, projjson
from ....core.frames.projjson import Json
from ....core.frames.recognition import Declaration, recognise
from ....core.messages import Parameter
from ....core.projections import Lambert
from ....core.text.folding import plain
from ..gdal_access import quiet
from .qgis_operation import QgisProjection, area_of

# Layers often overflow the official area of their CRS; a wrong CRS moves them much further.
_AREA_MARGIN = 12.0

# EPSG withdrew these: named after IGN69, they were defined with NGF-Lallemand by mistake.
_MISLABELLED = {"EPSG:7412": "EPSG:7421", "EPSG:7413": "EPSG:7422"}

_COMPOUND_CODE = re.compile(r"\s*EPSG:(\d+)\s*\+\s*(?:EPSG:)?(\d+)\s*", re.IGNORECASE)


class CompoundCrs(QgsCoordinateReferenceSystem):
    """A CRS with its whole WKT at hand, of which QGIS 3.22 keeps only the horizontal part."""

    def __init__(self, wkt: str, epoch: float = math.nan) -> None:
        super().__init__(QgsCoordinateReferenceSystem.fromWkt(wkt))
        self.wkt = wkt
        self.setCoordinateEpoch(epoch)


def compound_crs(text: str) -> CompoundCrs | None:
    """From a horizontal and a vertical code, such as EPSG:3946+5720; None for any other text."""
    if match := _COMPOUND_CODE.fullmatch(text):
        return CompoundCrs(_wkt(_parsed(f"EPSG:{match[1]}+{match[2]}")))
    return None


def require_known(crs: Any, text: str, name: str) -> QgsCoordinateReferenceSystem:
    """Refuse the CRS that QGIS made of ``text``, for the parameter ``name``, if it is invalid."""
    if not crs.isValid():
        raise CrsError(
            "QGIS knows no CRS “{value}”. Check the parameter {name}.",
            value=text,
            name=Parameter(name),
        )
    return crs


def at_epoch(crs: QgsCoordinateReferenceSystem, epoch: float) -> QgsCoordinateReferenceSystem:
    """A copy, with a coordinate epoch."""
    crs = (
        CompoundCrs(crs.wkt) if isinstance(crs, CompoundCrs) else QgsCoordinateReferenceSystem(crs)
    )
    crs.setCoordinateEpoch(epoch)
    return crs


def with_heights_of_file(crs: QgsCoordinateReferenceSystem, wkt: str) -> Any:
    """A layer's CRS, or else its file's if QGIS has dropped the heights that this one states."""
    if crs.isValid() and wkt and states_heights(wkt) and not states_heights(crs):
        return CompoundCrs(wkt, crs.coordinateEpoch())
    return crs


def states_heights(crs: QgsCoordinateReferenceSystem | str) -> bool:
    return heights_of_crs(crs) is not None


def heights_of_crs(crs: QgsCoordinateReferenceSystem | str) -> VerticalFrame | None:
    """What a CRS, or its WKT, says that Z is. A geocentric Z is no height."""
    if not (crs if isinstance(crs, str) else crs.isValid()):
        return None
    return _stated_heights(crs if isinstance(crs, str) else definition_of(crs))


@lru_cache(maxsize=128)
def _stated_heights(definition: str) -> VerticalFrame | None:
    with suppress(CrsError, KeyError):
        whole = _parsed(_MISLABELLED.get(definition, definition))
        if not (whole.IsGeocentric() or whole.IsLocal()):
            return projjson.vertical_frame(_components(whole))
    return None


def linear_unit(crs: QgsCoordinateReferenceSystem) -> float:
    """The unit of a projected CRS, in metres; 1 for any other."""
    with suppress(CrsError):
        if crs.isValid() and not crs.isGeographic():
            return _parsed(definition_of(crs)).GetLinearUnits()
    return 1.0


def full_wkt(crs: QgsCoordinateReferenceSystem) -> str:
    """With its vertical part, on every version of QGIS; empty for no CRS."""
    if states_heights(crs):
        return _wkt(_parsed(definition_of(crs)))
    return crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT2_2019)


def spellings_of(crs: QgsCoordinateReferenceSystem) -> Iterator[QgsCoordinateReferenceSystem]:
    """Itself, then others for formats that know only codes: its horizontal part, and its twin."""
    yield crs
    with suppress(CrsError):
        if states_heights(crs):
            yield without_heights(crs)
        if (code := system_of(crs).code).startswith("EPSG:"):
            yield QgsCoordinateReferenceSystem(code)


def system_of_definition(definition: str) -> CoordinateSystem:
    """The coordinate system that a code or WKT amounts to."""
    return _recognised(definition, None)


def horizontal_reference(definition: str) -> Any:
    """GDAL's object for the horizontal part of a code or WKT."""
    return _horizontal(_parsed(definition))


def system_of(crs: QgsCoordinateReferenceSystem) -> CoordinateSystem:
    """The coordinate system that a valid QGIS CRS amounts to, at its coordinate epoch if any."""
    system = _recognised(definition_of(crs), area_of(crs.bounds()))
    if crs.coordinateEpoch() > 0 and system.frame.takes_epoch:
        return replace(system, frame=system.frame.at(crs.coordinateEpoch()))
    return system


def definition_of(crs: QgsCoordinateReferenceSystem) -> str:
    """Its code if it has one: QGIS 3.22 drops the vertical part of a compound CRS's WKT."""
    if isinstance(crs, CompoundCrs):
        return crs.wkt
    if crs.authid().startswith(("EPSG:", "IGNF:", "ESRI:")):
        return crs.authid()
    return crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT2_2019)


def without_heights(crs: QgsCoordinateReferenceSystem) -> QgsCoordinateReferenceSystem:
    """The horizontal part of a CRS that says what its heights are."""
    if not states_heights(crs):
        return crs
    flat = QgsCoordinateReferenceSystem.fromWkt(_wkt(horizontal_reference(definition_of(crs))))
    flat.setCoordinateEpoch(crs.coordinateEpoch())
    return flat


def geotiff_wkt(crs: QgsCoordinateReferenceSystem) -> str:
    """WKT that survives in a GeoTIFF. Under any but EPSG's codes, GDAL garbles Paris in grads."""
    with suppress(CrsError):
        system = system_of(crs)
        if system.frame == NTF and not system.heights and not crs.authid().startswith("EPSG:"):
            if system.code.startswith("EPSG:"):
                return _wkt(_parsed(system.code))
            if isinstance(system.projection, Lambert) and system.unit == 1:
                shift = ",".join(map(str, NTF.shift))
                return _wkt(_parsed(f"{system.projection.proj[0]} +towgs84={shift}"))
    return full_wkt(crs)


def is_northing_first(crs: QgsCoordinateReferenceSystem) -> bool:
    """Whether GDAL swaps x and y to follow the authority's order of axes."""
    from osgeo import osr

    reference = _parsed(definition_of(crs))
    reference.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return bool(reference.GetDataAxisToSRSAxisMapping()[0] == 2)


@lru_cache(maxsize=128)
def _recognised(definition: str, area: Area | None) -> CoordinateSystem:
    whole = _parsed(_MISLABELLED.get(definition, definition))
    parts = _components(whole)
    plane = parts[0]
    base = plane.get("base_crs", plane)
    datum = base.get("datum") or base.get("datum_ensemble") or {}
    if "ellipsoid" not in datum:
        raise CrsError(
            "{crs} is not tied to the Earth: it is a local or vertical system. Choose another CRS.",
            crs=plane.get("name", ""),
        )
    geocentric = plane["type"] == "GeodeticCRS"
    reference = whole if geocentric else _horizontal(whole)
    frame = _frame(reference, datum)
    meridian = projjson.prime_meridian(datum.get("prime_meridian", {}))
    declared = Declaration(
        name=whole.GetName() or "",
        frame=frame,
        registered=any("id" in node for node in (plane, base, datum))
        and not projjson.is_vague(datum),
        meridian=meridian,
        geocentric=geocentric,
        heights=projjson.vertical_frame(parts),
        code="" if "[" in definition else definition,
        area=area.widened(_AREA_MARGIN) if area else None,
    )
    if "conversion" in plane:
        projection = projjson.closed_form(_proj_terms(reference), plane, frame.ellipsoid, meridian)
        if projection is not None:
            return recognise(
                replace(declared, projection=projection, unit=reference.GetLinearUnits())
            )
        geographic = _recognised(frame.crs, None)
        lon0 = meridian + float(_proj_terms(reference).get("lon_0", 0))
        declared = replace(
            declared, projection=QgisProjection(geographic, frame.crs, _wkt(reference), lon0)
        )
    elif not geocentric:
        declared = replace(declared, unit=round(math.degrees(reference.GetAngularUnits()), 12))
    return recognise(declared)


def _parsed(definition: str) -> Any:
    from osgeo import osr

    reference, failed = osr.SpatialReference(), True
    read = reference.ImportFromWkt if "[" in definition else reference.SetFromUserInput
    # Left to itself, GDAL swaps a deprecated code for its successor, in another frame if need be.
    with quiet(OSR_USE_NON_DEPRECATED="NO"), suppress(RuntimeError):
        failed = read(definition)
    if failed:
        raise CrsError("The CRS “{crs}” cannot be read. Choose another CRS.", crs=definition[:80])
    return reference


def _horizontal(reference: Any) -> Any:
    flat = reference.Clone()
    flat.DemoteTo2D()
    return flat


def _wkt(reference: Any) -> str:
    return reference.ExportToWkt(["FORMAT=WKT2_2018"])


def _components(reference: Any) -> list[Json]:
    return projjson.components(json.loads(reference.ExportToPROJJSON()))


def _frame(reference: Any, datum: Json) -> Frame:
    inverse = reference.GetInvFlattening()
    name = datum["ellipsoid"].get("name", "")
    ellipsoid = Ellipsoid(name, reference.GetSemiMajor(), 1 / inverse if inverse else 0.0)
    return Frame(
        datum["name"],
        ellipsoid,
        _wkt(_horizontal(reference.CloneGeogCS())),
        modern=math.dist((ellipsoid.a, ellipsoid.b), (GRS80.a, GRS80.b)) < 0.01,
        dynamic="frame_reference_epoch" in datum
        or plain(datum["name"]).startswith(("internationalterrestrial", "itrf", "ditrf")),
        shift=tuple(reference.GetTOWGS84()) if reference.HasTOWGS84() else (),
    )


def _proj_terms(reference: Any) -> dict[str, str]:
    try:
        words = reference.ExportToProj4().split()
    except RuntimeError:
        return {}
    return {key: value for key, _, value in (word.lstrip("+").partition("=") for word in words)}
