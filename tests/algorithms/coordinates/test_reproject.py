"""Unless they ask for IGN's grids, these run on PROJ's NTv2 grid, which is within 4 mm of them."""

import pytest
from pyproj import Geod, Transformer
from qgis.core import QgsVectorLayer

from support.layers import (
    Log,
    column,
    farthest,
    layer,
    mixed,
    points,
    refusal,
    run,
    saved,
    vertices,
)
from support.reference import G, P


def _moved(source, point, target, **options):
    results = run("reproject", INPUT=points(source, [point]), TARGET_CRS=target, **options)
    return vertices(results["OUTPUT"], "xyz"[: len(point)])[0], results


@pytest.mark.parametrize("source", ["EPSG:27572", "IGNF:LAMBE", "ESRI:102582"])
@pytest.mark.parametrize("target", ["EPSG:2154", "EPSG:9793", "EPSG:9794"])
def test_every_code_for_the_same_systems_gives_circe_result(source, target, ign_grids):
    found, results = _moved(source, P, target)
    assert farthest(found, G) < 1e-3
    assert "GR3DF97A" in results["OPERATION"]
    assert results["ACCURACY"] == 0.05
    assert results["OUTPUT"].crs().authid() == target


@pytest.mark.parametrize(
    ("source", "point", "target", "expected", "tolerance"),
    [
        ("EPSG:4807", (0, 52), "EPSG:2154", G, 1e-3),
        ("EPSG:27572", (876962.7, 2084698.5), "EPSG:2154", (925133.025, 6515974.715), 1e-3),
        ("EPSG:4171", (2.294482, 48.859045), "EPSG:27571", (596915.226, 1128732.720), 1e-3),
        ("EPSG:4965", (2.35, 48.85, 100), "EPSG:9785", (2.35, 48.85, 56.205), 5e-4),
    ],
)
def test_values_computed_by_proj_on_ign_grids(
    source, point, target, expected, tolerance, ign_grids
):
    assert farthest(_moved(source, point, target)[0], expected) < tolerance


def test_grads_from_paris_are_within_1_mm_of_circe(ign_grids):
    found, _ = _moved("EPSG:2154", (652760.737, 7033791.243), "EPSG:4807")
    assert Geod(ellps="clrk80ign").inv(*found * 0.9, 0, 56 * 0.9)[2] < 1e-3


def test_a_deprecated_code_is_not_swapped_for_its_successor():
    assert (
        farthest(_moved("EPSG:27572", P, "EPSG:2192")[0], (600040.390, 2200101.527)) < 1e-3
    )  # Circé.


def test_a_file_of_mixed_geometries_keeps_each_type_and_its_z(tmp_path):
    wkts = ["Point(3 46.5)", "PointZ(3 46.5 7)", "LineStringZ(3 46.5 8, 3 47 9)"]
    source = mixed(tmp_path / "in.gpkg", points("EPSG:4171", [(3, 46.5)]), wkts[1:])
    path = run("reproject", INPUT=source, TARGET_CRS="EPSG:2154", OUTPUT=str(tmp_path / "o.gpkg"))
    output = QgsVectorLayer(path["OUTPUT"])
    assert [f.geometry().constGet().geometryType() for f in output.getFeatures()] == [
        "Point",
        "Point",
        "LineString",
    ]
    assert "Only some features have Z" in path["OPERATION"]
    assert vertices(output, "z")[1:].ravel().tolist() == [7, 8, 9]
    assert "GeoPackage" in refusal("reproject", INPUT=source, TARGET_CRS="EPSG:2154")


def test_ntv2_stands_in_for_the_missing_grid_with_a_warning():
    log = Log()
    found, _ = _moved("EPSG:27572", P, "EPSG:2154", feedback=log)
    assert farthest(found, G) < 0.004
    assert "GR3DF97A was not found" in log.warnings[0]


def test_with_no_grid_only_the_standard_shift_runs_and_only_if_picked(no_grids):
    message = refusal("reproject", INPUT=points("EPSG:27572", [P]), TARGET_CRS="EPSG:2154")
    assert "fr_ign_gr3df97a.tif" in message
    assert "installgrids" in message
    found, results = _moved("EPSG:27572", P, "EPSG:32631", METHOD=2)
    assert farthest(found, (449371.695, 5183147.221)) < 1e-3  # Circé's test set.
    assert results["ACCURACY"] == 2


def test_wgs84_is_taken_as_rgf93_and_the_log_says_what_that_costs():
    found, results = _moved("EPSG:4326", (3, 46.5), "EPSG:2154")
    assert farthest(found, (700000, 6600000)) < 1e-6
    assert "WGS 84 is taken as RGF93, which is good to about 1 m" in results["OPERATION"]


def test_z_is_converted_when_both_systems_state_their_heights(ign_grids):
    found, results = _moved("EPSG:4965", (2.35, 48.85, 100), "EPSG:5698")
    assert found[2] == pytest.approx(56.205, abs=5e-4)  # PROJ, on RAF20.
    assert "RAF20" in results["OPERATION"]
    in_ntf, _ = _moved("EPSG:5698", tuple(found), "EPSG:7421")
    assert in_ntf[2] == found[2]
    assert _moved("EPSG:7421", tuple(in_ntf), "EPSG:4965")[0][2] == pytest.approx(100, abs=1e-6)


def test_z_stays_with_a_warning_when_only_the_target_states_its_heights():
    log = Log()
    assert _moved("EPSG:4171", (2.35, 48.85, 100), "EPSG:5698", feedback=log)[0][2] == 100
    assert "Z is left as it is" in log.warnings[0]


def test_a_flat_layer_needs_no_geoid():
    assert farthest(_moved("EPSG:4965", (3, 46.5), "EPSG:5698")[0], (700000, 6600000)) < 1e-6


@pytest.mark.parametrize(
    ("source", "point", "target", "cause"),
    [
        ("EPSG:4965", (3, 46, 100), "EPSG:5699", "outside the grid RAC23"),
        ("EPSG:4171", (3, 46, 100), "EPSG:4964", "need a height"),
        ("EPSG:4965", (3, 46), "EPSG:4964", "need a height"),
        ("EPSG:4932", (4326000, 565000, 4638000), "EPSG:4965", "cannot be converted"),
    ],
)
def test_heights_that_cannot_be_had_are_refused(source, point, target, cause, ign_grids):
    assert cause in refusal("reproject", INPUT=points(source, [point]), TARGET_CRS=target)


def test_a_layer_with_no_crs_points_to_source_crs():
    source = points(None, [P])
    assert "SOURCE_CRS" in refusal("reproject", INPUT=source, TARGET_CRS="EPSG:2154")
    assert "SOURCE_CRS" in refusal(
        "reproject", TARGET_CRS="EPSG:2154", INPUT=source, SOURCE_CRS="EPSG:999999"
    )
    assert farthest(_moved(None, P, "EPSG:2154", SOURCE_CRS="EPSG:27572")[0], G) < 0.004


@pytest.mark.parametrize(
    ("label", "point", "advice"),
    [
        ("EPSG:27562", P, "Lambert II étendu [EPSG:27572]"),
        ("EPSG:27572", G, "Lambert-93"),
        ("EPSG:4326", G, "Lambert-93"),
        ("EPSG:2154", (2.35, 48.85), "RGF93 (lon, lat)"),
        ("EPSG:3942", (1700000, 2200000), "CC43"),
        ("EPSG:2154", G[::-1], "swapped"),
        ("EPSG:4326", (48.85, 2.35), "order of its coordinates"),
    ],
)
def test_coordinates_that_do_not_fit_are_refused_with_advice(label, point, advice):
    assert advice in refusal("reproject", INPUT=points(label, [point]), TARGET_CRS="EPSG:2154")


def test_a_geopackage_with_no_crs_is_not_taken_for_wgs84(tmp_path):
    source = saved(points(None, [(3, 46)]), tmp_path / "local.gpkg")
    assert "has no CRS" in refusal("reproject", INPUT=source, TARGET_CRS="EPSG:2154")


def test_the_check_of_areas_can_be_turned_off():
    found, _ = _moved("EPSG:4171", (20, 60), "EPSG:2154", CHECK_AREA=False)
    assert farthest(found, Transformer.from_crs(4171, 2154).transform(60, 20)) < 1e-6


def test_a_line_that_leaves_the_grid_is_named_or_set_aside_unchanged():
    wkts = [
        "LineString (2 48, 3 48)",
        "LineString (2.5 48.5, 20 48.5)",
        None,
        "LineString (4 45, 5 45)",
    ]
    source = layer("EPSG:4326", wkts, name=["in", "to Slovakia", "nowhere", "last"])
    message = refusal("reproject", INPUT=source, TARGET_CRS="EPSG:27572")
    assert all(text in message for text in ("Feature 2", "to Slovakia", "20.000000°", "incomplete"))
    results = run("reproject", INPUT=source, TARGET_CRS="EPSG:27572", REJECTED="memory:")
    assert column(results["OUTPUT"], "name") == ["in", "nowhere", "last"]
    (rejected,) = results["REJECTED"].getFeatures()
    assert rejected.geometry().asWkt() == wkts[1]
    assert "outside the grid" in rejected["reason"]
    assert (results["REJECTED"].crs().authid(), results["REJECTED_COUNT"]) == ("EPSG:4326", 1)


def test_an_arc_stays_an_arc_from_file_to_file(tmp_path):
    arc = layer(
        "EPSG:27572",
        ["CircularStringZM(600000 2200000 1 2, 600010 2200010 3 4, 600020 2200000 5 6)"],
    )
    path = run(
        "reproject",
        TARGET_CRS="EPSG:2154",
        INPUT=saved(arc, tmp_path / "in.gpkg"),
        OUTPUT=str(tmp_path / "out.gpkg"),
    )["OUTPUT"]
    output = QgsVectorLayer(path)
    assert (
        next(output.getFeatures())
        .geometry()
        .asWkt()
        .replace(" Z", "Z")
        .startswith("CircularStringZM")
    )
    assert vertices(output, "zm").tolist() == [[1, 2], [3, 4], [5, 6]]
    assert farthest(vertices(output)[0], G) < 0.004


@pytest.mark.parametrize(
    ("source", "point", "target", "said"),
    [
        (2154, (940000, 6570000), 2056, "CH1903+"),
        (31370, (150000, 170000), 2154, "Through QGIS"),
        (2154, G, 3857, "WGS 84 is taken as RGF93"),
        (3035, (3736620, 2662048), 2154, "ETRS89 is taken as RGF93"),
        (32620, (700000, 1620000), 5490, "RGAF09"),
        (2263, (1000000, 200000), 4269, "frame does not change"),
        (2053, (-20000, 2900000), 4148, "frame does not change"),
        (23033, (290000, 4640000), 4326, "Through QGIS"),
    ],
)
def test_other_systems_go_through_qgis_and_match_proj(source, point, target, said):
    found, results = _moved(f"EPSG:{source}", point, f"EPSG:{target}")
    tolerance = 1e-9 if abs(found[1]) < 90 else 1e-3
    expected = Transformer.from_crs(source, target, always_xy=True).transform(*point)
    assert farthest(found, expected) < tolerance
    assert said in results["OPERATION"]
    assert (
        farthest(Transformer.from_pipeline(results["PIPELINE"]).transform(*point), found)
        < tolerance / 10
    )


def test_core_does_the_french_leg_of_a_foreign_journey(ign_grids):
    found, results = _moved("EPSG:27572", P, "EPSG:3035")
    assert farthest(found, (3736620.137, 2662048.484)) < 1e-3  # Circé's test set.
    assert "GR3DF97A" in results["OPERATION"]


@pytest.mark.parametrize(
    ("source", "cause"),
    [("PROJ:+proj=longlat +ellps=bessel", "No transformation is known"), ("EPSG:9000", "epoch")],
)
def test_a_ballpark_or_undated_change_of_frame_is_refused(source, cause):
    assert cause in refusal("reproject", INPUT=points(source, [(3, 46)]), TARGET_CRS="EPSG:2154")


def test_a_point_beyond_a_projection_of_qgis_is_rejected_alone():
    source = points("EPSG:4326", [(0, 45), (180, -45), (1, 46)], name=["a", "hidden", "c"])
    globe = "PROJ:+proj=ortho +lat_0=45 +datum=WGS84"
    results = run("reproject", INPUT=source, TARGET_CRS=globe, REJECTED="memory:")
    assert column(results["REJECTED"], "name") == ["hidden"]
    assert column(results["OUTPUT"], "name") == ["a", "c"]
