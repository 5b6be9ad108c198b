import math

import pytest
from geographiclib.geodesic import Geodesic
from pyproj import Proj
from qgis.core import QgsVectorLayer

from support.layers import column, layer, refusal, run, saved, vertices

GRS80 = Geodesic(6378137, 1 / 298.257222101)
DMGR_PER_GRAD = 1e4


def _sight(lon, lat, azimuth, distance):
    end = GRS80.Direct(lat, lon, azimuth, distance)
    return f"{lon} {lat}", f"{end['lon2']!r} {end['lat2']!r}"


def _reduced(ends, projection="EPSG:2154", unit=1):
    source = layer("EPSG:4171", ["LineString({}, {})".format(*ends)])
    return next(
        run("reducelines", INPUT=source, PROJECTION=projection, ANGLE_UNIT=unit)[
            "OUTPUT"
        ].getFeatures()
    )


@pytest.mark.parametrize(
    ("sight", "dv_dmgr", "grid_length"),
    [
        ((2.35, 50.9, 90, 10000), 39.832, 10020.5356),
        ((9.16, 41.39, 60, 10000), -36.965, 10029.0181),
        ((-4.5, 48.4, 300, 30000), -44.348, 29989.0258),
    ],
)
def test_values_computed_with_proj_and_geographiclib(sight, dv_dmgr, grid_length):
    line = _reduced(_sight(*sight))
    assert line["dv"] * DMGR_PER_GRAD == pytest.approx(dv_dmgr, abs=5e-4)
    assert line["s_grid"] == pytest.approx(grid_length, abs=5e-5)
    assert line["s_ellips"] == pytest.approx(sight[3], abs=1e-7)
    assert line["scale"] == pytest.approx(grid_length / sight[3], abs=5e-9)
    assert line["azimuth"] == pytest.approx(sight[2] / 0.9, abs=1e-9)
    assert line["bearing"] == pytest.approx(
        line["azimuth"] - line["converg"] + line["dv"], abs=1e-11
    )
    assert line["dv_back"] == pytest.approx(_reduced(_sight(*sight)[::-1])["dv"], abs=1e-10)


def test_dv_in_utm_agrees_with_the_one_third_point_formula():
    ends = _sight(5.5, 45, 20, 8000)
    (x1, y1), (x2, y2) = (Proj("EPSG:25831")(*map(float, end.split())) for end in ends)
    radius = 0.9996 * 6378101  # Gaussian, at 45°.
    expected = -(y2 - y1) * ((2 * x1 + x2) / 3 - 500000) / (2 * radius**2)
    assert math.radians(_reduced(ends, "EPSG:25831", 0)["dv"]) == pytest.approx(expected, rel=1e-3)


def test_a_sight_across_grid_north_has_a_small_dv():
    line = _reduced(_sight(7, 48, 1, 5000), unit=0)
    assert line["bearing"] > 350
    assert abs(line["dv"]) < 1e-4


def test_each_side_of_each_ring_is_a_feature_with_its_z_and_attributes(tmp_path):
    ring = "({0}0 6600000 1, {0}9 6600000 2, {0}9 6600009 3, {0}0 6600000 1)"
    wkt = f"MultiPolygonZ(({ring.format(70000)}), ({ring.format(70001)}))"
    source = saved(layer("EPSG:2154", [wkt, None], name=["parcel", "none"]), tmp_path / "in.gpkg")
    output = QgsVectorLayer(
        run("reducelines", INPUT=source, OUTPUT=str(tmp_path / "out.gpkg"))["OUTPUT"]
    )
    assert column(output, "segment") == [1, 2, 3, 4, 5, 6, None]
    assert column(output, "name") == ["parcel"] * 6 + ["none"]
    assert column(output, "bearing")[:3] == pytest.approx([90, 0, 225], abs=1e-7)
    assert vertices(output, "z").ravel().tolist()[:6] == [1, 2, 2, 3, 3, 1]


def test_a_repeated_vertex_has_a_scale_but_no_direction():
    output = run("reducelines", INPUT=layer("EPSG:27572", ["LineString(6e5 22e5, 6e5 22e5)"]))[
        "OUTPUT"
    ]
    assert column(output, "scale") == pytest.approx([0.99987742], abs=1e-12)
    assert [column(output, name)[0] for name in ("s_grid", "azimuth", "bearing", "dv")] == [
        0,
        None,
        None,
        None,
    ]


def test_an_arc_is_not_passed_off_as_its_chords():
    arc = layer("EPSG:2154", ["CircularString(700000 6600000, 700010 6600010, 700020 6600000)"])
    assert "Segmentize" in refusal("reducelines", INPUT=arc)
