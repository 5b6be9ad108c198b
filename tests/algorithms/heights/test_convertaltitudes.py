import itertools

import numpy as np
import pytest
from pyproj import Transformer

from support.layers import column, layer, points, refusal, run, vertices
from support.reference import P, groups, numbers, shared, table
from support.text_grids import publish, text_grid

FRAMES = {"IGN69": 0, "LALLEMAND": 1, "EVRF2019_z": 2, "EVRF2007": 4}
COMPOUNDS = {"EVRF2019_z": "EPSG:9422", "EVRF2007": "EPSG:7423"}


def _z(source, start, end, **options):
    results = run("convertaltitudes", INPUT=source, FROM=start, TO=end, **options)
    return vertices(results["OUTPUT"], "z").ravel()


def _reprojected(source, point, target):
    results = run("reproject", INPUT=points(None, [point]), SOURCE_CRS=source, TARGET_CRS=target)
    return vertices(results["OUTPUT"], "xyz")[0], results


@pytest.fixture
def circe_grids(monkeypatch):
    monkeypatch.setenv("MERIDIENNE_GRIDS", str(shared("grids-ign-text")))


@pytest.fixture
def flat_grids(monkeypatch, tmp_path):
    for key, value, place in [
        ("corrON_v1-0_IGN69", 0.25, {}),
        ("corrON_v1-0_IGN78", -0.125, {"west": 7, "south": 41}),
        ("fr_2019z", -0.5, {}),
        ("fr_2019m", -0.625, {}),
        ("RAF20", 50, {}),
        ("RAC23", 48, {"west": 7, "south": 41}),
    ]:
        text = text_grid(lambda lon, lat, value=value: value, **place)
        publish(monkeypatch, tmp_path / "mes grilles", key, text)


def test_every_row_of_circe_is_within_0_1_mm_both_ways(circe_grids):
    for (source, target), rows in groups(
        table("circe/vertical_frames.csv"), "source", "target"
    ).items():
        given, expected = (
            numbers(rows, "lon", "lat", z) for z in ("altitude", "expected_altitude")
        )
        there = _z(points("EPSG:4171", given), FRAMES[source], FRAMES[target])
        back = _z(points("EPSG:4171", expected), FRAMES[target], FRAMES[source])
        assert there == pytest.approx(np.array(expected)[:, 2], abs=1e-4)
        assert back == pytest.approx(np.array(given)[:, 2], abs=1e-4)
        if target in COMPOUNDS:
            found, results = _reprojected("EPSG:9785", given[0], COMPOUNDS[target])
            assert found == pytest.approx(expected[0], abs=1e-4)
            by_proj = Transformer.from_pipeline(results["PIPELINE"]).transform(*given[0])
            assert by_proj == pytest.approx(found, abs=1e-6)


def test_every_pair_of_frames_goes_through_ign69(flat_grids):
    # At the origin of EVRF2007's plane, only its offset is left.
    above_ign69 = [0, -0.25, -0.5, -0.625, -0.46998, -0.486]
    source = points("EPSG:4171", [(2 + 35 / 60, 46 + 49 / 60, 100)])
    for start, end in itertools.permutations(range(6), 2):
        expected = 100 - above_ign69[start] + above_ign69[end]
        assert _z(source, start, end) == pytest.approx([expected], abs=1e-9)


def test_corsica_gets_its_own_grid_and_is_not_tied_to_europe(flat_grids):
    source = points("EPSG:4171", [(2, 46, 100), (9, 42, 100)])
    assert _z(source, 1, 0).tolist() == [100.25, 99.875]
    for frame in (2, 4, 5):
        results = run("convertaltitudes", INPUT=source, FROM=0, TO=frame, REJECTED="memory:")
        assert vertices(results["REJECTED"], "x").tolist() == [[9]]


def test_a_field_goes_to_a_new_one_with_its_class(flat_grids):
    source = points("EPSG:27572", [P], ngf=["1 234,5"])
    output = run("convertaltitudes", INPUT=source, HEIGHT_FIELD="ngf", PRECISION=True)["OUTPUT"]
    assert next(output.getFeatures()).attributes() == ["1 234,5", 1234.75, 2, 0.1]


def test_the_output_no_longer_claims_the_old_frame(flat_grids):
    output = run("convertaltitudes", INPUT=points("EPSG:7411", [(*P, 100)]), FROM=1, TO=0)["OUTPUT"]
    assert output.crs().authid() == "EPSG:27572"
    assert vertices(output, "xyz").tolist() == [[*P, 100.25]]


@pytest.mark.parametrize(
    ("source", "point", "target", "z"),
    [
        ("EPSG:7411", (*P, 100), "EPSG:5698", 100.25),
        ("EPSG:7411", (*P, 100), "EPSG:4965", 150.25),
        ("EPSG:7411", (1190000, 1700000, 100), "EPSG:4965", 147.875),
        ("EPSG:7411", (1190000, 1700000, 100), "EPSG:5699", 99.875),
        ("EPSG:7411", (*P, 100), "EPSG:9422", 99.75),
        ("EPSG:7412", (*P, 100), "EPSG:5698", 100),  # Named IGN69, and so it is.
        ("EPSG:4965", (2, 46, 100), "EPSG:7409", 49.514),
        ("EPSG:9423", (2, 46, 100), "EPSG:7421", 100.625),
    ],
)
def test_reproject_converts_between_compound_crss(source, point, target, z, flat_grids):
    found, results = _reprojected(source, point, target)
    assert found[2] == pytest.approx(z, abs=1e-9)
    by_proj = Transformer.from_pipeline(results["PIPELINE"]).transform(*point)
    assert by_proj == pytest.approx(found, abs=1e-5)
    assert _reprojected(target, found, source)[0][2] == pytest.approx(100, abs=1e-9)


@pytest.mark.parametrize(
    ("crs", "options", "cause"),
    [
        ("EPSG:4171", {"FROM": 0, "TO": 0}, "both"),
        ("EPSG:4965", {"FROM": 0, "TO": 4}, "holds ellipsoidal heights"),
        ("EPSG:9785", {"FROM": 5, "TO": 0}, "holds altitudes in NGF-IGN69"),
        ("EPSG:4171", {"FROM": 1, "TO": 0}, "Circé"),
    ],
)
def test_contradictions_and_missing_grids_are_refused(crs, options, cause):
    assert cause in refusal("convertaltitudes", INPUT=points(crs, [(2, 46, 100)]), **options)


def test_a_feature_gets_the_worst_class_of_its_vertices(flat_grids):
    wkts = [f"LineStringZ(1 45 0, {end} 0)" for end in ("2 45", "2 46.6", "3.6 45")]
    job = {"INPUT": layer("EPSG:4171", [*wkts, None]), "PRECISION": True}
    output = run("convertheights", **job)["OUTPUT"]
    assert column(output, "z_class") == [8, 2, 99, None]
    assert column(output, "z_prec") == [0.01, 0.1, None, None]
