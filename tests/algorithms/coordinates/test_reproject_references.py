"""``reproject`` against IGN: Circé's results and the published test sets."""

import math

import numpy as np
import pytest
from qgis.core import QgsVectorLayer

from support.layers import column, farthest, points, run, vertices
from support.reference import groups, numbers, shared, table

MILLIMETRE = 1e-3
PRINTED_MILLIMETRE = 1.5e-3  # Both sides of IGN's tables are rounded to 1 mm.


def _moved(rows, source, target, **options):
    output = run("reproject", INPUT=points(source, rows), TARGET_CRS=target, **options)["OUTPUT"]
    return vertices(output, "xyz"[: len(rows[0])])


def test_every_row_of_circe_is_within_1_mm(ign_grids):
    for codes, rows in groups(table("circe/reproject.csv"), "source_epsg", "target_epsg").items():
        found = _moved(numbers(rows, "x", "y"), *(f"EPSG:{code}" for code in codes))
        assert farthest(found, numbers(rows, "expected_x", "expected_y")) < MILLIMETRE, codes


@pytest.mark.parametrize(("method", "name"), [(0, "circe"), (1, "ntv2")])
def test_ign_46_points_both_ways(method, name, ign_grids):
    rows = table("ntf/ign_46_points.csv")
    old, new = numbers(rows, "E_L2E", "N_L2E"), numbers(rows, f"E_L93_{name}", f"N_L93_{name}")
    assert farthest(_moved(old, "EPSG:27572", "EPSG:2154", METHOD=method), new) < PRINTED_MILLIMETRE
    assert farthest(_moved(new, "EPSG:2154", "EPSG:27572", METHOD=method), old) < PRINTED_MILLIMETRE


def _lambert(terms, ellipsoid="intl +towgs84=-84,-97,-117"):
    return f"PROJ:+proj=lcc {terms} +ellps={ellipsoid}"


CIRCE_SYSTEMS = {
    "NTFG": "EPSG:4275",
    "NTFLAMB2E": "EPSG:27572",
    "NTFLAMBGC": "IGNF:LAMBGC",
    "RGF93G": "EPSG:4171",
    "RGF93LAMB93": "EPSG:2154",
    "ETRS89LAEA": "EPSG:3035",
    "ETRS89LCC": "EPSG:3034",
    "WGS84G": "EPSG:4326",
    "ED50G": "EPSG:4230",
    "ED50EULAMB": "EPSG:2192",
    "ED50EUCART": _lambert(
        "+pm=paris +lat_0=46.8 +lat_1=46.8 +k_0=0.99987742 +x_0=599960 +y_0=2199900"
    ),
    "ED50OACI": _lambert(
        "+lon_0=2.5 +lat_0=44d47'30 +lat_1=36.25 +lat_2=52d56 +x_0=700000 +y_0=200000"
    ),
    **{f"NTFLAMB{n}": f"EPSG:2756{n}" for n in range(1, 5)},
    **{f"RGF93CC{n}": f"EPSG:39{n}" for n in range(42, 51)},
    **{f"RGF93UTM{n}": f"IGNF:RGF93UTM{n}" for n in (30, 31, 32)},
    **{f"WGS84UTM{n}": f"EPSG:326{n}" for n in (30, 31, 32)},
    **{f"ED50UTM{n}": f"EPSG:230{n}" for n in (30, 31, 32)},
}


def _from_packed(value):
    """Circé's DD.MMSSsss."""
    degrees, rest = divmod(round(abs(value) * 1e9), 10**9)
    minutes, seconds = divmod(rest, 10**7)
    return math.copysign(degrees + minutes / 60 + seconds / 3600e5, value)


def test_circe_test_set_in_all_its_systems(ign_grids):
    blocks = groups(table("ntf/circe_FR_testset.csv"), "crs", "format")
    origin = numbers(blocks.pop(("NTFPG.AUTHORITATIVE", "ILPV.METERS.GONS")), "c1", "c2")
    for (name, form), rows in blocks.items():
        name = name.split(".")[0]
        start = [origin[int(row["point"]) - 1] for row in rows]
        method = 2 if name.startswith("WGS84") else 0
        if form.startswith("IXYZ"):
            code = "EPSG:4978" if method else "EPSG:4964"
            found = _moved(numbers(rows, "c1", "c2", "c3"), code, "EPSG:27572", METHOD=method)[
                :, :2
            ]
            expected = _moved(start, "EPSG:4807", "EPSG:27572")
        else:
            found = _moved(start, "EPSG:4807", CIRCE_SYSTEMS[name], METHOD=method)
            expected = np.array(numbers(rows, "c1", "c2"))
        if form.startswith("ILP"):
            expected = np.vectorize(_from_packed)(expected) if form.endswith("DMS") else expected
            found, expected = found * 111e3, expected * 111e3
        assert farthest(found, expected) < PRINTED_MILLIMETRE, name


@pytest.mark.parametrize(
    ("name", "source_crs"),
    [
        ("Appellation_origine.zip", None),
        ("landcover2000.shp", None),
        ("massifs_alpes.shp", None),
        ("massifs_corse.shp", None),
        ("bv_sap.shp", "EPSG:27572"),
        ("IGN_ADMINISTRATIVE_LIMIT.shp", "EPSG:27572"),
    ],
)
def test_real_layers_keep_every_feature_attribute_and_vertex(name, source_crs, ign_grids):
    from pyproj import Transformer

    source = QgsVectorLayer(str(shared(f"vectors/layers/{name}")))
    output = run("reproject", INPUT=source, SOURCE_CRS=source_crs, TARGET_CRS="EPSG:2154")["OUTPUT"]
    assert output.featureCount() == source.featureCount() > 0
    assert output.fields().names() == source.fields().names()
    assert all(column(output, n) == column(source, n) for n in source.fields().names())
    by_ntv2 = Transformer.from_crs(27572, 2154).transform(*vertices(source).T)
    assert farthest(vertices(output), np.transpose(by_ntv2)) < 0.004
