"""Making layers, running algorithms as users do, and reading what comes out."""

import numpy as np
import processing
import pytest
from osgeo import gdal, ogr
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsField,
    QgsFields,
    QgsGeometry,
    QgsMemoryProviderUtils,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputLayerDefinition,
    QgsProperty,
    QgsRemappingSinkDefinition,
    QgsVectorLayer,
    QgsWkbTypes,
)

from meridienne.algorithms.bridge.compat import field_type, is_null


def layer(crs, wkts, kind=None, **columns):
    """A memory layer. A WKT of None is no geometry; each keyword is a field and its values."""
    geometries = [QgsGeometry.fromWkt(wkt) if wkt else QgsGeometry() for wkt in wkts]
    fields = QgsFields()
    for name, column in columns.items():
        example = next((value for value in column if value is not None), 0.0)
        fields.append(QgsField(name, field_type(type(example))))
    wkb_type = QgsWkbTypes.parseType(kind) if kind else geometries[0].wkbType()
    result = QgsMemoryProviderUtils.createMemoryLayer("test", fields, wkb_type, _crs(crs))
    result.setCrs(_crs(crs))
    features = []
    for index, geometry in enumerate(geometries):
        features.append(QgsFeature(fields))
        features[-1].setGeometry(geometry)
        features[-1].setAttributes([column[index] for column in columns.values()])
    assert result.dataProvider().addFeatures(features)[0]
    result.updateExtents()
    return result


def _crs(crs):
    return QgsCoordinateReferenceSystem(crs) if crs else QgsCoordinateReferenceSystem()


def points(crs, rows, **columns):
    """A layer of (x, y) or (x, y, z) rows."""
    kind = "PointZ" if len(rows[0]) == 3 else "Point"
    return layer(
        crs, [f"{kind}({' '.join(repr(float(v)) for v in row)})" for row in rows], **columns
    )


def saved(source, path):
    return processing.run("native:savefeatures", {"INPUT": source, "OUTPUT": str(path)})["OUTPUT"]


def mixed(path, source, wkts):
    """A GeoPackage of any geometries: a layer, then copies of its first feature with other ones."""
    plain = gdal.OpenEx(saved(source, path.with_name("unmixed.gpkg")))
    dataset = gdal.VectorTranslate(str(path), plain, geometryType="GEOMETRY")
    table = dataset.GetLayer()
    for wkt in wkts:
        extra = table.GetFeature(1)
        extra.SetFID(-1)
        extra.SetGeometry(ogr.CreateGeometryFromWkb(QgsGeometry.fromWkt(wkt).asWkb().data()))
        assert table.CreateFeature(extra) == 0
    del table, dataset
    return QgsVectorLayer(str(path))


class Log(QgsProcessingFeedback):
    def __init__(self):
        super().__init__()
        self.warnings = []

    def pushWarning(self, text):
        self.warnings.append(text)


def run(name, feedback=None, **parameters):
    """``processing.run``, with ``OUTPUT`` in memory unless it is given."""
    parameters = {"OUTPUT": "TEMPORARY_OUTPUT", **parameters}
    return processing.run(f"meridienne:{name}", parameters, feedback=feedback or Log())


def refusal(name, **parameters):
    """The message of a run that must fail, and fail plainly."""
    with pytest.raises(QgsProcessingException) as caught:
        run(name, **parameters)
    assert "Traceback" not in str(caught.value), str(caught.value)
    return str(caught.value)


def vertices(source, axes="xy"):
    """Every vertex of a layer, as rows, read by QGIS itself."""
    found = (vertex for f in source.getFeatures() for vertex in f.geometry().vertices())
    return np.array([[getattr(vertex, axis)() for axis in axes] for vertex in found])


def column(source, name):
    return [None if is_null(f[name]) else f[name] for f in source.getFeatures()]


def farthest(one, other):
    """The greatest distance between matching rows."""
    one, other = np.atleast_2d(one), np.atleast_2d(other)
    assert one.shape == other.shape
    return np.linalg.norm(one - other, axis=1).max()


def appending_to(path):
    """The dialog's “Append to Layer”, with the field n."""
    remapping, output = QgsRemappingSinkDefinition(), QgsProcessingOutputLayerDefinition(path)
    remapping.addMappedField("n", QgsProperty.fromField("n"))
    output.setRemappingDefinition(remapping)
    return output
