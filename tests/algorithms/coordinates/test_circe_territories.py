"""Circé 5.5's own results with altitudes and overseas, and the pipelines that go with them."""

import re

import numpy as np
import pytest
from pyproj import CRS, Transformer

from meridienne.algorithms.bridge.systems.crs import CompoundCrs
from meridienne.core.heights import MODELS, height_model
from support.layers import Log, column, farthest, points, refusal, run, vertices
from support.rasters import write_raster
from support.reference import groups, numbers, shared, table

pytestmark = pytest.mark.usefixtures("overseas_grids")

VERTICAL_CODES = {
    "IGN69": 5720,
    "MART87": 5756,
    "GUAD88": 5757,
    "GUAD88MG": 5617,
    "GUAD88SB": 5619,
    "GUAD88SM": 5620,
    "GUYA77": 5755,
    "REUN89": 5758,
    "DANGER1950": 5792,
    "MAYO53": 5793,
}
PITON, PITON_IN_UTM = (155068.079, 53289.652, 3069.619), (342122.248, 7666098.474)
MONT_BLANC = (950000, 2100000, 4800)


def _moved(source, rows, target, **options):
    """The vertices, once the run's pipeline has given them too, and the warnings."""
    log, axes = Log(), "xyz"[: len(rows[0])]
    layer = points("", rows)
    results = run("reproject", log, INPUT=layer, SOURCE_CRS=source, TARGET_CRS=target, **options)
    found = vertices(results["OUTPUT"], axes)
    by_proj = Transformer.from_pipeline(results["PIPELINE"])
    assert farthest(found, [by_proj.transform(*row) for row in rows]) < 1e-4
    return found, log.warnings


def test_every_change_of_frame_with_altitudes_is_within_1_mm():
    routes = groups(table("circe/with_altitudes.csv"), "source_epsg", "target_epsg", "vertical")
    assert len(routes) == 16
    for (source, target, vertical), rows in routes.items():
        given = numbers(rows, "x", "y", "altitude")
        expected = numbers(rows, "expected_x", "expected_y", "altitude")
        jobs = [(f"EPSG:{source}", {"HEIGHT_KIND": 1})]
        if vertical in VERTICAL_CODES:
            jobs.append((f"EPSG:{source}+{VERTICAL_CODES[vertical]}", {}))
        for crs, options in jobs:
            found, warnings = _moved(crs, given, f"EPSG:{target}", **options)
            assert farthest(found, expected) < 1e-3, (crs, target)
            assert (found[:, 2].tolist(), warnings) == ([row[2] for row in given], [])


def test_every_overseas_altitude_is_within_1_mm():
    for (code, vertical), rows in groups(
        table("circe/heights_overseas.csv"), "epsg", "vertical"
    ).items():
        given, crs = numbers(rows, "x", "y", "ellipsoidal_height"), f"EPSG:{code}"
        expected = np.array(numbers(rows, "x", "y", "expected_altitude"))
        output = run("convertheights", INPUT=points(crs, given))["OUTPUT"]
        assert farthest(vertices(output, "xyz"), expected) < 1e-3, (code, vertical)
        if vertical in VERTICAL_CODES:
            compound = f"{crs}+{VERTICAL_CODES[vertical]}"
            found, _ = _moved(crs, given, compound, HEIGHT_KIND=0)
            assert farthest(found, expected) < 1e-3, compound
            raised = run(
                "convertheights", INPUT=points("", expected), SOURCE_CRS=compound, DIRECTION=1
            )
            assert farthest(vertices(raised["OUTPUT"], "xyz"), given) < 1e-3, compound


def test_kerguelens_spline_reaches_the_pipeline():
    rows = [row for row in table("circe/heights_overseas.csv") if row["vertical"] == "KERG62"]
    given = numbers(rows, "x", "y", "ellipsoidal_height")
    target = CRS("IGNF:RGTAAFUTM42S.KERG62").to_wkt()
    found, _ = _moved("EPSG:7079", given, CompoundCrs(target), HEIGHT_KIND=0)
    assert farthest(found, numbers(rows, "x", "y", "expected_altitude")) < 3e-4


def test_every_tie_to_the_itrf_is_within_1_mm():
    for (code, epoch), rows in groups(
        table("circe/itrf2014_overseas.csv"), "target_epsg", "epoch"
    ).items():
        given = numbers(rows, "lon", "lat", "height")
        found, warnings = _moved("EPSG:7912", given, f"EPSG:{code}", EPOCH=float(epoch))
        expected = numbers(rows, "expected_x", "expected_y", "expected_height")
        assert (farthest(found, expected) < 1e-3, warnings) == (True, []), code


def test_the_itrf_reaches_guadeloupes_rraf_by_circes_own_tie():
    """Line I14643, applied by PROJ. It is 1 cm from the way through RGAF09."""
    tie = Transformer.from_pipeline(
        "+proj=pipeline +step +proj=cart +ellps=GRS80 +step +proj=helmert +x=-1.2219 +y=-2.4363 "
        "+z=1.7530 +s=-0.23781 +rx=-0.038206 +ry=0.162439 +rz=0.048485 +drx=-0.000206 "
        "+dry=0.001429 +drz=-0.000765 +t_epoch=2010 +convention=position_vector "
        "+step +inv +proj=cart +ellps=GRS80 +step +proj=utm +zone=20 +ellps=GRS80"
    )
    found, _ = _moved("EPSG:7912", [(-61.66, 16.04, 1400)], "EPSG:4559", EPOCH=2026)
    assert farthest(found, tie.transform(-61.66, 16.04, 1400, 2026)[:3]) < 1e-4


@pytest.mark.parametrize(
    ("source", "point", "target", "expected"),
    [
        ("EPSG:3727+5758", PITON, "EPSG:2975", PITON_IN_UTM),
        ("EPSG:2987", (562500, 5180500), "EPSG:4467", (562740.854, 5180990.480)),
        ("EPSG:3336", (588000, 4533000), "EPSG:7079", (587797.295, 4533172.249)),
        ("EPSG:7421", MONT_BLANC, "EPSG:5698", (998233.133,)),
    ],
)
def test_single_points_of_circe(source, point, target, expected):
    found, warnings = _moved(source, [point], target)
    assert farthest(found[0, : len(expected)], expected) < 1e-3
    assert warnings == []


@pytest.mark.parametrize(
    ("crs", "place", "model", "expected"),
    [
        (5489, (-63.02, 18.09), "", 43.316),
        (5489, (-63.02, 18.09), "gg10_smv2", 43.225),
        (4558, (-61.17, 14.81), "", 38.238),
        (4558, (-61.17, 14.81), "RAMART2016", 38.238),
        (4558, (-61.17, 14.81), "ggm00v2", 38.362),
    ],
)
def test_the_model_in_force_serves_and_a_retired_one_can_be_picked(crs, place, model, expected):
    index = MODELS.index(height_model(model)) + 1 if model else 0
    results = run("convertheights", INPUT=points(f"EPSG:{crs}", [(*place, 0)]), MODEL=index)
    assert vertices(results["OUTPUT"], "z").item() == pytest.approx(expected, abs=1e-3)
    assert ("replaced it" in results["OPERATION"]) == model.startswith("gg")


@pytest.mark.parametrize("crs", ["EPSG:5489", "EPSG:4558", "EPSG:4326"])
@pytest.mark.parametrize(("place", "island"), [((-63, 18.1), "sm"), ((-62.83, 17.9), "sb")])
def test_without_circes_grid_the_retired_model_is_offered_not_used(crs, place, island, monkeypatch):
    monkeypatch.setenv("MERIDIENNE_GRIDS", str(shared("grids")))
    source, retired = points(crs, [(*place, 0)]), f"gg10_{island}v2"
    message = refusal("convertheights", INPUT=source)
    assert f"gg23{island}.tac" in message
    assert retired in message
    results = run("convertheights", INPUT=source, MODEL=MODELS.index(height_model(retired)) + 1)
    assert retired in results["OPERATION"]


def test_height_kind_lets_a_model_of_another_vertical_frame_prevail():
    marked = run("convertheights", INPUT=points("EPSG:4463", [(-56.18, 46.78, 50)]))["OUTPUT"]
    index = MODELS.index(height_model("CGVD2013RGSPM06")) + 1
    log, job = Log(), {"INPUT": marked, "DIRECTION": 1, "MODEL": index}
    assert "[HEIGHT_KIND]), which overrides" in refusal("convertheights", **job)
    raised = run("convertheights", log, **job, HEIGHT_KIND=1)["OUTPUT"]
    grid = shared("grids/fr_ign_CGVD2013RGSPM06.tif")
    by_proj = Transformer.from_pipeline(f"+proj=vgridshift +grids={grid} +multiplier=1")
    assert farthest(vertices(raised, "xyz"), by_proj.transform(*vertices(marked, "xyz")[0])) < 1e-4
    (warning,) = log.warnings
    assert "Danger 1950" in warning
    assert "Your model prevails" in warning


def test_altitudes_of_the_mainland_and_corsica_together_refuse_a_model_of_neither():
    towns = [(2.35, 48.85, 100), (8.74, 41.92, 100)]
    marked = run("convertheights", INPUT=points("EPSG:4171", towns))["OUTPUT"]
    job = {"INPUT": marked, "DIRECTION": 1}
    world = MODELS.index(height_model("EGM96")) + 1
    assert "NGF-IGN69/IGN78, but EGM96" in refusal("convertheights", MODEL=world, **job)
    assert farthest(vertices(run("convertheights", **job)["OUTPUT"], "xyz"), towns) < 1e-9


def test_as_the_layer_says_does_not_let_such_a_model_prevail(tmp_path):
    corner = (700000, 100, 0, 6600000, 0, -100)
    dem = write_raster(tmp_path / "dem.tif", np.full((9, 9), 300.0), "EPSG:5698", corner)
    log, job = Log(), {"DEM": str(dem), "MODEL": MODELS.index(height_model("EGM96")) + 1}
    assert "which overrides" in refusal("distortionmap", **job, HEIGHT_KIND=2)
    run("distortionmap", log, **job, HEIGHT_KIND=1)
    assert "Your model prevails" in log.warnings[0]


def test_cgvd2013_at_saint_pierre_is_what_proj_gives():
    grid = shared("grids/fr_ign_CGVD2013RGSPM06.tif")
    expected = Transformer.from_pipeline(f"+proj=vgridshift +grids={grid}").transform(
        -56.18, 46.78, 50
    )
    found, _ = _moved("EPSG:4466", [(-56.18, 46.78, 50)], "EPSG:4467+6647")
    assert found[0, 2] == pytest.approx(expected[2], abs=1e-4)


def test_z_of_unknown_kind_is_not_used_and_its_cost_is_told():
    flat, _ = _moved("EPSG:3727", [PITON[:2]], "EPSG:2975")
    found, (warning,) = _moved("EPSG:3727", [PITON], "EPSG:2975")
    assert farthest(found[:, :2], flat) < 1e-6
    told = float(re.search(r"is ([\d.]+) m from", warning)[1])
    assert told == pytest.approx(farthest(flat, PITON_IN_UTM), abs=2e-3)
    assert "HEIGHT_KIND" in warning


@pytest.mark.parametrize(
    ("z", "options", "warned"),
    [
        (4800, {}, True),
        (900, {}, False),
        (4800, {"METHOD": 1}, False),
        (4800, {"METHOD": 2}, False),
    ],
)
def test_the_warning_starts_at_a_fifth_of_the_accuracy(z, options, warned):
    _, warnings = _moved("EPSG:27572", [(*MONT_BLANC[:2], z)], "EPSG:2154", **options)
    assert len(warnings) == warned


def test_the_kind_that_the_user_gives_is_marked_and_serves_the_next_run():
    job = {"INPUT": points("EPSG:3727", [PITON]), "TARGET_CRS": "EPSG:4626", "HEIGHT_KIND": 1}
    marked = run("reproject", **job)["OUTPUT"]
    output = run("reproject", INPUT=marked, TARGET_CRS="EPSG:2975")["OUTPUT"]
    assert farthest(vertices(output), PITON_IN_UTM) < 1e-3
    assert "holds altitudes" in refusal("convertheights", INPUT=output)
    fields = run("addcoordinates", INPUT=marked, TARGET_CRS="EPSG:2975")["OUTPUT"]
    assert farthest([column(fields, a)[0] for a in "xyz"], (*PITON_IN_UTM, PITON[2])) < 1e-3
    assert "frame is known" in refusal("reproject", **job | {"TARGET_CRS": "EPSG:4971"})


def test_ellipsoidal_heights_close_a_round_trip_through_an_old_frame():
    start = [(708000.0, 1615000.0, 1300.0)]
    there, _ = _moved("EPSG:5490", start, "EPSG:2973", HEIGHT_KIND=0)
    back, _ = _moved("EPSG:2973", there, "EPSG:5490", HEIGHT_KIND=0)
    assert there[0, 2] == 1300
    assert farthest(back, start) < 2e-5


def test_depths_in_feet_count_as_heights_below_zero():
    in_feet, _ = _moved("EPSG:3727+6358", [(*PITON[:2], 1000)], "EPSG:2975")
    in_metres, _ = _moved("EPSG:3727+5758", [(*PITON[:2], -304.8006)], "EPSG:2975")
    assert farthest(in_feet, (*in_metres[0, :2], 1000)) < 1e-6


@pytest.mark.parametrize("mark", [-99999, -9999, 9999, 99999])
def test_a_mark_for_no_data_is_not_taken_for_a_height(mark):
    log, rows = Log(), [(*PITON[:2], z) for z in (0, mark)]
    job = {"INPUT": points("EPSG:3727", rows), "TARGET_CRS": "EPSG:2975", "HEIGHT_KIND": 1}
    found = vertices(run("reproject", log, **job)["OUTPUT"], "xyz")
    assert farthest(found[:, :2], [found[0, :2]] * 2) < 1e-6
    assert found[1, 2] == mark
    assert str(mark) in log.warnings[0]
    job = {"INPUT": points("EPSG:4557", [(-61.17, 14.81, mark)]), "TARGET_CRS": "EPSG:5490"}
    assert vertices(run("reproject", **job)["OUTPUT"], "z").item() == mark


def test_a_geocentric_z_is_not_taken_for_an_absurd_height():
    assert _moved("EPSG:4964", [(4425094.66, 530931.152, 4553994.981)], "EPSG:27572")[1] == []


def test_the_ntv2_grid_tells_what_known_heights_would_change():
    found, (warning,) = _moved("EPSG:7421", [MONT_BLANC], "EPSG:5698", METHOD=1)
    told = float(re.search(r"is ([\d.]+) m from", warning)[1])
    assert told == pytest.approx(998233.133 - found[0, 0], abs=1e-3)
    assert _moved("EPSG:7421", [(*MONT_BLANC[:2], 900)], "EPSG:5698", METHOD=1)[1] == []


def test_an_operation_of_qgis_says_that_it_leaves_heights_aside():
    job = {"INPUT": points("EPSG:3304", [(230000, 8055000, 2000)]), "TARGET_CRS": "EPSG:3297"}
    assert "at height 0" in run("reproject", **job, HEIGHT_KIND=1)["OPERATION"]


def test_altitudes_of_no_frame_are_to_be_checked_against_the_targets():
    _, (warning,) = _moved("EPSG:27572", [MONT_BLANC], "EPSG:5698", HEIGHT_KIND=1)
    assert "Check that they are what the target CRS states: altitudes in NGF-IGN69" in warning


def test_rraf_heights_change_with_the_frame_as_in_proj():
    point = (-61.17, 14.81, 1400)
    expected = Transformer.from_pipeline(
        "+proj=pipeline +step +proj=cart +ellps=GRS80 +step +proj=helmert +x=0.7696 +y=-0.8692 "
        "+z=-12.0631 +s=0.2829 +rx=-0.32511 +ry=-0.21041 +rz=-0.0239 +convention=position_vector "
        "+step +inv +proj=cart +ellps=GRS80 +step +proj=utm +zone=20 +ellps=GRS80"
    ).transform(*point)
    assert farthest(_moved("EPSG:4557", [point], "EPSG:5490")[0], expected) < 1e-4
    altitude, _ = _moved("EPSG:4557", [point], "EPSG:5490+5756")
    assert farthest(altitude, (*expected[:2], 1438.238)) < 1e-3
    back = run(
        "reproject", INPUT=points("", altitude), SOURCE_CRS="EPSG:5490+5756", TARGET_CRS="EPSG:4557"
    )
    assert vertices(back["OUTPUT"], "z").item() == pytest.approx(1400, abs=1e-4)


def test_a_layer_over_several_islands_gets_the_similarity_of_each():
    rows = [row for row in table("circe/with_altitudes.csv") if row["source_epsg"] == "4559"]
    given = [*numbers(rows, "x", "y", "altitude"), (600000, 1890000, 0)]  # The last is Antigua's.
    job = {"INPUT": points("EPSG:4559", given), "TARGET_CRS": "EPSG:5490", "HEIGHT_KIND": 1}
    results = run("reproject", **job, REJECTED="memory:")
    assert farthest(vertices(results["OUTPUT"]), numbers(rows, "expected_x", "expected_y")) < 1e-3
    assert "outside the area" in column(results["REJECTED"], "reason")[0]
    assert results["PIPELINE"] == ""
    assert all(word in results["OPERATION"] for word in ("10468", "10469", "10470", "no pipeline"))


def test_utm_on_wgs_84_in_the_antilles_is_warned_of_as_perhaps_rraf():
    found, (warning,) = _moved("EPSG:32620", [(708000, 1615000)], "EPSG:5490")
    assert farthest(found, (708000, 1615000)) < 1e-3
    assert "EPSG:4559" in warning
    assert "0.67 m" in warning
    assert _moved("EPSG:4326", [(-61.07, 14.6)], "EPSG:5490")[1] == []


def test_an_operation_that_lacks_only_its_grid_names_it():
    job = {"INPUT": points("EPSG:21781", [(600000, 200000)]), "TARGET_CRS": "EPSG:2056"}
    assert "CHENyx06a" in refusal("reproject", **job)
