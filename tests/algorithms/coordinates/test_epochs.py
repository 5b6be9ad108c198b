"""Coordinates in the ITRF, or in WGS 84 at an epoch."""

import numpy as np
import pytest
from pyproj import Geod, Transformer
from qgis.core import QgsCoordinateReferenceSystem, QgsVectorLayer

from support.grids import surface, write_geoid
from support.layers import Log, farthest, points, refusal, run, vertices
from support.reference import G, groups, numbers, table

PARIS = (2.35, 48.85, 100.0)
# Circé's parameters from ITRF2014 and their rates, for PROJ to apply at the epoch.
CIRCE = {
    4965: "+x=0.0556 +y=0.0531 +z=-0.0912 +s=0.00311 +rx=0.001665 +ry=0.009921 +rz=-0.01683 "
    "+drx=0.000085 +dry=0.000531 +drz=-0.000770",
    5488: "+x=0.0111 +y=-0.0158 +z=-0.0021 +s=0.00089 +rx=-0.000206 +ry=0.001429 +rz=-0.000765 "
    "+drx=-0.000206 +dry=0.001429 +drz=-0.000765",
    4971: "+x=-0.0257 +y=0.0496 +z=-0.0336 +s=0.00245 +rx=0.002057 +ry=0.013498 +rz=-0.015108 "
    "+drx=0.000121 +dry=0.000794 +drz=-0.000884",
}


def _by_proj(point, epoch, legal=4965):
    return Transformer.from_pipeline(
        f"+proj=pipeline +step +proj=cart +ellps=GRS80 +step +proj=helmert {CIRCE[legal]} "
        "+t_epoch=2010 +convention=position_vector +step +inv +proj=cart +ellps=GRS80"
    ).transform(*point, epoch)[:3]


def _moved(source, rows, target, **options):
    source = points(f"EPSG:{source}", rows)
    results = run("reproject", INPUT=source, TARGET_CRS=f"EPSG:{target}", **options)
    return vertices(results["OUTPUT"], "xyz"), results


def _gap(one, other):
    one, other = np.atleast_2d(one).T, np.atleast_2d(other).T
    across = Geod(ellps="GRS80").inv(*one[:2].tolist(), *other[:2].tolist())[2]
    return np.hypot(across, one[2] - other[2]).max()


def test_every_row_of_circe_is_within_0_1_mm_both_ways():
    for (epoch,), rows in groups(table("circe/itrf2020.csv"), "epoch").items():
        given = numbers(rows, "lon", "lat", "height")
        expected = numbers(rows, "expected_lon", "expected_lat", "expected_height")
        assert _gap(_moved(9989, given, 9781, EPOCH=float(epoch))[0], expected) < 1e-4
        assert _gap(_moved(9781, expected, 9989, EPOCH=float(epoch))[0], given) < 1e-4


@pytest.mark.parametrize(
    ("source", "point", "target"),
    [
        (7912, PARIS, 4965),
        (9018, PARIS, 4965),  # IGS14.
        (9754, PARIS, 4965),  # WGS 84 (G2139).
        (7912, (-61.07, 14.6, 10), 5488),
        (7912, (55.47, -21.13, 2000), 4971),
    ],
)
def test_itrf2014_reaches_each_legal_frame_as_proj_does(source, point, target):
    found, results = _moved(source, [point], target, EPOCH=2026.5)
    assert _gap(found, _by_proj(point, 2026.5, target)) < 1e-6
    assert _gap(found, Transformer.from_pipeline(results["PIPELINE"]).transform(*point)) < 1e-5
    assert "2026.500" in results["OPERATION"]
    assert results["ACCURACY"] == 0.05


def test_the_two_itrfs_are_linked_everywhere_as_epsg_links_them():
    tokyo = (139.7, 35.7, 40)
    expected = Transformer.from_crs(9989, 7912, always_xy=True).transform(*tokyo, 2025)[:3]
    assert _gap(tokyo, expected) > 1e-3
    assert _gap(_moved(9989, [tokyo], 7912, EPOCH=2025)[0], expected) < 1e-5


def test_an_ellipsoidal_height_follows_the_frame_even_into_a_flat_crs():
    expected = _by_proj(PARIS, 2026.5)
    assert abs(expected[2] - PARIS[2]) > 0.005
    assert _gap(_moved(7912, [PARIS], 4171, EPOCH=2026.5)[0], expected) < 1e-6


def test_a_z_of_unknown_kind_stays_with_a_warning():
    log = Log()
    found, _ = _moved(9000, [PARIS], 4171, EPOCH=2026.5, feedback=log)
    assert _gap(found, (*_by_proj(PARIS, 2026.5)[:2], 100)) < 1e-5
    assert "Z is left as it is" in log.warnings[0]


def test_wgs84_with_an_epoch_is_itrf2020():
    found, results = _moved(4979, [PARIS], 2154, EPOCH=2026.5)
    assert farthest(found, _moved(9989, [PARIS], 2154, EPOCH=2026.5)[0]) < 2e-4
    assert 0.8 < farthest(found, _moved(4979, [PARIS], 2154)[0]) < 1.1
    assert "taken as ITRF2020" in results["OPERATION"]


def test_the_epoch_travels_with_a_geopackage(tmp_path):
    path = str(tmp_path / "itrf.gpkg")
    source = points("EPSG:2154", [G])
    run("reproject", INPUT=source, TARGET_CRS="EPSG:9000", EPOCH=2020.25, OUTPUT=path)
    assert QgsVectorLayer(path).crs().coordinateEpoch() == 2020.25
    back = run("reproject", INPUT=path, TARGET_CRS="EPSG:2154")
    assert farthest(vertices(back["OUTPUT"]), G) < 1e-6
    assert "2020.250" in back["OPERATION"]


def test_between_two_epochs_a_point_moves_with_the_ground():
    start, end = (QgsCoordinateReferenceSystem("EPSG:7912") for _ in range(2))
    start.setCoordinateEpoch(2010)
    end.setCoordinateEpoch(2030)
    output = run("reproject", INPUT=points(None, [PARIS]), SOURCE_CRS=start, TARGET_CRS=end)
    later = vertices(output["OUTPUT"], "xyz")[0]
    assert _gap(_by_proj(later, 2030), _by_proj(PARIS, 2010)) < 1e-6


def test_heights_are_taken_to_rgf93_before_the_geoid(tmp_path):
    point, grid = (2.0, 46.0, 100.0), write_geoid(tmp_path / "geoid.tif")
    lon, lat, height = _by_proj(point, 2026.5)
    job = {"GRID": grid, "EPOCH": 2026.5}
    output = run("convertheights", INPUT=points("EPSG:7912", [point]), **job)["OUTPUT"]
    assert vertices(output, "xyz")[0] == pytest.approx(
        [2, 46, height - surface(lon, lat)], abs=1e-6
    )
    back = run("convertheights", INPUT=output, DIRECTION=1, **job)["OUTPUT"]
    assert vertices(back, "xyz")[0] == pytest.approx(point, abs=1e-9)


def test_both_algorithms_give_the_altitude_of_proj_and_reproject_comes_back(ign_grids):
    geoid = Transformer.from_pipeline(f"+proj=vgridshift +grids={ign_grids}/fr_ign_RAF20.tif")
    expected = geoid.transform(*_by_proj(PARIS, 2026.5))[2]
    results = run("convertheights", INPUT=points("EPSG:7912", [PARIS]), EPOCH=2026.5)
    assert vertices(results["OUTPUT"], "z")[0] == pytest.approx([expected], abs=1e-5)
    assert "2026.500" in results["OPERATION"]
    found, _ = _moved(7912, [PARIS], 7421, EPOCH=2026.5)
    assert found[0, 2] == pytest.approx(expected, abs=1e-5)
    assert _gap(_moved(7421, found, 7912, EPOCH=2026.5)[0], PARIS) < 1e-3


def test_a_world_geoid_serves_a_dated_layer_anywhere():
    geoid = Transformer.from_pipeline("+proj=vgridshift +grids=egm96_15.gtx")
    found, _ = _moved(4979, [(139.7, 35.7, 40)], 9707, EPOCH=2025)
    assert found[0] == pytest.approx(geoid.transform(139.7, 35.7, 40), abs=1e-5)


@pytest.mark.parametrize(
    ("source", "target", "warning"), [(2154, 3946, "not used"), (9000, 2056, "not corrected")]
)
def test_an_epoch_that_changes_nothing_is_flagged(source, target, warning):
    log = Log()
    _moved(source, [(*G, 0) if source == 2154 else (7, 46.5, 0)], target, EPOCH=2020, feedback=log)
    assert warning in log.warnings[0]


@pytest.mark.parametrize(
    ("name", "crs", "point", "options", "cause"),
    [
        ("reproject", 9989, PARIS, {}, "without their epoch"),
        ("reproject", 4171, PARIS, {"TARGET_CRS": "EPSG:9990"}, "without their epoch"),
        ("convertheights", 9989, PARIS, {}, "without their epoch"),
        ("scalefactor", 9990, PARIS, {"PROJECTION": "EPSG:2154"}, "which “Reproject” takes"),
        ("reproject", 7911, PARIS, {"EPOCH": 2012}, "only ITRF2014 and ITRF2020"),
        ("reproject", 9989, PARIS, {"EPOCH": 26.5}, "decimal year from 1988"),
        ("reproject", 9989, PARIS, {"EPOCH": 0}, "decimal year from 1988"),
        ("convertheights", 4979, PARIS, {"EPOCH": 20260702}, "decimal year from 1988"),
    ],
)
def test_a_missing_or_implausible_epoch_points_to_the_parameter(name, crs, point, options, cause):
    options = {"TARGET_CRS": "EPSG:2154", **options}
    message = refusal(name, INPUT=points(f"EPSG:{crs}", [point]), **options)
    assert cause in message
    assert ("EPOCH" in message) == (name != "scalefactor")  # Which has no such parameter.


def test_the_tie_of_france_is_not_used_on_another_plate():
    job = {"INPUT": points("EPSG:9990", [(-22, 64)]), "TARGET_CRS": "EPSG:4258", "EPOCH": 2025}
    assert "outside the area where IGN ties RGF93" in refusal("reproject", **job)
