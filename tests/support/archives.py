"""Small archives in Lambert II étendu, and what is read of their migration."""

from pathlib import Path

from osgeo import ogr, osr

from support.layers import Log, run

#: One point in Lambert II étendu and in Lambert-93, by IGN's Circé 5.5.
P, G = (600000, 2200000), (649398.872, 6633524.191)
POINT = "POINT(600000 2200000)"
DRIVERS = {".shp": "ESRI Shapefile", ".gpkg": "GPKG", ".tab": "MapInfo File", ".gml": "GML"}
DRIVERS |= {".mif": "MapInfo File", ".geojson": "GeoJSON", ".fgb": "FlatGeobuf"}


def vector(path, wkts=(POINT,), crs="EPSG:27572", table="", options=()):
    """A file, or one more table of a GeoPackage, written by GDAL with a field ``name``."""
    path.parent.mkdir(parents=True, exist_ok=True)
    create = ogr.GetDriverByName(DRIVERS[path.suffix]).CreateDataSource
    dataset = ogr.Open(str(path), 1) if table and path.exists() else create(str(path))
    reference = None
    if crs:
        reference = osr.SpatialReference()
        reference.SetFromUserInput(crs)
        reference.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    shapes = [wkt and ogr.CreateGeometryFromWkt(wkt) for wkt in wkts]
    options = [*options, *["BOUNDS=0,1500000,2000000,3500000"] * (path.suffix == ".tab")]
    layer = dataset.CreateLayer(table or path.stem, reference, shapes[0].GetGeometryType(), options)
    layer.CreateField(ogr.FieldDefn("name"))
    for index, shape in enumerate(shapes):
        feature = ogr.Feature(layer.GetLayerDefn())
        feature.SetField(0, f"n{index}")
        feature.SetGeometry(shape)
        assert layer.CreateFeature(feature) == 0
    return path


def tree(folder):
    """The content of each file that is not hidden, by its relative path."""
    files = (path for path in Path(folder).rglob("[!.]*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def migrated(original, output, **parameters):
    """The results, with the warnings and the report's text. The original must not have changed."""
    folder, log = original if original.is_dir() else original.parent, Log()
    before, report = tree(folder), output.with_name("report.html")
    report.parent.mkdir(exist_ok=True)
    parameters["INPUT" if original.is_dir() else "FILE"] = str(original)
    results = run("migrate", log, OUTPUT=str(output), REPORT=str(report), **parameters)
    assert tree(folder) == before
    assert not list(output.rglob(".meridienne-????????"))
    return results | {"warnings": log.warnings, "text": report.read_text(encoding="utf-8")}
