"""One point in files that spell their CRS in many ways."""

import pytest
from pyproj import Transformer
from qgis.core import QgsVectorLayer

from support.layers import farthest, points, refusal, run, saved, vertices
from support.reference import G, P, shared, table

DOUBTFUL = {"bv_sap": "its ellipsoid is Clarke 1880, not", "ogrinfo_clc": "contradicts itself"}

PRJ = (
    'PROJCS["{name}",GEOGCS["{datum}",DATUM["{datum}",SPHEROID["{datum}",6378249.2,293.46602]],'
    'PRIMEM["Greenwich",0],UNIT["Degree",0.0174532925199433]],PROJECTION["Lambert_Conformal_Conic"],'
    'PARAMETER["False_Easting",600000],PARAMETER["False_Northing",{y0}],'
    'PARAMETER["Central_Meridian",2.33722917],PARAMETER["Standard_Parallel_1",{parallels[0]}],'
    'PARAMETER["Standard_Parallel_2",{parallels[1]}],PARAMETER["Latitude_Of_Origin",46.8],'
    'UNIT["Meter",1]]'
)
USUAL = {"name": "L2", "datum": "D_NTF", "y0": 2200000, "parallels": (45.89891889, 47.69601444)}


def _shapefile(folder, point, prj):
    path = saved(points("EPSG:2154", [point], n=[1]), folder / "point.shp")
    (folder / "point.prj").write_bytes(prj)
    return QgsVectorLayer(path)


def _mapinfo(folder, point, coordsys):
    (folder / "point.mid").write_text("1\n")
    (folder / "point.mif").write_text(
        f'Version 300\nCharset "Neutral"\n{coordsys.strip()}\nColumns 1\n n Integer\nData\n'
        f"Point {point[0]} {point[1]}\n"
    )
    return QgsVectorLayer(str(folder / "point.mif"))


def _in_lambert93(source):
    results = run("reproject", INPUT=source, TARGET_CRS="EPSG:2154")
    return vertices(results["OUTPUT"]), results["OPERATION"]


def test_the_32_spellings_land_within_1_cm_or_are_refused_with_the_cause(tmp_path, ign_grids):
    rows = table("vectors/crs_index.csv")
    assert len(rows) == 32
    for row in rows:
        name, code = row["file"], int(row["intended_epsg"])
        place = (9.2, 41.9) if code in (27564, 27574) else (5.5, 47.3)
        point = Transformer.from_crs(4275, code, always_xy=True).transform(*place)
        folder, text = tmp_path / name, shared(f"vectors/crs/{name}").read_bytes()
        folder.mkdir()
        is_prj = name.endswith(".prj")
        source = (
            _shapefile(folder, point, text) if is_prj else _mapinfo(folder, point, text.decode())
        )
        if cause := next((c for start, c in DOUBTFUL.items() if name.startswith(start)), None):
            assert cause in refusal("reproject", TARGET_CRS="EPSG:2154", INPUT=source), name
            continue
        found, said = _in_lambert93(source)
        assert farthest(found, Transformer.from_crs(4275, 2154).transform(*place[::-1])) < 0.01, (
            name
        )
        assert f"[EPSG:{code}]" in said, name


@pytest.mark.parametrize(
    "change",
    [
        {"name": "Lambert II étendu"},
        {"parallels": USUAL["parallels"][::-1]},
        {"name": "RGF93_Lambert_93", "datum": "Mon_datum"},
        {"name": "NTF_Lambert_Zone_II"},
    ],
    ids=["Latin-1", "parallels swapped", "renamed", "named zone II"],
)
def test_a_prj_is_recognised_by_its_parameters(change, tmp_path):
    prj = PRJ.format(**USUAL | change).encode("latin-1")
    found, said = _in_lambert93(_shapefile(tmp_path, P, prj))
    assert farthest(found, G) < 0.004
    assert "recognised as NTF / Lambert II étendu" in said


def test_the_false_northing_tells_zone_ii_from_its_extension(tmp_path):
    prj = PRJ.format(**USUAL | {"name": "NTF_Lambert_Zone_II", "y0": 200000}).encode()
    found, said = _in_lambert93(_shapefile(tmp_path, (600000, 200000), prj))
    assert farthest(found, G) < 0.004
    assert "EPSG:27562" in said


def test_mapinfo_datum_1002_is_ntf(tmp_path):
    coordsys = (
        'CoordSys Earth Projection 3, 1002, "m", 0, 46.8, 45.89891889, 47.69601444, 600000, 2200000'
    )
    assert farthest(_in_lambert93(_mapinfo(tmp_path, P, coordsys))[0], G) < 0.004


def test_a_custom_lambert_on_ntf_keeps_its_own_parameters(tmp_path):
    prj = PRJ.format(**USUAL | {"y0": 2200000.5}).encode()
    assert farthest(_in_lambert93(_shapefile(tmp_path, (P[0], P[1] + 0.5), prj))[0], G) < 0.004


def test_another_datum_on_clarke_ellipsoid_is_not_taken_for_ntf():
    results = run(
        "reproject", INPUT=points("EPSG:26191", [(370000, 375000)]), TARGET_CRS="EPSG:4326"
    )
    assert "frame Merchich" in results["OPERATION"]
    expected = Transformer.from_crs(26191, 4326, always_xy=True).transform(370000, 375000)
    assert farthest(vertices(results["OUTPUT"]), expected) < 1e-9
