"""The hamlet as an old job in Lambert II étendu: shapefile, MapInfo table, drawing and project."""

from __future__ import annotations

import re
import shutil
from pathlib import Path

from osgeo import ogr, osr
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProject,
    QgsReferencedRectangle,
    QgsSingleSymbolRenderer,
    QgsSymbol,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QColor

from . import hamlet

_LAYERS = {
    "cadastre/parcelles.shp": ("Parcelles", "#f1ead2"),
    "plans/plan.dxf": ("Plan", "#555555"),
    "topo/bornes.mif": ("Bornes", "#b2182b"),
}
# Each version of PROJ has its own spelling of it.
_PRJ = (
    'PROJCS["NTF_Paris_Lambert_Zone_II",GEOGCS["GCS_NTF_Paris",'
    'DATUM["D_NTF",SPHEROID["Clarke_1880_IGN",6378249.2,293.466021293627]],'
    'PRIMEM["Paris",2.33722917],UNIT["Grad",0.0157079632679489]],'
    'PROJECTION["Lambert_Conformal_Conic"],PARAMETER["False_Easting",600000.0],'
    'PARAMETER["False_Northing",2200000.0],PARAMETER["Central_Meridian",0.0],'
    'PARAMETER["Standard_Parallel_1",52.0],PARAMETER["Scale_Factor",0.99987742],'
    'PARAMETER["Latitude_Of_Origin",52.0],UNIT["Meter",1.0]]'
)


def write(folder: Path) -> None:
    folder /= "archive"
    shutil.rmtree(folder, ignore_errors=True)
    parcels = {n: f"POLYGON(({_text([*r, r[0]])}))" for n, r in hamlet.PARCELS.items()}
    options = ["DBF_DATE_LAST_UPDATE=1998-06-15"]
    _vector(folder / "cadastre" / "parcelles.shp", "ESRI Shapefile", parcels, options)
    (folder / "cadastre" / "parcelles.prj").write_text(_PRJ, encoding="ascii")
    marks = {name: f"POINT({_text([point])})" for name, point in hamlet.MARKS.items()}
    _vector(folder / "topo" / "bornes.mif", "MapInfo File", marks, [])
    hamlet.save(folder / "plans" / "plan.dxf", _drawing())
    _project(folder / "hameau.qgs")


def _text(points: list[hamlet.Point]) -> str:
    return ",".join("{} {}".format(*hamlet.in_ntf(point)) for point in points)


def _vector(path: Path, driver: str, shapes: dict[str, str], options: list[str]) -> None:
    path.parent.mkdir(parents=True)
    crs = osr.SpatialReference()
    crs.ImportFromEPSG(27572)
    dataset = ogr.GetDriverByName(driver).CreateDataSource(str(path))
    layer = dataset.CreateLayer(path.stem, crs, options=options)
    field = ogr.FieldDefn("numero")
    field.SetWidth(10)
    layer.CreateField(field)
    for name, wkt in shapes.items():
        feature = ogr.Feature(layer.GetLayerDefn())
        feature.SetField(0, name)
        feature.SetGeometry(ogr.CreateGeometryFromWkt(wkt))
        layer.CreateFeature(feature)


def _drawing() -> list[str]:
    """A DXF of release 12: the buildings and the lane's axis."""
    pairs: list[tuple[int, object]] = [(0, "SECTION"), (2, "HEADER"), (9, "$ACADVER")]
    pairs += [(1, "AC1009"), (0, "ENDSEC"), (0, "SECTION"), (2, "ENTITIES")]
    for layer, points in [("AXE", hamlet.LANE), *(("BATI", ring) for ring in hamlet.BUILDINGS)]:
        pairs += [(0, "POLYLINE"), (8, layer), (66, 1), (70, int(layer == "BATI"))]
        for x, y in map(hamlet.in_ntf, points):
            pairs += [(0, "VERTEX"), (8, layer), (10, x), (20, y)]
        pairs += [(0, "SEQEND"), (8, layer)]
    return [f"{code:3}\n{value}" for code, value in [*pairs, (0, "ENDSEC"), (0, "EOF")]]


def _project(path: Path) -> None:
    project, crs = QgsProject(), QgsCoordinateReferenceSystem("EPSG:27572")
    project.setCrs(crs)
    ids = {}
    for source, (name, colour) in _LAYERS.items():
        layer = QgsVectorLayer(str(path.parent / source), name)
        layer.setCrs(crs)
        symbol = QgsSymbol.defaultSymbol(layer.geometryType())
        symbol.setColor(QColor(colour))
        layer.setRenderer(QgsSingleSymbolRenderer(symbol))
        project.addMapLayer(layer, False)
        project.layerTreeRoot().insertLayer(0, layer)
        ids[layer.id()] = f"{name.lower()}_du_hameau"
    project.viewSettings().setDefaultViewExtent(
        QgsReferencedRectangle(layer.extent().buffered(80), crs)
    )
    project.write(str(path))
    text = path.read_text(encoding="utf-8")
    for old, new in ids.items():
        text = text.replace(old, new)
    text = re.sub(r' save(User|UserFull|DateTime)="[^"]*"', "", text)
    text = re.sub(r"<(author|creation)>[^<]*", r"<\1>", text)
    # Old projects have no layer of annotations.
    text = re.sub(r"(?s) *<main-annotation-layer.*</main-annotation-layer>\n", "", text)
    path.write_text(text, encoding="utf-8")
    for extra in path.parent.glob(f"{path.stem}*"):
        if extra != path:
            extra.unlink()
